// An autoregression seen through noise, with the states integrated out by a Kalman filter
data {
  int N;
  vector[N] y;
}
parameters {
  real mu;
  real<lower=-1, upper=1> rho;
  real<lower=0> sd_state;
  real<lower=0> sd_noise;
}
model {
  vector[N] forecast;
  vector[N] spread;
  real state_variance = square(sd_state);
  real noise_variance = square(sd_noise);
  real rho_squared = square(rho);
  real m = mu;
  real v = 4;
  for (t in 1:N) {
    real total = v + noise_variance;
    real gain = v / total;
    forecast[t] = m;
    spread[t] = sqrt(total);
    m = mu + rho * (m + gain * (y[t] - m) - mu);
    v = rho_squared * gain * noise_variance + state_variance;
  }
  mu ~ normal(0, 5);
  sd_state ~ exponential(1);
  sd_noise ~ exponential(1);
  y ~ normal(forecast, spread);
}

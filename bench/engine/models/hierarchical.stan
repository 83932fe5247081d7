// Varying intercepts, centred since the data pin them down, and non-centred varying slopes
data {
  int N;
  int J;
  int group[N];
  vector[N] x;
  vector[N] y;
}
parameters {
  real mu_a;
  real mu_b;
  real<lower=0> sd_a;
  real<lower=0> sd_b;
  real<lower=0> sigma;
  vector[J] a;
  vector[J] z;
}
transformed parameters {
  vector[J] b = mu_b + sd_b * z;
}
model {
  mu_a ~ normal(0, 5);
  mu_b ~ normal(0, 5);
  sd_a ~ exponential(1);
  sd_b ~ exponential(1);
  sigma ~ exponential(1);
  a ~ normal(mu_a, sd_a);
  z ~ std_normal();
  y ~ normal(a[group] + b[group] .* x, sigma);
}

// Occupancy with each site's presence summed out
data {
  int N;
  int J;
  vector[N] elevation;
  vector[N] cover;
  matrix[N, J] effort;
  int y[N, J];
}
parameters {
  vector[2] a;
  vector[3] b;
}
model {
  vector[N] presence = b[1] + b[2] * elevation + b[3] * cover;
  a ~ normal(0, 2);
  b ~ normal(0, 2);
  target += -sum(log1p_exp(presence));
  for (i in 1:N) {
    real if_present = presence[i] + bernoulli_logit_lpmf(y[i] | a[1] + a[2] * effort[i]);
    target += sum(y[i]) > 0 ? if_present : log1p_exp(if_present);
  }
}

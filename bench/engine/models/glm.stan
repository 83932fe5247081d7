// Poisson regression with an offset, through Stan's fused GLM density
data {
  int N;
  int K;
  matrix[N, K] X;
  vector[N] log_exposure;
  int y[N];
}
parameters {
  real a;
  vector[K] b;
}
model {
  a ~ normal(0, 5);
  b ~ normal(0, 2);
  // Written with `~`, Stan 2.21 drops the whole likelihood as a constant.
  target += poisson_log_glm_lpmf(y | X, a + log_exposure, b);
}

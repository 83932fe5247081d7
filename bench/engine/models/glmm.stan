// Logistic regression with non-centred crossed effects
data {
  int N;
  int J;
  int K;
  int subject[N];
  int item[N];
  vector[N] x;
  int y[N];
}
parameters {
  real a;
  real b;
  real<lower=0> sd_u;
  real<lower=0> sd_v;
  vector[J] z_u;
  vector[K] z_v;
}
model {
  vector[J] u = a + sd_u * z_u;
  vector[K] v = sd_v * z_v;
  a ~ normal(0, 2);
  b ~ normal(0, 2);
  sd_u ~ exponential(1);
  sd_v ~ exponential(1);
  z_u ~ std_normal();
  z_v ~ std_normal();
  y ~ bernoulli_logit(b * x + u[subject] + v[item]);
}

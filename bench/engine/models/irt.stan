// Two-parameter logistic item response model, vectorised over people
data {
  int J;
  int K;
  int y[J, K];
}
transformed data {
  int by_item[K, J];
  for (k in 1:K) by_item[k] = y[, k];
}
parameters {
  vector[J] ability;
  vector<lower=0>[K] slope;
  vector[K] difficulty;
}
model {
  ability ~ std_normal();
  slope ~ lognormal(0, 0.5);
  difficulty ~ normal(0, 2);
  for (k in 1:K) by_item[k] ~ bernoulli_logit(slope[k] * ability - difficulty[k]);
}

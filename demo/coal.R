# When did the rate of disasters in British coal mines change?

library(gibbsr)
fit <- gibbs_changepoint(coal$disasters, time = coal$year, prior = prior_gamma(1, 1), seed = 1)
print(fit)
if (interactive()) plot(fit)

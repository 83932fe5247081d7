# Draws the README's picture, with the installed package.

library(gibbsr)
fit <- gibbs_changepoint(coal$disasters, time = coal$year, prior = prior_gamma(1, 1), seed = 1)
grDevices::png("man/figures/coal.png", width = 1100, height = 620, res = 130)
plot(fit)
invisible(grDevices::dev.off())

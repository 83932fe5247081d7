# The help pages of the data sets.

#' British coal-mining disasters, 1851 to 1961
#'
#' The yearly number of explosions in British coal mines that killed ten or more people.
#'
#' @format A data frame of 111 rows, with `year` and `disasters`.
#' @source Jarrett, R. G. (1979). A note on the intervals between coal-mining disasters.
#'   *Biometrika* 66, 191-193.
#' @examples
#' plot(gibbs_changepoint(coal$disasters, time = coal$year))
"coal"

#' House prices and ages
#'
#' @format A data frame of 39 rows, with `age` and `price` (in thousands).
#' @source C. Fonnesbeck's course notes.
#' @examples
#' plot(gibbs_lm(price ~ age, houses))
"houses"

#' A toxicity trial with four doses
#'
#' Five animals were given each of four doses of a compound.
#'
#' @format A data frame of 4 rows, with `log_dose`, the number of `animals`, and how many `deaths`
#'   there were.
#' @source Racine, A., Grieve, A. P., Flühler, H. and Smith, A. F. M. (1986). Bayesian methods in
#'   practice: experiences in the pharmaceutical industry. *Applied Statistics* 35, 93-150.
#' @examples
#' plot(gibbs_glm(cbind(deaths, animals - deaths) ~ log_dose, binomial, bioassay))
"bioassay"

#' Twenty simulated normal values
#'
#' @format A data frame of 20 rows, with one column `x`.
#' @source Simulated by D. Steinitz.
#' @examples
#' gibbs_normal(normal20$x)
"normal20"

#' A straight-line model, ready to sample
#'
#' A model as [jags.model()] returns it, with two chains. It has the name, variables and shapes of
#' the one in the examples of rjags, so that they run. Its five points are made up.
#'
#' @format A model in which `Y` is normal with precision `tau` and standard deviation `sigma`. Its
#'   mean `mu` is `alpha` at the mean of `x`, and has slope `beta`.
#' @examples
#' data(LINE)
#' summary(coda.samples(LINE, c("alpha", "beta", "sigma"), n.iter = 1000))
"LINE"

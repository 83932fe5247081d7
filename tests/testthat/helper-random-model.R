# Builds small random BUGS models. The kinds of model are in helper-random-kinds.R.
#
# A kind writes statements into a draft. Its expressions are valid R too, so that where it can sum
# its latent states out, it gives an exact likelihood that owes nothing to the engine.

pick <- function(...) {
  options <- c(...)
  options[[sample.int(length(options), 1)]]
}

chance <- function(probability) stats::runif(1) < probability

between <- function(lower, upper, count = 1) round(stats::runif(count, lower, upper), 2)

# Puts the arguments in the place of each `@`, `@2` and so on.
spell <- function(text, ...) {
  values <- c(...)
  for (i in rev(seq_along(values))) {
    text <- gsub(if (i > 1) paste0("@", i) else "@", values[[i]], text, fixed = TRUE)
  }
  text
}

say <- function(draft, ...) draft$lines <- c(draft$lines, ...)

give <- function(draft, ...) draft$data <- utils::modifyList(draft$data, list(...))

# One loop around all the statements, or one around each.
loop <- function(range, ...) {
  body <- sample(c(...))
  if (chance(0.75)) body <- paste(body, collapse = "\n")
  paste0("for (", range, ") {\n", body, "\n}")
}

random_priors <- list(
  real = c(
    "dnorm(0, 1)", "dnorm(0.5, 2)", "dnorm(-0.3, 0.8)", "dt(0, 2, 6)", "dlogis(0, 2)",
    "dunif(-1.5, 2)", "dnorm(0, 1) T(-0.5, )", "dnorm(1, 1) T(-1, 1.2)"
  ),
  positive = c(
    "dgamma(3, 2)", "dgamma(4, 4)", "dgamma(5, 2)", "dexp(1) T(0.2, )", "dchisqr(4)",
    "dlnorm(0, 4)", "dunif(0.3, 2.5)", "dnorm(1, 2) T(0.2, )", "dgamma(2, 1) T(0.3, 3)",
    "dweib(3, 0.5)"
  ),
  probability = c(
    "dbeta(2, 2)", "dbeta(3, 1.5)", "dbeta(1, 1)", "dunif(0, 1)", "dunif(0.2, 0.9)",
    "dbeta(2, 3) T(0.1, 0.8)", "dnorm(0.5, 10) T(0, 1)"
  )
)

# The first three priors of each type are the conjugate ones, and are chosen most often.
random_prior <- function(type) {
  priors <- random_priors[[type]]
  pick(if (chance(0.5)) priors[1:3] else priors)
}

parameter <- function(draft, name, type, prior = random_prior(type)) {
  draft$priors[[name]] <- prior
  draft$types[[name]] <- type
  say(draft, paste(name, "~", prior))
  name
}

# A logical node, or its expression in its place.
maybe_named <- function(draft, name, expression) {
  if (chance(0.4)) {
    return(paste0("(", expression, ")"))
  }
  say(draft, paste(name, pick("<-", "<-", "="), expression))
  draft$logical[[name]] <- expression
  name
}

precision <- function(draft, name) {
  parameter(draft, name, "positive")
  if (chance(0.45)) {
    return(name)
  }
  form <- pick("1 / (@ * @)", "pow(@, -2)", "1 / @^2", "1 / pow(@, 2)", "1 / @", "2 * @")
  maybe_named(draft, paste0(name, ".precision"), spell(form, name))
}

inverse_links <- list(
  logit = c("ilogit(@)", "1 / (1 + exp(-(@)))", "exp(@) / (1 + exp(@))"),
  probit = "phi(@)", cloglog = c("icloglog(@)", "1 - exp(-exp(@))"), log = "exp(@)"
)

linked <- function(target, link, predictor) {
  if (chance(0.6)) {
    return(paste0(link, "(", target, ") <- ", predictor))
  }
  paste(target, "<-", spell(pick(inverse_links[[link]]), predictor))
}

# Distributions with one parameter of each type left open.
random_families <- list(
  real = c("dnorm(@, 1.5)", "dnorm(@, 0.6)", "dlnorm(@, 2)", "dt(@, 1, 5)", "dlogis(@, 1.5)"),
  positive = c(
    "dpois(@)", "dpois(@)", "dexp(@)", "dgamma(2, @)", "dgamma(1 + @, 2)", "dnorm(0.5, @)",
    "dlnorm(0, @)", "dweib(1.5, @)", "dnegbin(0.5, @)", "dnorm(@, 1)", "dbeta(1 + @, 2)"
  ),
  probability = c("dbern(@)", "dbin(@, 4)", "dbin(@, 7)", "dnegbin(@, 2)", "dpois(3 * @)")
)

# An expression of `name` and the covariate `x[i]`, which lies in (0.3, 1), of the same type.
near_miss <- function(name, type) {
  spell(pick(switch(type,
    real = c("@", "@ * x[i]", "1 - 2 * @", "(@ + x[i]) / 2", "-@", "@ + @", "@ * abs(@)", "sin(@)"),
    positive = c("@", "@ * x[i]", "x[i] * @ / 2", "@ + x[i]", "1 / @", "@ * @", "pow(@, x[i])"),
    probability = c("@", "1 - @", "@ * x[i]", "@ * @", "1 - pow(1 - @, x[i])", "0.1 + 0.8 * @")
  )), name)
}

# A second use of a parameter, which a rule that looks only at the first would miss.
add_side_effect <- function(draft) {
  name <- pick(names(draft$types))
  draft$side_effect <- spell(pick(random_families[[draft$types[[name]]]]), name)
  say(draft, paste("extra ~", draft$side_effect))
  draft$outcomes <- c(draft$outcomes, "extra")
}

# The model's `text`, its `data` with simulated outcomes, the `truth` they came from, and the draft.
random_model <- function(kind, seed) {
  withr::local_seed(seed)
  draft <- list2env(list(
    data = list(), priors = list(), types = list(), logical = list(), outcomes = "y", gaps = TRUE
  ))
  size <- pick(3:6)
  give(draft, n = size, x = between(0.3, 1, size))
  random_kinds[[kind]](draft)
  if (length(draft$types) > 0 && chance(0.3)) add_side_effect(draft)
  text <- paste(c("model {", sample(draft$lines), "}"), collapse = "\n")
  words <- strsplit(text, "[^[:alnum:].]+")[[1]]
  data <- draft$data[names(draft$data) %in% words]
  monitor <- c(names(draft$priors), draft$latents)
  drawn <- as.matrix(simulate_prior(text, data, union(monitor, draft$outcomes), draws = 1))[1, ]
  truth <- as_arrays(drawn)
  for (name in draft$outcomes) data[[name]] <- truth[[name]]
  if (!is.null(draft$hide)) {
    data <- draft$hide(data)
  } else if (draft$gaps && length(data$y) > 2 && chance(0.3)) {
    data$y[sample(length(data$y), 1)] <- NA
  }
  label <- paste0("random_model(\"", kind, "\", ", seed, ")")
  list(text = text, data = data, monitor = monitor, truth = truth, draft = draft, label = label)
}

as_arrays <- function(values) {
  lapply(split(values, sub("\\[.*", "", names(values))), function(cells) {
    if (!grepl("[", names(cells)[1], fixed = TRUE)) {
      return(unname(cells))
    }
    indices <- strsplit(gsub(".*\\[|\\]", "", names(cells)), ",")
    indices <- do.call(rbind, lapply(indices, as.integer))
    filled <- replace(array(NA_real_, apply(indices, 2, max)), indices, cells)
    if (ncol(indices) == 1) as.vector(filled) else filled
  })
}

# Each BUGS distribution as R's: a function of the prefix ("d", "p" or "q") and its first argument.
bugs_in_r <- local({
  from_r <- function(family, ...) {
    parameters <- list(...)
    function(prefix, at) do.call(paste0(prefix, family), c(list(at), parameters))
  }
  student <- function(mu, tau, df) {
    function(prefix, at) {
      z <- (at - mu) * sqrt(tau)
      switch(prefix, d = dt(z, df) * sqrt(tau), p = pt(z, df), q = mu + qt(at, df) / sqrt(tau))
    }
  }
  list(
    dnorm = \(mu, tau) from_r("norm", mu, tau^-0.5), dt = student,
    dlnorm = \(mu, tau) from_r("lnorm", mu, tau^-0.5), dexp = \(rate) from_r("exp", rate),
    dlogis = \(mu, tau) from_r("logis", mu, 1 / tau), dunif = \(a, b) from_r("unif", a, b),
    dgamma = \(shape, rate) from_r("gamma", shape, rate), dchisqr = \(df) from_r("chisq", df),
    dweib = \(shape, rate) from_r("weibull", shape, rate^(-1 / shape)),
    dbeta = \(a, b) from_r("beta", a, b), dpois = \(mean) from_r("pois", mean),
    dbern = \(p) from_r("binom", 1, p), dbin = \(p, size) from_r("binom", size, p),
    dnegbin = \(p, size) from_r("nbinom", size, p),
    pow = `^`, ilogit = plogis, phi = pnorm, step = \(x) x >= 0, equals = `==`, logit = qlogis,
    icloglog = \(x) 1 - exp(-exp(x)), loggam = lgamma, max = pmax, min = pmin,
    ifelse = \(test, yes, no) (test != 0) * yes + (test == 0) * no
  )
})

in_r <- function(text, values) eval(str2lang(text), c(values, bugs_in_r))

# The density or quantile of a distribution, which may end in T(,) if it is continuous.
distribution_in_r <- function(prefix, text, at, values = list()) {
  parts <- strsplit(text, " T(", fixed = TRUE)[[1]]
  distribution <- in_r(parts[1], values)
  if (length(parts) == 1) {
    return(distribution(prefix, at))
  }
  ends <- in_r(paste0("list(", sub(", )", ", Inf)", sub("^,", "-Inf,", parts[2]))), values)
  below <- distribution("p", ends[[1]])
  mass <- distribution("p", ends[[2]]) - below
  if (prefix == "q") {
    return(distribution("q", below + at * mass))
  }
  # Far out in a prior's tail the mass rounds to zero, and so does the density above it.
  distribution("d", at) / pmax(mass, 1e-15)
}

# The density of each outcome, where a missing one counts as 1.
density_in_r <- function(text, y, values) {
  replace(distribution_in_r("d", text, y, values), is.na(y), 1)
}

# Holds every parameter but `free` at its true value. Gives the data that say so, and the exact
# posterior distribution function of `free`, by the midpoint rule on its prior's quantiles.
exact_posterior <- function(model, free, cells = 300) {
  draft <- model$draft
  data <- c(model$data, model$truth[setdiff(names(draft$priors), free)])
  quantile <- function(p) distribution_in_r("q", draft$priors[[free]], p)
  likelihood <- function(value) {
    values <- c(stats::setNames(list(value), free), data, list(i = seq_len(draft$data$n)))
    for (name in names(draft$logical)) values[[name]] <- in_r(draft$logical[[name]], values)
    side <- if (!is.null(draft$side_effect)) density_in_r(draft$side_effect, data$extra, values)
    prod(draft$likelihood(values), side)
  }
  # Narrow cells in the tails follow a likelihood that is far from its prior.
  edges <- stats::pbeta(seq(0, 1, length.out = cells + 1), 3, 3)
  weights <- diff(edges) * vapply(quantile(edges[-1] - diff(edges) / 2), likelihood, 0)
  list(data = data, at = quantile(edges[-1]), cdf = cumsum(proportions(weights)))
}

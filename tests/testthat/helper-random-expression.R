# A kind of random model whose outcome has arbitrary expressions as its parameters. The engine
# rewrites them, and R evaluates them as they stand.

# The ways to write each type. `R`, `S`, `P` and `K` stand for further expressions that are real,
# positive, a probability and a count.
expression_forms <- list(
  R = c(
    "R + R", "R - R", "-R", "R * R / 2", "R * P", "R / (1 + S)", "log(S)", "S - P", "K * R",
    "logit(0.1 + 0.8 * P)", "max(R, R)", "min(R, S)", "abs(R)", "R^2 / 2 - 1", "pow(R, 3) / 8",
    "sin(R)", "ifelse(K > 0, R, R)", "ifelse(R < R, R, S)", "step(R) * R", "log(exp(R) + S)",
    "log(S / S)", "log(1 - P)", "pow(-1, K) * S", "round(R) / 2", "loggam(1 + S)", "2 * R - R",
    "K - R"
  ),
  S = c(
    "S + S", "S * S", "S / (0.5 + S)", "1 / (0.2 + S)", "exp(R / 2)", "exp(-S)", "sqrt(S)", "S * P",
    "0.1 + R^2", "pow(S, P)", "pow(0.5 + S, -2)", "pow(2, R / 2)", "pow(0.5 + P, K)", "S + K * S",
    "0.2 + sqrt(R^2)", "exp(log(S))", "log(1 + S)", "-log(P)", "ifelse(K == 1, S, S)", "2 - P",
    "max(R, 0.3)", "min(S, 2)", "1 + exp(R / 2)", "3 * S", "P / (1.1 - P)", "(1 + K) / 2",
    "1 / (1 / S)"
  ),
  P = c(
    "1 - P", "P * P", "ilogit(R)", "phi(R / 2)", "icloglog(-S)", "S / (1 + S)", "1 / (1 + S)",
    "exp(-S)", "1 - exp(-S)", "1 / (1 + exp(R))", "(P + P) / 2", "pow(P, 1 + K)", "sqrt(P)",
    "1 - pow(1 - P, 0.5 + P)", "ifelse(K, P, P)", "min(P, P)", "(1 + K) / (3 + K)", "0.2 + 0.6 * P",
    "equals(K, 1) * 0.3 + P / 2"
  ),
  K = c("K * K", "step(R)", "K > K", "min(K, 1)", "abs(K - 1)", "trunc(3 * P)", "!K", "K == 1")
)

expression_leaves <- list(
  R = c("a", "a", "b", "x[i]", "0.7"), S = c("s", "s", "x[i]", "2"), P = c("p", "p", "0.4"),
  K = c("k[i]", "k[i]", "1")
)

# Fills each type's letter in `form`, with expressions up to `depth` deep.
expand_form <- function(form, depth) {
  parts <- strsplit(form, "")[[1]]
  fill <- function(type) {
    if (depth == 0 || chance(0.2)) {
      return(pick(expression_leaves[[type]]))
    }
    paste0("(", expand_form(pick(expression_forms[[type]]), depth - 1), ")")
  }
  is_type <- parts %in% names(expression_forms)
  parts[is_type] <- vapply(parts[is_type], fill, "")
  paste(parts, collapse = "")
}

random_expression <- function(draft) {
  types <- c(a = "real", b = "real", s = "positive", p = "probability")
  for (name in names(types)) parameter(draft, name, types[[name]])
  family <- expand_form(depth = pick(1:3), pick(
    "dnorm(R, S)", "dnorm(R, 2)", "dlnorm(R / 3, 1 + S)", "dpois(S)", "dpois(S * K)", "dexp(S)",
    "dbern(P)", "dbin(P, 1 + K)", "dbin(P * step(K - 1), 3)", "dgamma(1 + S, S)", "dt(R, S, 2 + S)",
    "dnegbin(0.1 + 0.9 * P, S)", "dbeta(1 + S, 1 + S)", "dweib(1 + P, S)", "dlogis(R, S)"
  ))
  count <- pick("dbern(p)", "dbin(0.4, 2)", "dbin(ilogit(a), 2)")
  say(draft, loop("i in 1:n", paste("k[i] ~", count), paste("y[i] ~", family)))
  draft$latents <- "k"
  draft$likelihood <- function(v) {
    given <- function(k) {
      v$k <- rep(k, v$n)
      density_in_r(count, k, v) * density_in_r(family, v$y, v)
    }
    given(0) + given(1) + given(2)
  }
}

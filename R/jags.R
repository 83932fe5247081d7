# jags(): a whole analysis in one call, as R2jags and jagsUI users write it.

#' Run a model in one call, as in R2jags and jagsUI
#'
#' Takes the arguments of `jags()` in both packages, and returns what the scripts of either read.
#' Where the two differ in the order or the defaults of arguments, it follows R2jags.
#'
#' @inheritParams jags.model
#' @param data A named list, or the names of variables, or anything else that [gibbs()] takes.
#' @param parameters.to.save The variables to monitor.
#' @param model.file The model: a file, a function, or anything else that [gibbs()] takes.
#' @param n.chains The number of chains.
#' @param n.iter The number of iterations of each chain, burn-in included. For `update()`, the
#'   number of further iterations.
#' @param n.burnin The number of iterations to discard. They also tune the samplers.
#' @param n.thin Keep every `n.thin`-th iteration.
#' @param DIC Whether to monitor the deviance, and give `pD` (half its variance) and `DIC`.
#' @param working.directory The folder in which to look for `model.file`.
#' @param jags.seed,seed A whole number that fixes the draws. Without one, [set.seed()] does.
#' @param n.adapt Iterations of tuning before the `n.iter`.
#' @param parallel,n.cores Whether to run the chains on threads, and on how many.
#' @param codaOnly Variables to leave out of `summary`.
#' @param store.data Whether the result holds `data` and `inits`.
#' @param quiet,verbose,progress.bar `TRUE`, `FALSE` and `"none"` each hide the progress bar.
#' @param object A result of `jags()`, whose chains continue. The earlier draws are not kept.
#' @param ... The arguments `refresh`, `digits`, `RNGname`, `jags.module`, `modules`, `factories`,
#'   `checkMissing`, `bugs.format`, `export_obj_names`, `pD` and `n.iter.pd` are accepted, and have
#'   no effect.
#' @return A list with jagsUI's elements: `sims.list`, `mean`, `sd`, `q2.5`, `q25`, `q50`, `q75`,
#'   `q97.5`, `overlap0`, `f`, `Rhat`, `n.eff`, `pD`, `DIC`, `summary`, `samples`, `model` and
#'   `mcmc.info`. `BUGSoutput` holds those of R2jags, such as `sims.array`, `sims.matrix`,
#'   `sims.list`, `mean`, `sd`, `median`, `summary`, `pD` and `DIC`. `Rhat` is rank-normalised, and
#'   `n.eff` is the bulk effective sample size.
#' @seealso [autojags()] for the functions that go with it.
#' @examples
#' model <- function() {
#'   for (i in 1:length(x)) {
#'     x[i] ~ dnorm(mu, 1 / sigma^2)
#'   }
#'   mu ~ dnorm(0, 1e-6)
#'   sigma ~ dunif(0, 1000)
#' }
#' out <- jags(normal20, parameters.to.save = c("mu", "sigma"), model.file = model)
#' out
#' out$mean$mu
#' out$BUGSoutput$DIC
#' @export
jags <- function(data, inits = NULL, parameters.to.save, model.file = "model.bug", n.chains = 3,
                 n.iter = 2000, n.burnin = floor(n.iter / 2),
                 n.thin = max(1, floor((n.iter - n.burnin) / 1000)), DIC = TRUE,
                 working.directory = NULL, jags.seed = NULL, n.adapt = NULL, parallel = FALSE,
                 n.cores = NULL, codaOnly = NULL, store.data = FALSE, seed = jags.seed,
                 quiet = FALSE, verbose = TRUE, progress.bar = "text", ...) {
  if (missing(data)) abort_missing("data")
  check_ignored(...)
  n.iter <- as_iterations(n.iter, "n.iter", min = 1)
  n.burnin <- as_iterations(n.burnin, "n.burnin", max = n.iter - 1)
  request <- list(
    parameters = as_monitor_names(parameters.to.save, "parameters.to.save"),
    n.adapt = as_count(n.adapt %||% 0, "n.adapt"), n.iter = n.iter, n.burnin = n.burnin,
    n.thin = as_iterations(n.thin, "n.thin", 1, n.iter - n.burnin), DIC = as_flag(DIC, "DIC"),
    codaOnly = codaOnly, parallel = as_flag(parallel, "parallel")
  )
  store.data <- as_flag(store.data, "store.data")
  talks <- !as_flag(quiet, "quiet") && as_flag(verbose, "verbose")

  code <- substitute(model.file)
  request$file <- if (!is_braced(code) && is_string(model.file)) model.file
  text <- model_text(in_directory(model.file, working.directory), code)
  data <- bugs_data(data, text, parent.frame())
  model <- new_jags_model(text, data, inits, n.chains, request$n.adapt, seed)
  if (request$parallel) model[["run"]]$cores <- as_count(n.cores %||% n.chains, "n.cores", min = 1)

  result <- run_jags(model, request, talks && shows_progress(progress.bar))
  if (store.data) result[c("data", "inits")] <- list(data, model[["inits"]])
  result
}

check_ignored <- function(...) {
  ignored <- c(
    "refresh", "digits", "RNGname", "jags.module", "modules", "factories", "checkMissing",
    "bugs.format", "export_obj_names", "pD", "n.iter.pd"
  )
  unknown <- setdiff(...names() %||% character(...length()), ignored)
  if ("" %in% unknown) abort_unused("")
  if (length(unknown) > 0) abort("There is no argument `", unknown[1], "`.")
  given <- list(...)
  for (module in c(given[["jags.module"]], given[["modules"]])) check_module(module)
}

in_directory <- function(file, directory) {
  if (is.null(directory) || !is_string(file)) {
    return(file)
  }
  inside <- file.path(as_string(directory, "working.directory"), file)
  if (is_file(inside)) inside else file
}

run_jags <- function(model, request, progress) {
  started <- Sys.time()
  request$DIC <- request$DIC && count_cells(model, "observed") > 0
  names <- union(request$parameters, if (request$DIC) "deviance")
  monitors <- resolve_monitors(names, model_fact(model, "variables"))
  if (model[["adapting"]]) {
    counted <- counted_adaptation(model, request$n.adapt) + request$n.burnin
    tune_model(model, request$n.adapt + request$n.burnin, counted, end = TRUE, progress)
  }
  span <- sampling_span(model, request$n.iter - request$n.burnin, request$n.thin)
  origin <- list(model = copy_model(model), span = span)
  samples <- sample_columns(model, monitors, span, progress)
  new_jags_result(samples, model, request, origin, started)
}

#' @rdname jags
#' @export
update.gibbsr_jags_result <- function(object, n.iter = 1000, n.thin = NULL,
                                      parameters.to.save = NULL, n.adapt = NULL, DIC = NULL,
                                      codaOnly = NULL, verbose = TRUE, progress.bar = "text", ...) {
  check_ignored(...)
  request <- attr(object, "request")
  request$n.iter <- as_iterations(n.iter, "n.iter", min = 1)
  request$n.thin <- as_iterations(n.thin %||% min(request$n.thin, n.iter), "n.thin", 1, n.iter)
  request$n.burnin <- 0
  request$parameters <- as_monitor_names(
    parameters.to.save %||% request$parameters, "parameters.to.save"
  )
  request$DIC <- as_flag(DIC %||% request$DIC, "DIC")
  request$codaOnly <- codaOnly %||% request$codaOnly
  progress <- as_flag(verbose, "verbose") && shows_progress(progress.bar)
  run_jags(copy_model(object$model), request, progress)
}

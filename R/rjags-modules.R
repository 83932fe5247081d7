# JAGS's modules and factories. The engine has their features built in, so these only keep a record.

module_factories <- list(
  basemod = list(
    sampler = c("base::Finite", "base::Slice"),
    monitor = c("base::Variance", "base::Mean", "base::Trace"),
    rng = "base::BaseRNG"
  ),
  bugs = list(sampler = paste0(
    "bugs::", c("BinomSlice", "RW1", "Censored", "Sum", "DSum", "Conjugate", "Dirichlet", "MNormal")
  )),
  dic = list(monitor = paste0("dic::", c("WAIC", "PDTrace", "PD", "Deviance"))),
  glm = list(
    sampler = paste0("glm::", c("Holmes-Held", "Generic", "ScaledWishart", "ScaledGamma"))
  ),
  lecuyer = list(rng = "lecuyer::RngStream"),
  mix = list(sampler = paste0("mix::", c("LDA", "DirichletCat", "TemperedMix"))),
  msm = list()
)

module_record <- list2env(list(loaded = c("basemod", "bugs"), inactive = NULL), parent = emptyenv())

#' JAGS's modules, factories and seeds, as in rjags
#'
#' The engine always has the features of the modules `basemod`, `bugs`, `dic`, `glm`, `lecuyer`,
#' `mix` and `msm`, and chooses its own samplers. These functions keep the lists that scripts
#' expect, and change no draw. To switch off one of the engine's rules, see `disable` in [gibbs()].
#'
#' @param name The name of a module or factory. Any other module is an error.
#' @param path Ignored.
#' @param quiet Whether to leave out the message.
#' @param type `"sampler"`, `"monitor"` or `"rng"`.
#' @param state Whether the factory is listed as active.
#' @param factory `"base::BaseRNG"` or `"lecuyer::RngStream"`. Both give the engine's generator.
#' @param nchain The number of chains.
#' @return `list.modules()` returns names, and `list.factories()` a data frame of each `factory` and
#'   its `status`. `parallel.seeds()` returns a `.RNG.name` and a `.RNG.state` for the `inits` of
#'   each chain, drawn from R's generator. `jags.version()` returns the version of JAGS whose
#'   language the engine runs.
#' @examples
#' if (!"mix" %in% list.modules()) load.module("mix", quiet = TRUE)
#' subset(list.factories("sampler"), startsWith(factory, "mix::"))
#'
#' seeds <- parallel.seeds("base::BaseRNG", 2)
#' coef(jags.model("model { u ~ dunif(0, 1) }", inits = seeds, n.chains = 2))
#' @export
load.module <- function(name, path, quiet = FALSE) {
  check_module(name)
  if (!as_flag(quiet, "quiet") && !name %in% list.modules()) message("`", name, "` is built in.")
  module_record$loaded <- union(list.modules(), name)
  invisible(NULL)
}

check_module <- function(name) {
  if (!as_string(name, "name") %in% names(module_factories)) {
    abort(
      "gibbsr cannot load the JAGS module `", name, "`. It has the features of ",
      toString(names(module_factories)), "."
    )
  }
}

#' @rdname load.module
#' @export
unload.module <- function(name, quiet = FALSE) {
  if (!as_string(name, "name") %in% list.modules()) {
    warn("The module `", name, "` is not loaded.")
  } else if (!as_flag(quiet, "quiet")) {
    message("`", name, "` is off the list, but its features are built in.")
  }
  module_record$loaded <- setdiff(list.modules(), name)
  module_record$inactive <- setdiff(module_record$inactive, unlist(module_factories[[name]]))
  invisible(NULL)
}

#' @rdname load.module
#' @export
list.modules <- function() module_record$loaded

factories_of <- function(modules, type) {
  type <- as_choice(type, "type", c("sampler", "monitor", "rng"))
  as.character(unlist(lapply(module_factories[modules], `[[`, type)))
}

#' @rdname load.module
#' @export
list.factories <- function(type) {
  factory <- factories_of(rev(list.modules()), type)
  data.frame(factory = factory, status = !factory %in% module_record$inactive)
}

#' @rdname load.module
#' @export
set.factory <- function(name, type, state) {
  known <- intersect(as_string(name, "name"), factories_of(list.modules(), type))
  change <- if (as_flag(state, "state")) setdiff else union
  module_record$inactive <- change(module_record$inactive, known)
  invisible(NULL)
}

#' @rdname load.module
#' @export
parallel.seeds <- function(factory, nchain) {
  as_choice(factory, "factory", factories_of(names(module_factories), "rng"))
  lapply(seq_len(as_count(nchain, "nchain", 1, 10000)), function(chain) {
    list(.RNG.name = generator_name, .RNG.state = sample.int(.Machine$integer.max, 3))
  })
}

#' @rdname load.module
#' @export
jags.version <- function() package_version("4.3.1")

# Compiles the Stan models once, and keeps each with the processor time that its compilation took.

compiled_stan <- function(name) {
  source_file <- file.path("bench", "engine", "models", paste0(name, ".stan"))
  key <- paste(name, utils::packageVersion("rstan"), tools::md5sum(source_file), sep = "-")
  cached <- file.path(tools::R_user_dir("gibbsr", "cache"), paste0(key, ".rds"))
  if (file.exists(cached)) {
    return(readRDS(cached))
  }
  message("Compiling ", source_file)
  # Debian's BH package has no headers of its own, and relies on the system's.
  boost <- if (!nzchar(system.file("include", "boost", package = "BH"))) "/usr/include"
  time <- system.time(
    model <- rstan::stan_model(source_file, boost_lib = boost, auto_write = FALSE)
  )
  compiled <- list(model = model, seconds = sum(time[names(time) != "elapsed"]))
  dir.create(dirname(cached), showWarnings = FALSE, recursive = TRUE)
  saveRDS(compiled, cached)
  compiled
}

# pkgdown::build_site() writes to site/, because docs/ holds the manual.
destination: site
template:
  bootstrap: 5

reference:
  - title: BUGS and JAGS models
    contents: [gibbs, explain, simulate_prior]
  - title: Ready-made samplers
    contents: [starts_with("gibbs_"), priors]
  - title: Samplers for densities written in R
    contents: [starts_with("sample_"), steps, kernel_tuning]
  - title: Checking a sampler
    contents: [starts_with("check_"), expectations]
  - title: Running chains
    contents: [run_arguments, resume, converged, last_fit, running_moments, gibbsr_error]
  - title: Working with a fit
    contents:
      - ends_with(".gibbsr_fit")
      - estimates
      - derive
      - draws_by_variable
      - log_lik
      - posterior_predict
  - title: Scripts for rjags, R2jags and jagsUI
    contents:
      - jags.model
      - coda.samples
      - mcarray
      - dic.samples
      - load.module
      - read.jagsdata
      - jags
      - autojags
  - title: Data
    contents: [has_keyword("datasets")]
  - title: internal
    contents: [gibbsr-package]

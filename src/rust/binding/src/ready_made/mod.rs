//! Entry points of the ready-made models.

use crate::{guard::guard, run::Job, values::Fields};
use extendr_api::{Robj, extendr, extendr_module};
use mcmc::Failure;
use models::changepoint::{self, Changepoint, Series};
use models::glm::{self, Glm, Link, Rows};
use models::linear::Linear;
use models::mvnormal::MultivariateNormal;
use models::{GammaPrior, LeastSquares, NormalPriors};

fn gamma_prior(fields: &Fields) -> Result<GammaPrior, Failure> {
    Ok(GammaPrior {
        shape: fields.number("shape")?,
        rate: fields.number("rate")?,
    })
}

fn normal_priors(fields: &Fields) -> Result<NormalPriors, Failure> {
    Ok(NormalPriors::new(
        fields.numbers("prior_mean")?,
        fields.numbers("prior_sd")?,
    ))
}

/// The starting values, a row a chain.
fn inits(fields: &Fields) -> Result<Vec<&[f64]>, Failure> {
    let width = fields.texts("columns")?.len();
    Ok(fields.numbers("inits")?.chunks_exact(width).collect())
}

/// The triangular factor of a weighted design with its response.
#[extendr]
fn reduce_rows(data: Robj) -> Robj {
    guard(|| {
        let fields = Fields::new(&data)?;
        let (design, response) = (fields.numbers("design")?, fields.numbers("response")?);
        let (weights, offset) = (fields.numbers("weights")?, fields.numbers("offset")?);
        let mut problem = LeastSquares::new(design.len() / response.len());
        problem.add_rows(design, response.len(), |i| {
            let root = weights.get(i).map_or(1.0, |weight| weight.sqrt());
            (root, root * (response[i] - offset.get(i).unwrap_or(&0.0)))
        });
        Ok(problem.to_columns().into())
    })
}

#[extendr]
fn run_linear(sampler: Robj, job: Robj) -> Robj {
    guard(|| {
        let (fields, job) = (Fields::new(&sampler)?, Job::new(&job)?);
        let data = LeastSquares::from_columns(fields.numbers("triangle")?);
        let (rows, priors) = (fields.count("rows")?, normal_priors(&fields)?);
        let model = Linear::new(data, rows, priors, gamma_prior(&fields)?)?;
        let inits = inits(&fields)?;
        match fields.text("update")? {
            "single" => job.run(|chain, rng| Ok(model.start_single(inits[chain], rng))),
            _ => job.run(|chain, rng| Ok(model.start_block(inits[chain], rng))),
        }
    })
}

fn glm_rows(fields: &Fields) -> Result<Rows, Failure> {
    let link = match fields.text("link")? {
        "logit" => Link::Logit,
        "probit" => Link::Probit,
        _ => Link::Log,
    };
    let (design, offset) = (fields.numbers("design")?, fields.numbers("offset")?);
    let (events, size) = (fields.numbers("events")?, fields.numbers("size")?);
    Ok(Rows::new(link, design, offset, events, size))
}

/// Each column's part in the separation, or nothing.
#[extendr]
fn glm_separation(data: Robj) -> Robj {
    guard(|| {
        let rows = glm_rows(&Fields::new(&data)?)?;
        Ok(glm::separation(&rows).unwrap_or_default().into())
    })
}

#[extendr]
fn run_glm(sampler: Robj, job: Robj) -> Robj {
    guard(|| {
        let fields = Fields::new(&sampler)?;
        let model = Glm::new(&glm_rows(&fields)?, &normal_priors(&fields)?);
        let inits = inits(&fields)?;
        Job::new(&job)?.run(|chain, rng| model.start(inits[chain], rng))
    })
}

fn series(fields: &Fields) -> Result<Series, Failure> {
    let (counts, exposure) = (fields.numbers("counts")?, fields.numbers("exposure")?);
    Ok(Series::new(counts, exposure, gamma_prior(fields)?))
}

fn unless_interrupted() -> Result<(), Failure> {
    crate::run::unless_interrupted("summing over the times of the changes")
}

#[extendr]
fn run_changepoint(sampler: Robj, job: Robj) -> Robj {
    guard(|| {
        let fields = Fields::new(&sampler)?;
        let (time, changes) = (fields.numbers("time")?, fields.count("changes")?);
        let model = Changepoint::new(series(&fields)?, time, changes, unless_interrupted)?;
        Job::new(&job)?.run(|_, _| Ok(model.start()))
    })
}

#[extendr]
fn change_probabilities(sampler: Robj) -> Robj {
    guard(|| {
        let fields = Fields::new(&sampler)?;
        let (series, changes) = (series(&fields)?, fields.count("changes")?);
        Ok(changepoint::change_probabilities(series, changes, unless_interrupted)?.into())
    })
}

#[extendr]
fn run_mvnormal(sampler: Robj, job: Robj) -> Robj {
    guard(|| {
        let fields = Fields::new(&sampler)?;
        let (mean, covariance) = (fields.numbers("mean")?, fields.numbers("sigma")?);
        let (lower, upper) = (fields.numbers("lower")?, fields.numbers("upper")?);
        let model = MultivariateNormal::new(mean, covariance, lower, upper)?;
        let inits = inits(&fields)?;
        Job::new(&job)?.run(|chain, rng| Ok(model.start(inits[chain], rng)))
    })
}

extendr_module! {
    mod ready_made;
    fn reduce_rows;
    fn run_linear;
    fn glm_separation;
    fn run_glm;
    fn run_changepoint;
    fn change_probabilities;
    fn run_mvnormal;
}

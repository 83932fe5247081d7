//! Exposes the distributions, so that the tests can hold them against R's own.

use bugs::Family;
use distributions::Tail;
use extendr_api::prelude::*;
use mcmc::runner::generator;
use mcmc::{ErrorKind, Failure};

use crate::guard::guard;
use crate::values::Fields;

/// Applies the function `what` of a family to each `x`, which for an interval is its lower end.
#[extendr]
fn evaluate_family(request: Robj) -> Robj {
    guard(|| {
        let fields = Fields::new(&request)?;
        let family = Family::from_name(fields.text("family")?)
            .ok_or_else(|| Failure::new(ErrorKind::UnknownName, "No such family."))?;
        let (what, p, upper) = (
            fields.text("what")?,
            fields.numbers("parameters")?,
            fields.number("upper")?,
        );
        let tail = if fields.flag("lower_tail")? {
            Tail::Lower
        } else {
            Tail::Upper
        };
        let rng = &mut generator(1, 0);
        let values = fields.numbers("x")?.iter().map(|&x| match what {
            "log_density" => Ok(family.log_density(x, p)),
            "log_cdf" => Ok(family.log_cdf(x, p, tail)),
            "quantile" => Ok(family.quantile(x, p, tail)),
            "draw" => Ok(family.draw(rng, p)),
            "draw_between" => Ok(family.draw_between(rng, x, upper, p)),
            _ => Err(Failure::new(ErrorKind::UnknownName, "No such function.")),
        });
        Ok(values.collect::<std::result::Result<Vec<_>, _>>()?.into())
    })
}

extendr_module! {
    mod numerics;
    fn evaluate_family;
}

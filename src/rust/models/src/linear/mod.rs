//! The normal linear model, with independent priors on its coefficients and its precision.
//!
//! The normal model is the case of one constant column. No sweep looks at the rows.

mod block;
mod diagonal;
mod precision_jump;
mod single;

use crate::{GammaPrior, LeastSquares, NormalPriors};
use diagonal::Diagonal;
use distributions::draw::{StandardGamma, standard_normal};
use mcmc::{Failure, Generator};
use precision_jump::PrecisionJump;

/// How far, on the log scale, the precision may lie from the one that was diagonalised at.
const REFERENCE_REACH: f64 = 7.0;

pub struct Linear {
    data: LeastSquares,
    priors: NormalPriors,
    diagonal: Diagonal,
    /// The precision's prior rate.
    rate: f64,
    /// The precision given the coefficients, at unit rate.
    conditional: StandardGamma,
    /// The precision with the coefficients integrated out, which is gamma if all of them are flat.
    marginal: Option<StandardGamma>,
    jump: Option<PrecisionJump>,
    typical_precision: f64,
}

impl Linear {
    /// The posterior must be proper.
    pub fn new(
        data: LeastSquares,
        rows: usize,
        priors: NormalPriors,
        precision: GammaPrior,
    ) -> Result<Self, Failure> {
        let shape = precision.shape + 0.5 * rows as f64;
        let highest = (shape / (precision.rate + 0.5 * data.least_squares())).ln();
        let rate = precision.rate;
        let given_rows = GammaPrior { shape, rate };

        let mut reference = highest;
        let mut attempts = 0;
        let (diagonal, modes) = loop {
            let diagonal = Diagonal::new(&data, &priors, reference.exp())?;
            let modes = diagonal.precision_modes(given_rows, reference, highest);
            attempts += 1;
            if (modes[0] - reference).abs() < REFERENCE_REACH || attempts == 10 {
                break (diagonal, modes);
            }
            reference = modes[0];
        };

        let all_flat = priors.all_flat();
        let marginal = all_flat.then(|| StandardGamma::new(shape - 0.5 * data.unknowns() as f64));
        let needs_jump = !all_flat && PrecisionJump::is_needed(&diagonal, given_rows, &modes);
        Ok(Self {
            jump: needs_jump.then(|| PrecisionJump::new(&diagonal, given_rows, &modes)),
            conditional: StandardGamma::new(shape),
            typical_precision: modes[0].exp(),
            marginal,
            rate,
            diagonal,
            priors,
            data,
        })
    }

    /// The coefficients, then the variance.
    fn width(&self) -> usize {
        self.data.unknowns() + 1
    }

    fn starting_precision(&self, inits: &[f64], rng: &mut Generator) -> f64 {
        let variance = inits[self.data.unknowns()];
        if variance.is_nan() {
            self.typical_precision * standard_normal(rng).exp()
        } else {
            variance.recip()
        }
    }

    #[inline(always)]
    fn draw_precision(&self, gamma: &StandardGamma, squares: f64, rng: &mut Generator) -> f64 {
        gamma.draw(rng) / (self.rate + 0.5 * squares)
    }
}

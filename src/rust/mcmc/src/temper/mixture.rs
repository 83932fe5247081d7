//! The modes' Student t laws as one mixture, which proposes jumps and says where a point belongs.

use super::Mode;
use super::settings::SETTINGS;
use crate::Generator;
use crate::kernels::draw_from_log_weights;
use distributions::special::log_sum_exp;

#[derive(Clone, Default)]
pub struct Mixture {
    pub modes: Vec<Mode>,
    log_weights: Vec<f64>,
    /// The share of the mass that each mode may have, given the doubt about it.
    pub shares: Vec<f64>,
}

impl Mixture {
    pub fn new(modes: Vec<Mode>) -> Self {
        let settings = &SETTINGS.jumps;
        let heaviest = (modes.iter().map(|mode| mode.log_mass)).fold(f64::MIN, f64::max);
        let credit = |mode: &Mode| {
            let is_doubtful = mode.efficiency < settings.doubtful_efficiency;
            (mode.log_mass - heaviest + settings.doubt * f64::from(is_doubtful)).min(0.0)
        };
        let credits: Vec<f64> = modes.iter().map(credit).collect();
        let lift = |&credit: &f64| credit.max((credit + settings.lift).min(-settings.lift));
        let total = log_sum_exp(&credits);
        Self {
            log_weights: credits.iter().map(lift).collect(),
            shares: credits
                .iter()
                .map(|credit| (credit - total).exp())
                .collect(),
            modes,
        }
    }

    /// A mode, by its weight.
    pub fn choose(&self, rng: &mut Generator) -> Option<usize> {
        draw_from_log_weights(rng, &mut self.log_weights.clone())
    }

    /// The log of each mode's term in the density at `x`.
    pub fn terms(&self, x: &[f64]) -> Vec<f64> {
        let term = |(mode, weight): (&Mode, &f64)| weight + mode.log_density(x);
        self.modes.iter().zip(&self.log_weights).map(term).collect()
    }
}

/// The mode that a point belongs to, drawn by its `terms`.
pub fn label(rng: &mut Generator, terms: &[f64]) -> Option<usize> {
    draw_from_log_weights(rng, &mut terms.to_vec())
}

//! Binomial and Poisson regression, sampled by the shared block kernel.

mod link;
mod mode;
mod posterior;
mod rows;

pub use link::Link;
pub use mode::separation;
pub use rows::Rows;

use crate::NormalPriors;
use distributions::draw::standard_normal;
use mcmc::block::{BlockKernel, Shape};
use mcmc::{Chain, ErrorKind, Failure, Generator, Snapshot, Sweep, Target};
use mode::{Mode, find_mode};
use posterior::{Density, Posterior};

/// Chains start this many approximate posterior standard deviations wide.
const DISPERSION: f64 = 2.0;

pub struct Glm {
    mode: Mode,
    posterior: Posterior,
}

struct GlmChain<'a> {
    mode: &'a Mode,
    density: Density<'a>,
    kernel: BlockKernel,
    is_tuned: bool,
    /// The coefficients are the mode's plus its spread times this.
    position: Vec<f64>,
}

impl Glm {
    /// The posterior must be proper.
    pub fn new(rows: &Rows, priors: &NormalPriors) -> Self {
        let mode = find_mode(rows, priors);
        Self {
            posterior: Posterior::new(rows, priors, &mode),
            mode,
        }
    }

    pub fn start(
        &self,
        inits: &[f64],
        rng: &mut Generator,
    ) -> Result<impl Chain + use<'_>, Failure> {
        let mut density = Density::new(&self.posterior);
        let mut position: Vec<f64> = inits
            .iter()
            .map(|_| DISPERSION * standard_normal(rng))
            .collect();

        // The normal approximation can reach far past a steep wall of the likelihood.
        let floor = density.log_density(&vec![0.0; inits.len()])? - 20.0 * inits.len() as f64;
        while density.log_density(&position)? < floor {
            position.iter_mut().for_each(|x| *x *= 0.5);
        }

        // The spread is upper triangular, so each coordinate can set its coefficient, last first.
        for (j, init) in inits.iter().enumerate().rev().filter(|(_, x)| !x.is_nan()) {
            position[j] += (init - self.mode.coefficient(j, &position)) / self.mode.spread[[j, j]];
        }
        if density.log_density(&position)? == f64::NEG_INFINITY {
            return Err(Failure::new(
                ErrorKind::ImpossibleStart,
                "The likelihood rounds to zero at the starting values. Leave out `inits`, or rescale the predictors.",
            ));
        }
        let kernel = BlockKernel::new(Shape {
            dimension: inits.len(),
            smooth: true,
            fixed: true,
            standardised: 0,
            cost: self.posterior.cost(),
            hamiltonian: true,
            independence: true,
            surrogate: false,
        });
        Ok(GlmChain {
            mode: &self.mode,
            density,
            kernel,
            is_tuned: true,
            position,
        })
    }
}

impl Mode {
    fn coefficient(&self, j: usize, position: &[f64]) -> f64 {
        let terms = (j..position.len()).map(|k| self.spread[[j, k]] * position[k]);
        self.coefficients[j] + terms.sum::<f64>()
    }
}

impl Chain for GlmChain<'_> {
    fn width(&self) -> usize {
        self.position.len()
    }

    fn sweep(&mut self, rng: &mut Generator, sweep: Sweep) -> Result<(), Failure> {
        self.kernel
            .update(rng, &mut self.position, &mut self.density, sweep)
    }

    fn record(&mut self, row: &mut [f64]) -> Result<(), Failure> {
        for (j, out) in row.iter_mut().enumerate() {
            *out = self.mode.coefficient(j, &self.position);
        }
        Ok(())
    }

    fn save(&self, snapshot: &mut Snapshot) {
        snapshot.put("position", self.position.clone());
        self.kernel.save("kernel", snapshot);
    }

    fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Failure> {
        snapshot.read("position", &mut self.position)?;
        self.is_tuned = self.kernel.restore("kernel", snapshot).is_ok();
        Ok(())
    }

    fn is_tuned(&self) -> bool {
        self.is_tuned
    }

    fn report(&self, figures: &mut Snapshot) {
        figures.put("divergences", [self.kernel.divergences() as f64]);
    }
}

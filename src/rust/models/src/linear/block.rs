//! The linear model's default sweep, which draws all the coefficients at once.

use super::Linear;
use mcmc::{Chain, Failure, Generator, Snapshot, Sweep};
use std::slice;

struct BlockChain<'a> {
    model: &'a Linear,
    /// The coefficients in the model's diagonal coordinates. Each sweep draws them afresh.
    z: Vec<f64>,
    precision: f64,
}

impl Linear {
    /// A chain that updates the coefficients as a block. Of `inits` it needs only the variance.
    pub fn start_block(&self, inits: &[f64], rng: &mut Generator) -> impl Chain + use<'_> {
        BlockChain {
            model: self,
            z: vec![0.0; self.data.unknowns()],
            precision: self.starting_precision(inits, rng),
        }
    }
}

impl Chain for BlockChain<'_> {
    fn width(&self) -> usize {
        self.model.width()
    }

    fn sweep(&mut self, rng: &mut Generator, _: Sweep) -> Result<(), Failure> {
        let model = self.model;
        if let Some(marginal) = &model.marginal {
            self.precision = model.draw_precision(marginal, model.data.least_squares(), rng);
            model.diagonal.draw(self.precision, &mut self.z, rng);
            return Ok(());
        }
        if let Some(jump) = &model.jump {
            self.precision = jump.update(&model.diagonal, self.precision, rng);
        }
        let squares = model.diagonal.draw(self.precision, &mut self.z, rng);
        self.precision = model.draw_precision(&model.conditional, squares, rng);
        Ok(())
    }

    #[inline]
    fn record(&mut self, row: &mut [f64]) -> Result<(), Failure> {
        let (coefficients, variance) = row.split_at_mut(self.z.len());
        self.model
            .diagonal
            .write_coefficients(&self.z, coefficients);
        variance[0] = self.precision.recip();
        Ok(())
    }

    fn save(&self, snapshot: &mut Snapshot) {
        snapshot.put("precision", [self.precision]);
    }

    fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Failure> {
        snapshot.read("precision", slice::from_mut(&mut self.precision))
    }
}

//! Compiles small models, and holds their values, densities and messages against known answers.

mod meaning;
mod messages;

use super::{Compiled, compile};
use crate::algebra::Evaluator;
use crate::{syntax::parse, text::read_data};

/// `data` is in the format of R's `dump()`. An error comes back as the user would see it.
fn attempt(model: &str, data: &str) -> Result<Compiled, String> {
    let data = read_data(&format!("list({data})")).unwrap();
    let compiled = parse(model).and_then(|program| compile(&program, &data, 1));
    compiled.map_err(|error| error.render(model))
}

fn compiled(model: &str, data: &str) -> Compiled {
    attempt(model, data).unwrap_or_else(|error| panic!("{error}"))
}

impl Compiled {
    /// The state in which each latent has the value given for its name.
    fn state(&self, values: &[(&str, f64)]) -> Vec<f64> {
        assert_eq!(self.network.latents.len(), values.len());
        let value = |slot| {
            let name = self.network.latent_name(slot);
            values.iter().find(|entry| entry.0 == name).expect(&name).1
        };
        (0..values.len()).map(value).collect()
    }

    fn values_of(&self, name: &str, state: &[(&str, f64)]) -> Vec<f64> {
        let cells = &self.network.cells[self.network.find(name).unwrap()];
        Evaluator::default().values(&self.graph, &self.state(state), cells)
    }

    fn log_joint(&mut self, state: &[(&str, f64)]) -> f64 {
        let factors = 0..self.network.factors.list.len();
        let logs: Vec<_> = factors
            .map(|at| self.network.log_density(&mut self.graph, at))
            .collect();
        Evaluator::default()
            .values(&self.graph, &self.state(state), &logs)
            .iter()
            .sum()
    }
}

//! A law's numerical functions and its draws, as routines of the expression graph.

use super::descriptor::Bounds;
use super::{Family, Law, catalogue};
use crate::algebra::{Facts, Graph, Noise, PullBack, Routine, Scalar, Scratch, Smoothness};
use crate::algebra::{Unary, stream};
use distributions::Tail;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OfFamily {
    /// `[x, parameters...]`
    LogDensity(Family),
    /// `[x, parameters...]`
    Cdf(Family),
    /// `[probability, parameters...]`
    Quantile(Family),
    /// `[lower, upper, parameters...]`
    LogInterval(Family),
}

impl Routine for OfFamily {
    fn outputs(&self, _: &[Scalar]) -> usize {
        1
    }

    fn cost(&self, arguments: usize) -> f64 {
        match self {
            Self::LogDensity(_) => 80.0 + 8.0 * arguments as f64,
            Self::Cdf(_) | Self::Quantile(_) | Self::LogInterval(_) => 500.0,
        }
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness::Differenced
    }

    fn facts(&self, arguments: Facts, _: usize) -> Facts {
        match self {
            Self::Cdf(_) => arguments.whole(false).within(0.0, 1.0),
            Self::LogDensity(_) | Self::Quantile(_) | Self::LogInterval(_) => arguments.unbounded(),
        }
    }

    fn apply(&self, x: &[f64], out: &mut [f64], _: &mut Scratch) {
        out[0] = match self {
            Self::LogDensity(family) => family.log_density(x[0], &x[1..]),
            Self::Cdf(family) => family.log_cdf(x[0], &x[1..], Tail::Lower).exp(),
            Self::Quantile(family) => family.quantile(x[0].ln(), &x[1..], Tail::Lower),
            Self::LogInterval(family) => family.log_interval(x[0], x[1], &x[2..]),
        };
    }

    fn pull_back(&self, call: PullBack) {
        call.by_differences(self);
    }
}

/// `[key, stream, size, lower, upper, parameters...]`: a draw that its key and stream fix.
#[derive(Debug, PartialEq)]
struct Draw(Law);

impl Routine for Draw {
    fn outputs(&self, arguments: &[Scalar]) -> usize {
        arguments[2].number() as usize
    }

    fn cost(&self, arguments: usize) -> f64 {
        80.0 + 8.0 * arguments as f64
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness::Stepped
    }

    fn facts(&self, arguments: Facts, _: usize) -> Facts {
        let real = Facts {
            continuous: true,
            ..arguments.unbounded()
        };
        real.whole(self.0.is_discrete())
    }

    fn apply(&self, x: &[f64], out: &mut [f64], _: &mut Scratch) {
        (self.0).draw(&mut stream(x[0], x[1]), (x[3], x[4]), &x[5..], out);
    }

    fn pull_back(&self, _: PullBack) {}
}

pub const UNBOUNDED: Bounds = (Scalar::NEG_INFINITY, Scalar::INFINITY);

impl Noise {
    /// A draw of `size` values from a law.
    pub fn draw(self, graph: &mut Graph, law: Law, p: &[Scalar], size: usize) -> Vec<Scalar> {
        self.draw_between(graph, law, p, size, UNBOUNDED)
    }

    pub fn draw_between(
        self,
        graph: &mut Graph,
        law: Law,
        p: &[Scalar],
        size: usize,
        bounds: Bounds,
    ) -> Vec<Scalar> {
        // The commonest draw is spelled out, so that it runs in batches.
        if law == &catalogue::normal::LAW && bounds == UNBOUNDED {
            let (root, noise) = (graph.unary(Unary::Sqrt, p[1]), self.normal(graph));
            let deviation = graph.divide(noise, root);
            return vec![graph.plus(p[0], deviation)];
        }
        let extent = [(size as f64).into(), bounds.0, bounds.1];
        graph.call(Draw(law), &[&self.operands()[..], &extent, p].concat())
    }
}

//! How many parameters the regression gives the transport, for the points and operations at hand.

use crate::block::frame::{Feature, Warp};

/// Conjugate-gradient steps for each linearised problem.
pub const SOLVER_STEPS: usize = 12;

pub struct Design {
    pub features: Vec<Feature>,
    /// How many of the first coordinates may shift the later ones linearly.
    pub leaning: usize,
    /// Smooth functions, at the warp's knots, that its log slope is a sum of.
    pub warp_basis: Vec<Vec<f64>>,
    pub points: usize,
    pub iterations: usize,
}

/// How many of the first coordinates act on the later ones in each way, and how flexible the warps are.
struct Level {
    leaning: usize,
    bending: usize,
    paired: usize,
    levelling: usize,
    warp_terms: usize,
    fewest_iterations: usize,
}

#[rustfmt::skip]
const LEVELS: [Level; 5] = [
    Level { leaning: 64, bending: 6, paired: 5, levelling: 3, warp_terms: 6, fewest_iterations: 6 },
    Level { leaning: 64, bending: 8, paired: 6, levelling: 1, warp_terms: 4, fewest_iterations: 4 },
    Level { leaning: 64, bending: 4, paired: 3, levelling: 0, warp_terms: 3, fewest_iterations: 3 },
    Level { leaning: 64, bending: 1, paired: 0, levelling: 0, warp_terms: 2, fewest_iterations: 2 },
    Level { leaning: 1, bending: 1, paired: 0, levelling: 0, warp_terms: 2, fewest_iterations: 2 },
];

impl Design {
    /// The richest design that `available` points can pin down within `budget` operations.
    pub fn affordable(leading: usize, available: usize, budget: f64) -> Option<Self> {
        LEVELS.iter().find_map(|level| {
            let mut features = Vec::new();
            for i in 0..level.bending.min(leading - 1) {
                features.extend([Feature::Line(i), Feature::Product(i, i)]);
                features.extend(
                    (0..i)
                        .filter(|_| i < level.paired)
                        .map(|j| Feature::Product(j, i)),
                );
                if i < level.levelling {
                    features.extend([Feature::Sigmoid(i), Feature::Bump(i)]);
                }
            }
            let width =
                |j: usize| 2 + j.min(level.leaning) + 2 * usable(&features, j) + level.warp_terms;
            let parameters: usize = (0..leading).map(width).sum();
            let points = available.min(60 + 5 * parameters);
            let cost = points
                * (leading * (70 + 8 * level.warp_terms) + parameters * (SOLVER_STEPS + 2) / 3);
            let iterations = ((budget / cost as f64) as usize).min(18);
            (points >= 20 + 5 * parameters / 2 && iterations >= level.fewest_iterations).then(
                || Self {
                    features,
                    leaning: level.leaning,
                    warp_basis: chebyshev_basis(level.warp_terms),
                    points,
                    iterations,
                },
            )
        })
    }
}

/// How many of the features read only coordinates before the `j`th.
pub fn usable(features: &[Feature], j: usize) -> usize {
    features.partition_point(|feature| feature.parent() < j)
}

/// Chebyshev polynomials of a squashed `z`, each zero at zero, which flatten out in the tails.
fn chebyshev_basis(size: usize) -> Vec<Vec<f64>> {
    let polynomial = |degree: usize, t: f64| {
        (1..degree)
            .fold((1.0, t), |(a, b), _| (b, 2.0 * t * b - a))
            .1
    };
    let squashed = |z: f64| 1.2 * z / (8.0 + z * z).sqrt();
    let function = |degree| {
        Warp::knots()
            .map(|z| polynomial(degree, squashed(z)) - polynomial(degree, 0.0))
            .collect()
    };
    (1..=size).map(function).collect()
}

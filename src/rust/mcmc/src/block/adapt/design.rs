//! How many parameters the regression gives the transport, for the points and operations at hand.

use crate::block::frame::{Feature, Warp};

/// Conjugate-gradient steps for each linearised problem.
pub const SOLVER_STEPS: usize = 12;

pub struct Design {
    pub features: Vec<Feature>,
    /// Smooth functions, at the warp's knots, that its log slope is a sum of.
    pub warp_basis: Vec<Vec<f64>>,
    pub points: usize,
    pub iterations: usize,
}

/// How many coordinates get a line and square, products with each other, and levelling features;
/// then the size of the warps' basis, and the fewest iterations worth making.
const LEVELS: [[usize; 5]; 5] = [
    [6, 5, 3, 6, 6],
    [8, 6, 1, 4, 4],
    [4, 3, 0, 3, 3],
    [1, 0, 0, 2, 2],
    [0, 0, 0, 1, 2],
];

impl Design {
    /// The richest design that `available` points can pin down within `budget` operations.
    pub fn affordable(leading: usize, available: usize, budget: f64) -> Option<Self> {
        LEVELS.iter().find_map(
            |&[bending, paired, levelling, warp_terms, fewest_iterations]| {
                let mut features = Vec::new();
                for i in 0..bending.min(leading - 1) {
                    features.extend([Feature::Line(i), Feature::Product(i, i)]);
                    features.extend(
                        (0..i)
                            .filter(|_| i < paired)
                            .map(|j| Feature::Product(j, i)),
                    );
                    if i < levelling {
                        features.extend([Feature::Sigmoid(i), Feature::Bump(i)]);
                    }
                }
                let parameters: usize = (0..leading)
                    .map(|j| 2 + j + 2 * usable(&features, j) + warp_terms)
                    .sum();
                let points = available.min(60 + 5 * parameters);
                let cost = points
                    * (leading * (70 + 8 * warp_terms) + parameters * (SOLVER_STEPS + 2) / 3);
                let iterations = ((budget / cost as f64) as usize).min(18);
                let needed = if bending == 0 {
                    20 + 3 * parameters / 2
                } else {
                    20 + 3 * parameters
                };
                (points >= needed && iterations >= fewest_iterations).then(|| Self {
                    features,
                    warp_basis: chebyshev_basis(warp_terms),
                    points,
                    iterations,
                })
            },
        )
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

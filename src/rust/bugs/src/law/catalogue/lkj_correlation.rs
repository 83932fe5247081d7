//! `dlkj.corr(eta, d)`: a correlation matrix of order d, with density proportional to det^(eta - 1).
//!
//! Its partial correlations along a C-vine are independent symmetric betas on (-1, 1)
//! (Lewandowski, Kurowicka and Joe 2009), which gives the constant, the draw and the coordinates.

use super::prelude::*;
use crate::algebra::packed_index;
use crate::algebra::routines::Eliminate;
use crate::diagnostic::format_number;
use crate::law::{Cell, Chart, Joint};
use distributions::draw::ln_standard_gamma;
use distributions::linalg::dot;
use std::f64::consts::{LN_2, PI};

pub static LAW: Descriptor = Descriptor {
    names: &["dlkj.corr"],
    parameters: &[
        Parameter::new("eta", Form::Single, Range::POSITIVE).named(&[("eta", Scale::Same)]),
        Parameter::new("d", Form::Order, ORDER).named(&[("d", Scale::Same)]),
    ],
    shape: Shape::Matrix,
    domain: Domain::Joint(&CORRELATIONS),
    support: Support::Fixed(-1.0, 1.0),
    density,
    is_proper: true,
    numerics: Numerics::Draw(draw),
    start: near_identity,
    hints: Hints::NONE,
};

const ORDER: Range = Range::each("a whole number, one or more", |order, _| {
    order >= 1.0 && order.fract() == 0.0
})
.fixed_size();

static CORRELATIONS: Joint = Joint {
    cells: |size, _| Cell::symmetric(size, Cell::Known(1.0)),
    sums_to_one: false,
    unconstrain: partial_correlations,
    problem,
};

/// By how much the beta shape of a column's partial correlations exceeds `eta`.
fn extra_shape(order: usize, column: usize) -> f64 {
    0.5 * (order - 2 - column) as f64
}

fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    let (order, eta) = (x.len().isqrt(), p[0]);
    let power = terms.graph.shift(-1.0, eta);
    let log_determinant = terms.graph.log_determinant(x);
    terms.product(1.0, power, log_determinant);
    terms.guard(eta);
    // A power of zero drops the determinant, and with it the test that the matrix is definite.
    if power == Scalar::ZERO && log_determinant == Scalar::NAN {
        terms.add(1.0, Scalar::NEG_INFINITY);
    }
    for column in 0..order - 1 {
        let count = (order - 1 - column) as f64;
        let shape = terms.graph.shift(extra_shape(order, column), eta);
        let raised = terms.graph.shift(0.5, shape);
        terms.unary(count, Unary::LogGamma, raised);
        terms.unary(-count, Unary::LogGamma, shape);
        terms.sum.constant -= 0.5 * count * PI.ln();
    }
}

/// Each coordinate is the inverse tanh of a partial correlation.
fn partial_correlations(chart: &mut Chart, values: &[Scalar]) {
    let order = values.len().isqrt();
    let cells = domain::lower_triangle(order).into_iter();
    let packed: Vec<Scalar> = cells.map(|(i, j)| values[i + j * order]).collect();
    let factors = chart.graph.call(Eliminate, &packed);
    let (mut cholesky, mut log_determinant) = (vec![vec![Scalar::ONE]], Sum::default());
    for i in 1..order {
        // The variance that earlier columns leave to this row: by the old variables, and its log by the new.
        let (mut left, mut log_left, mut row) = (Scalar::ONE, Scalar::ZERO, Vec::new());
        for j in 0..i {
            let (old, graph) = (values[i + j * order], &mut *chart.graph);
            let root = graph.unary(Unary::Sqrt, factors[packed_index(order, j, j)]);
            let entry = graph.multiply(factors[packed_index(order, i, j)], root);
            let length = graph.unary(Unary::Sqrt, left);
            let partial = graph.divide(entry, length);
            let inverse = graph.unary(Unary::ArcTanh, partial);
            let used = graph.unary(Unary::Square, entry);
            left = graph.minus(left, used);

            let free = chart.coordinate(old, inverse);
            let graph = &mut *chart.graph;
            let (partial, length) = (graph.unary(Unary::Tanh, free), root_of(graph, log_left));
            row.push(graph.multiply(partial, length));
            let log_share = log_tanh_slope(graph, free);
            log_left = graph.plus(log_left, log_share);
            log_determinant.add(graph, 1.0, log_share);
            (chart.jacobian).add(graph, 1.0 + extra_shape(order, j), log_share);

            let mut correlation = Sum::default();
            for (&own, &other) in row.iter().zip(&cholesky[j]) {
                correlation.add_product(graph, 1.0, own, other);
            }
            chart.values.push((old, correlation.finish(graph)));
        }
        row.push(root_of(chart.graph, log_left));
        cholesky.push(row);
    }
    let old = chart.graph.log_determinant(values);
    (chart.shortcuts).push((old, log_determinant.finish(chart.graph)));
}

fn root_of(graph: &mut Graph, log: Scalar) -> Scalar {
    let half = graph.scale(0.5, log);
    graph.unary(Unary::Exp, half)
}

/// `log(1 - tanh(y)^2)`, which stays finite where the tanh rounds to one.
fn log_tanh_slope(graph: &mut Graph, y: Scalar) -> Scalar {
    let doubled = graph.scale(2.0, y);
    let softplus = graph.unary(Unary::Softplus, doubled);
    graph.combine(2.0 * LN_2, &[(2.0, y), (-2.0, softplus)])
}

/// Writes the matrix whose coordinates `coordinate` gives, from the column of each.
fn fill(out: &mut [f64], mut coordinate: impl FnMut(usize) -> f64) {
    let order = out.len().isqrt();
    let mut rows = vec![0.0; out.len()];
    for i in 0..order {
        let mut length = 1.0;
        for j in 0..i {
            let free = coordinate(j);
            rows[i * order + j] = length * free.tanh();
            length /= free.cosh();
            let entry = dot(&rows[i * order..][..=j], &rows[j * order..][..=j]).clamp(-1.0, 1.0);
            (out[i + j * order], out[j + i * order]) = (entry, entry);
        }
        (rows[i * (order + 1)], out[i * (order + 1)]) = (length, 1.0);
    }
}

fn draw(rng: &mut Generator, p: &[f64], out: &mut [f64]) -> bool {
    let (order, eta) = (out.len().isqrt(), p[0]);
    let is_valid = eta > 0.0 && eta.is_finite();
    if is_valid {
        fill(out, |column| {
            let shape = eta + extra_shape(order, column);
            0.5 * (ln_standard_gamma(rng, shape) - ln_standard_gamma(rng, shape))
        });
    }
    is_valid
}

fn near_identity(start: Start) {
    let spread = (start.out.len() as f64).powf(-0.25);
    fill(start.out, |_| spread * (start.jitter)());
}

fn problem(values: &[f64]) -> Option<String> {
    let mut diagonal = values.iter().step_by(values.len().isqrt() + 1);
    match diagonal.find(|&&entry| (entry - 1.0).abs() > 1e-7) {
        Some(&entry) => Some(format!(
            "has {} on its diagonal, where a correlation matrix has 1",
            format_number(entry)
        )),
        None => (domain::POSITIVE_DEFINITE.problem)(values),
    }
}

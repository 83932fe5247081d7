use super::{Machine, Program};
use crate::algebra::routines::{Eliminate, Interpolate, MatrixExp, Ordering};
use crate::algebra::{Binary, Evaluator, Facts, Graph, Id, Scalar, Sum, Unary};
use mcmc::{Differentiable, Generator, Target};
use rand::RngExt;

/// Layers of smooth, bounded operations, in batches of every width and stride.
fn random_layers(rng: &mut Generator, graph: &mut Graph, variables: &[Id]) -> Scalar {
    let mut pool: Vec<Scalar> = variables.iter().map(|&id| id.into()).collect();
    for _ in 0..12 {
        let (width, kind) = (
            [1, 3, 9, 40][rng.random_range(0..4)],
            rng.random_range(0..9),
        );
        let size = pool.len();
        let walks = [0; 3].map(|_| {
            (
                rng.random_range(0..size),
                [0, 1, 1, 7][rng.random_range(0..4)],
            )
        });
        for member in 0..width {
            let [a, b, c] = walks.map(|(start, stride)| pool[(start + member * stride) % size]);
            let number: f64 = rng.random_range(-1.0..1.0);
            let value = match kind {
                0 => graph.combine(number, &[(0.5, a), (number, b), (-0.3, c)]),
                1 => graph.multiply(a, b),
                2 => graph.binary(Binary::LogAddExp, a, b),
                3 => graph.binary(Binary::LogAddExp, a, number.into()),
                4 => graph.unary(Unary::LogPhi, a),
                5 => graph.unary(Unary::Softplus, a),
                6 => {
                    let positive = graph.unary(Unary::Exp, a);
                    graph.unary(Unary::LogGamma, positive)
                }
                7 => {
                    let index = graph.binary(Binary::Less, a, number.into());
                    graph.select(index, 0.0, &[b, c])
                }
                _ => graph.unary(Unary::Square, a),
            };
            pool.push(graph.unary([Unary::Ilogit, Unary::Phi, Unary::Tanh][kind % 3], value));
        }
    }
    weighted_sum(rng, graph, &pool)
}

fn weighted_sum(rng: &mut Generator, graph: &mut Graph, values: &[Scalar]) -> Scalar {
    let mut sum = Sum::default();
    values
        .iter()
        .for_each(|&value| sum.add(graph, rng.random_range(-1.0..1.0), value));
    sum.finish(graph)
}

/// Holds the program's value against node-by-node evaluation, and its gradient against differences.
fn check(graph: &Graph, moving: &[Id], state: &[f64], output: Scalar) {
    check_program(
        graph,
        &Program::new(graph, moving, &[output]),
        state,
        output,
    );
}

fn check_program(graph: &Graph, program: &Program, state: &[f64], output: Scalar) {
    let (mut machine, moving) = (Machine::new(program), program.moving);
    machine.load(state);
    let (mut x, mut gradient) = (state[..moving].to_vec(), vec![0.0; moving]);
    let value = machine.log_density_and_gradient(&x, &mut gradient).unwrap();
    let expected = Evaluator::default().value(graph, state, output);
    assert!(
        (value - expected).abs() < 1e-11,
        "{value} is not {expected}"
    );
    for at in 0..x.len() {
        let [above, below] = [1e-6, -1e-6].map(|step| {
            x[at] = state[at] + step;
            machine.log_density(&x).unwrap()
        });
        x[at] = state[at];
        let difference = (above - below) / 2e-6;
        assert!(
            (gradient[at] - difference).abs() < 1e-6,
            "{} is not {difference}",
            gradient[at]
        );
    }
}

fn variables(rng: &mut Generator, graph: &mut Graph, count: usize) -> (Vec<Id>, Vec<f64>) {
    (0..count)
        .map(|slot| {
            (
                graph.variable(slot, Facts::REAL),
                rng.random_range(-1.0..1.0),
            )
        })
        .unzip()
}

#[test]
fn random_programs_have_the_right_values_and_gradients() {
    for seed in 0..60 {
        let (mut rng, mut graph) = (
            crate::algebra::stream(1.0, f64::from(seed)),
            Graph::default(),
        );
        let (ids, state) = variables(&mut rng, &mut graph, 45);
        let output = random_layers(&mut rng, &mut graph, &ids);
        check(&graph, &ids[..rng.random_range(1..=45)], &state, output);
    }
}

#[test]
fn tiles_of_any_width_add_up_to_the_density() {
    for seed in 0..60 {
        let (mut rng, mut graph) = (
            crate::algebra::stream(4.0, f64::from(seed)),
            Graph::default(),
        );
        let (ids, state) = variables(&mut rng, &mut graph, 45);
        let output = random_layers(&mut rng, &mut graph, &ids);
        let mut terms = Sum::of(0.0);
        terms.add(&graph, 1.0, output);
        terms.flatten(&graph);
        let (moving, width) = (rng.random_range(1..=45), rng.random_range(1..12));
        let program = Program::density_in_tiles(&mut graph, &ids[..moving], terms, width);
        assert!(program.tiles.len() > 2);
        check_program(&graph, &program, &state, output);
    }
}

/// The terms of a regression with an intercept for each group, whose every row a weight multiplies.
fn weighted_rows(rng: &mut Generator, graph: &mut Graph, ids: &[Id], rows: usize) -> Sum {
    let mut terms = Sum::of(0.5);
    for _ in 0..rows {
        let mut predictor = Sum::of(0.0);
        for &id in &ids[1..6] {
            predictor.add(graph, rng.random_range(-1.0..1.0), id.into());
        }
        predictor.add(graph, 1.0, ids[rng.random_range(6..ids.len())].into());
        let predictor = predictor.finish(graph);
        let loss = graph.unary(Unary::Softplus, predictor);
        terms.add_product(graph, -1e-3, ids[0].into(), loss);
    }
    terms
}

#[test]
fn a_long_density_needs_no_more_working_memory_than_a_shorter_one() {
    let memories = [9_000, 27_000].map(|rows| {
        let (mut rng, mut graph) = (crate::algebra::stream(5.0, 0.0), Graph::default());
        let (ids, state) = variables(&mut rng, &mut graph, 30);
        let terms = weighted_rows(&mut rng, &mut graph, &ids, rows);
        let output = terms.clone().finish(&mut graph);
        let program = Program::density(&mut graph, &ids, terms);
        check_program(&graph, &program, &state, output);
        program.memory
    });
    assert_eq!(memories[0], memories[1]);
}

#[test]
fn rows_that_reduce_to_statistics_are_not_tiled() {
    let (mut rng, mut graph) = (crate::algebra::stream(6.0, 0.0), Graph::default());
    let (ids, mut terms) = (variables(&mut rng, &mut graph, 2).0, Sum::default());
    for _ in 0..10_000 {
        let residual = graph.shift(rng.random_range(1.0..2.0), ids[0].into());
        let square = graph.unary(Unary::Square, residual);
        terms.add_product(&mut graph, -0.5, ids[1].into(), square);
    }
    assert!(Program::density(&mut graph, &ids, terms).cost() < 100.0);
}

#[test]
fn pulling_back_weighs_each_output() {
    let (mut rng, mut graph) = (crate::algebra::stream(7.0, 0.0), Graph::default());
    let (ids, state) = variables(&mut rng, &mut graph, 2);
    let product = graph.multiply(ids[0].into(), ids[1].into());
    let program = Program::new(&graph, &ids, &[product, ids[0].into(), product]);
    let (mut machine, mut gradient) = (Machine::new(&program), [0.0; 2]);
    machine.log_density(&state).unwrap();
    machine.pull_back([1.0, 5.0, 2.0], &mut gradient);
    assert_eq!(gradient, [5.0 + 3.0 * state[1], 3.0 * state[0]]);
}

#[test]
fn matrix_routines_have_the_right_gradients() {
    let (mut rng, mut graph) = (crate::algebra::stream(2.0, 0.0), Graph::default());
    let (ids, state) = variables(&mut rng, &mut graph, 25);
    let mut entry =
        |i: usize, j: usize| graph.shift(if i == j { 6.0 } else { 0.0 }, ids[i + 5 * j].into());
    let general: Vec<Scalar> = (0..25).map(|at| entry(at % 5, at / 5)).collect();
    let symmetric: Vec<Scalar> = (0..25)
        .map(|at| general[at.min(at / 5 + at % 5 * 5)])
        .collect();
    let packed: Vec<Scalar> = (0..25)
        .filter(|at| at % 5 >= at / 5)
        .map(|at| general[at])
        .collect();
    let small: Vec<Scalar> = ids[..9].iter().map(|&id| id.into()).collect();
    let mut knots = vec![graph.scale(0.1, ids[0].into())];
    knots.extend([-3.0, 0.5, 3.0].map(Scalar::known));
    knots.extend(&small[1..4]);
    for results in [
        graph.inverse(&general),
        graph.inverse(&symmetric),
        vec![graph.log_determinant(&symmetric)],
        graph.call(Eliminate, &packed),
        graph.call(MatrixExp, &small),
        graph.call(Ordering::Sort, &small),
        graph.call(Interpolate, &knots),
    ] {
        let output = weighted_sum(&mut rng, &mut graph, &results);
        check(&graph, &ids, &state, output);
    }
}

#[test]
fn an_infinite_operand_spoils_only_the_rows_that_use_it() {
    let (mut rng, mut graph) = (crate::algebra::stream(3.0, 0.0), Graph::default());
    let (ids, mut state) = variables(&mut rng, &mut graph, 2);
    let rows: Vec<Scalar> = (0..20)
        .map(|row| {
            graph.combine(
                1.0,
                &[
                    (f64::from(row % 2), ids[0].into()),
                    (f64::from(row + 1), ids[1].into()),
                ],
            )
        })
        .collect();
    state[0] = f64::NEG_INFINITY;
    let program = Program::new(&graph, &[], &rows);
    let mut machine = Machine::new(&program);
    machine.load(&state);
    assert!(
        machine
            .outputs()
            .enumerate()
            .all(|(row, value)| value.is_finite() == (row % 2 == 0))
    );
}

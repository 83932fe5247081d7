use super::{Binary, Facts, Graph, Scalar, Substitution, Unary};
use rand::RngExt;

/// Nodes of which some are the first to use an operand, and many share their latest one.
fn grow(graph: &mut Graph, variables: &[Scalar]) -> Vec<Scalar> {
    let (mut rng, mut pool) = (crate::algebra::stream(1.0, 0.0), variables.to_vec());
    for _ in 0..5000 {
        let reach = [variables.len(), pool.len()][rng.random_range(0..2)];
        let [a, b] = [0; 2].map(|_| pool[rng.random_range(0..reach)]);
        pool.push(match rng.random_range(0..3) {
            0 => graph.unary(Unary::Sin, a),
            1 => graph.binary(Binary::LogAddExp, a, b),
            _ => graph.shift(f64::from(rng.random_range(1..300)), a),
        });
    }
    pool
}

fn variables(graph: &mut Graph) -> [Scalar; 3] {
    [0, 1, 2].map(|slot| graph.variable(slot, Facts::REAL).into())
}

#[test]
fn equal_expressions_are_one_node() {
    let mut graph = Graph::default();
    let variables = variables(&mut graph);
    let (first, size) = (grow(&mut graph, &variables), graph.len());
    assert!(size > 2000);
    assert_eq!(grow(&mut graph, &variables), first);
    assert_eq!(graph.len(), size);
}

#[test]
fn a_substitution_gives_what_building_afresh_would() {
    let mut graph = Graph::default();
    let ([a, b, c], mut change) = (variables(&mut graph), Substitution::default());
    let before = grow(&mut graph, &[a, b]);
    for replacement in [c, graph.unary(Unary::Cos, c)] {
        change.set(a.node().unwrap(), replacement);
        let changed: Vec<Scalar> = before
            .iter()
            .map(|&x| change.apply(&mut graph, x))
            .collect();
        assert_eq!(changed, grow(&mut graph, &[replacement, b]));
    }
}

#[test]
fn a_sum_knows_its_range_and_whether_it_is_whole() {
    let mut graph = Graph::default();
    let [count, share]: [Scalar; 2] = [Facts::discrete(1.0, 4.0), Facts::real(0.0, 1.0)]
        .map(|facts| graph.variable(0, facts).into());
    let whole = graph.combine(10.0, &[(-2.0, count)]);
    assert_eq!(graph.facts(whole), Facts::discrete(2.0, 8.0));
    let mixed = graph.combine(0.0, &[(0.5, count), (-3.0, share)]);
    let expected = Facts {
        has_discrete: true,
        ..Facts::real(-2.5, 2.0)
    };
    assert_eq!(graph.facts(mixed), expected);
}

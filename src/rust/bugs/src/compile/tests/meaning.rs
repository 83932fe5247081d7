use super::compiled;
use crate::law::{self, Family};
use crate::network::Role;
use std::f64::consts::PI;

const ARRAYS: &str = "u = c(4, 5, 6), B = structure(.Data = c(1, 2, 3, 4, 5, 6), .Dim = c(2, 3))";

fn assert_close(found: f64, exact: f64, label: &str) {
    assert!(
        found == exact || (found - exact).abs() < 1e-11 * exact.abs().clamp(100.0, f64::MAX),
        "{label}: {found} is not {exact}"
    );
}

#[test]
fn every_form_of_index_and_definition_gives_its_cells() {
    let cases: &[(&str, &[f64])] = &[
        ("out <- B[2, ]", &[4.0, 5.0, 6.0]),
        ("out <- B[c(2, 1), 2:3]", &[5.0, 2.0, 6.0, 3.0]),
        ("out <- u[B[1, 3:3]]", &[6.0]),
        (
            "out <- c(dim(B[1, ]), length(B[, ]), length(3:2))",
            &[1.0, 3.0, 6.0, 0.0],
        ),
        ("out[c(3, 1, 2)] <- u", &[5.0, 6.0, 4.0]),
        (
            "for (i in 1:2) { out[i, ] <- u * i }",
            &[4.0, 8.0, 5.0, 10.0, 6.0, 12.0],
        ),
        (
            "for (i in 1:n) { out[i] <- i }  n <- length(u) - 1",
            &[1.0, 2.0],
        ),
        (
            "for (i in c(2, 1)) { out[i] <- u[i] }  for (i in 5:4) { out[i] <- 0 }",
            &[4.0, 5.0],
        ),
        (
            "for (i in 1:2) { out[i] <- out[i + 1] * 2 }  out[3] <- 1",
            &[4.0, 2.0, 1.0],
        ),
        (
            "for (i in 1:2) { for (j in 1:i) { x[i, j] <- j }  out[i] <- sum(x[i, 1:i]) }",
            &[1.0, 3.0],
        ),
        (
            "for (i in 1:2) { for (j in 1:3) { out[i, j] <- B[i, j] - mean(B[, j]) * j } }",
            &[-1.5, 1.5, -5.0, -2.0, -10.5, -7.5],
        ),
        ("out ~ dsum(u, B[1, ])", &[5.0, 7.0, 9.0]),
        ("out ~ sum(u, B[1, ])", &[21.0]),
        (
            "out <- ifelse(u > 4, log(u - 5), 7)",
            &[7.0, f64::NEG_INFINITY, 0.0],
        ),
        (
            "out <- c(equals(0.1 + 0.2, 0.3), 0.1 + 0.2 == 0.3)",
            &[1.0, 0.0],
        ),
        (
            "out <- c(round(-2.5), round(2.5), dround(2.5, 0), dround(-3.5, 0))",
            &[-2.0, 3.0, 2.0, -4.0],
        ),
        (
            "var z[2, 4]; data { n <- length(z) } model { out <- n }",
            &[8.0],
        ),
        ("model { out <- k + u[1] } list(k = 2, u = 100)", &[6.0]),
    ];
    for (model, exact) in cases {
        assert_eq!(
            compiled(model, ARRAYS).values_of("out", &[]),
            *exact,
            "{model}"
        );
    }
}

#[test]
fn random_indices_pick_among_cells() {
    let model = compiled(
        "j ~ dcat(u)  k ~ dbern(0.5)  out <- c(B[k + 1, j], B[, j], u[2 * k + 1])",
        ARRAYS,
    );
    assert_eq!(
        model.values_of("out", &[("j", 3.0), ("k", 0.0)]),
        [3.0, 3.0, 6.0, 4.0]
    );
    assert_eq!(
        model.values_of("out", &[("j", 1.0), ("k", 1.0)]),
        [4.0, 1.0, 4.0, 6.0]
    );
    let holed = compiled("k ~ dbern(0.5)  out <- x[2 * k + 1]", "x = c(7, NA, 9)");
    assert_eq!(holed.values_of("out", &[("k", 1.0)]), [9.0]);
}

#[test]
fn cells_take_their_roles_from_relations_and_data() {
    use Role::{Constant, Logical, Observed, Undefined, Unobserved};
    let model = compiled(
        "y[2] ~ dexp(1)  y[3] ~ dexp(1)  y[4] <- y[3]",
        "y = c(1, 2, NA, NA, NA)",
    );
    assert_eq!(
        model.network.variables[0].roles,
        [Constant, Observed, Unobserved, Logical, Undefined]
    );
}

#[test]
fn bounds_transforms_and_observable_functions_give_their_densities() {
    let normal = |x: f64| -0.5 * x * x - 0.5 * (2.0 * PI).ln();
    let poisson = |x: f64| Family::from_name("dpois").unwrap().log_density(x, &[20.0]);
    let never = f64::NEG_INFINITY;
    for (model, data, x, exact) in [
        (
            "x ~ dflat()  y ~ dexp(x) T(1, )",
            "y = 3",
            2.0,
            2f64.ln() - 4.0,
        ),
        (
            "x ~ dflat()  y ~ dexp(x) I(1, )",
            "y = 3",
            2.0,
            2f64.ln() - 6.0,
        ),
        ("x ~ dnorm(0, 1) I(0, )", "", 1.0, normal(1.0) + 2f64.ln()),
        ("x ~ dflat()  y ~ dnorm(0, 1) T(x, )", "y = 1", 2.0, never),
        (
            "x ~ dflat()  z ~ dnorm(x, 1)  z <- sqrt(y)",
            "y = 9",
            1.0,
            normal(2.0),
        ),
        (
            "x ~ dflat()  y ~ dpois(x)",
            "y = 1.000000001",
            2.0,
            2f64.ln() - 2.0,
        ),
        (
            "x ~ dnorm(0, 1)  y ~ dinterval(x, c(0, 1))",
            "y = 1",
            0.5,
            normal(0.5),
        ),
        (
            "x ~ dnorm(0, 1)  y ~ dinterval(x, c(0, 1))",
            "y = 1",
            1.5,
            never,
        ),
        ("x ~ dpois(20)  y ~ dinterval(x, 20)", "y = 1", 20.0, never),
        (
            "x ~ dpois(20)  y ~ dround(x, -1)",
            "y = 20",
            25.0,
            poisson(25.0),
        ),
        ("x ~ dpois(20)  y ~ dround(x, -1)", "y = 30", 25.0, never),
        (
            "x ~ dpois(20)  y ~ dsum(x, 2)",
            "y = 30",
            28.0,
            poisson(28.0),
        ),
        ("x ~ dflat()  y ~ dsum(0.1, 0.2)", "y = 0.3", 1.0, 0.0),
        (
            "x ~ dflat()  y ~ dmstate(1, 2, Q * x)",
            "y = 1, Q = structure(.Data = c(-1, 1, 0, 0), .Dim = c(2, 2))",
            1.5,
            -3.0,
        ),
    ] {
        assert_close(compiled(model, data).log_joint(&[("x", x)]), exact, model);
    }
}

/// A law writes its density as an expression and computes it from numbers, and the two must match.
#[test]
fn each_family_has_one_density() {
    let grid = [-1.0, 0.3, 1.0, 2.0, 4.5, 7.0];
    for family in law::all().filter_map(|law| law.family()) {
        let law = family.law;
        let names = &["a", "b", "c", "d"][..law.parameters.len()];
        let prior = |at: usize| match (law.name(), at) {
            ("dbin", 1) | ("dbetabin", 2) | ("dhyper", 0..3) => "dpois(3)",
            _ => "dflat()",
        };
        let priors: String = names
            .iter()
            .enumerate()
            .map(|(at, name)| format!("{name} ~ {}\n", prior(at)))
            .collect();
        let mut model = compiled(
            &format!("{priors} x ~ {}({})", law.name(), names.join(", ")),
            "",
        );
        let density = model.network.log_density(&mut model.graph, names.len());
        for case in 0..grid.len().pow(1 + names.len() as u32) {
            let pick = |place: usize| grid[case / grid.len().pow(place as u32) % grid.len()];
            let state: Vec<(&str, f64)> = names
                .iter()
                .chain(&["x"])
                .enumerate()
                .map(|(at, &name)| (name, pick(at)))
                .collect();
            let state = model.state(&state);
            // Samplers keep each latent within what is known of it, and densities rely on that.
            let is_allowed = |(latent, &value): (&crate::network::Latent, &f64)| {
                let facts = model.graph.facts(latent.node.into());
                facts.lower <= value
                    && value <= facts.upper
                    && (facts.continuous || value.fract() == 0.0)
            };
            let parameters: Vec<f64> = (0..names.len()).map(pick).collect();
            let exact = family.log_density(pick(names.len()), &parameters);
            let is_point_mass =
                exact == f64::INFINITY || (law.name() == "dunif" && pick(0) == pick(1));
            if model.network.latents.iter().zip(&state).all(is_allowed) && !is_point_mass {
                let found =
                    crate::algebra::Evaluator::default().value(&model.graph, &state, density);
                assert_close(
                    found.max(f64::NEG_INFINITY),
                    exact,
                    &format!("{family:?} at {state:?}"),
                );
            }
        }
    }
}

#[test]
fn a_stochastic_data_block_is_drawn_once_from_its_parents() {
    let text = "data { for (i in 1:400) { y[i] ~ dnorm(m, 1) }  m ~ dunif(50, 60) }
                model { out <- c(mean(y) - m, sd(y)) }";
    let found = compiled(text, "").values_of("out", &[]);
    assert!(
        found[0].abs() < 4.5 / 20.0 && (found[1] - 1.0).abs() < 4.5 / 28.0,
        "{found:?}"
    );
}

#[test]
fn a_long_chain_of_relations_needs_no_stack() {
    let text =
        "for (i in 1:99999) { x[i] <- x[i + 1] + e }  x[100000] <- 0  e ~ dflat()  out <- x[1]";
    assert_eq!(
        compiled(text, "").values_of("out", &[("e", 2.0)]),
        [199_998.0]
    );
}

#[test]
fn a_summary_in_a_loop_is_computed_once() {
    // Computed afresh for every row, the means would pass the limit on work.
    let text = "for (i in 1:50000) { for (j in 1:2) { x[i, j] <- i  z[i, j] <- x[i, j] - mean(x[, j]) } }  out <- z[1, 2]";
    assert_eq!(compiled(text, "").values_of("out", &[]), [-24_999.5]);
}

/// The package's R tests check what each row of the table says.
#[test]
fn the_manual_lists_every_function_and_distribution() {
    let page = include_str!("../../../../../../docs/language.md");
    for name in crate::compile::function_table::function_names().chain(law::names()) {
        let is_listed = ["(", "`"]
            .iter()
            .any(|end| page.contains(&format!("| `{name}{end}")));
        assert!(is_listed, "{name}");
    }
}

//! Each limit is reached where it distorts the density, and only there.

use crate::algebra::Evaluator;
use crate::compile::{Compiled, compile};
use crate::plan::plan;
use crate::{syntax::parse, text::read_data};

/// The descriptions of the limits reached where `l` has this value, and every other slot a half.
fn reached(body: &str, l: f64) -> String {
    let text = format!("model {{ {body}  l ~ dnorm(0, 0.001)  m ~ dlogis(1, 1) }}");
    let data = read_data("list(y = c(3, 5, 2), big = c(3e8, 5e8, 2e8))").unwrap();
    let Compiled {
        mut graph, network, ..
    } = compile(&parse(&text).unwrap(), &data, 1).unwrap();
    let plan = plan(&mut graph, &network, &[]).unwrap();
    let mut state = plan.layout.state_of(0.5);
    let slot = (0..network.latents.len()).find(|&slot| network.latent_name(slot) == "l");
    state[slot.unwrap()] = l;
    let mut evaluator = Evaluator::default();
    let limits = plan.limits.iter();
    let near = limits.filter(|limit| evaluator.value(&graph, &state, limit.nearness) >= 1.0);
    near.map(|limit| limit.description).collect()
}

#[test]
fn each_limit_speaks_only_where_it_distorts() {
    let cases = [
        (
            "big[i] ~ dpois(u[i])  u[i] ~ dgamma(exp(l), exp(l - m))",
            20.0,
            "ceiling",
        ),
        ("y[i] ~ dgamma(exp(l), exp(l - m))", 30.0, "shape or count"),
        ("y[i] ~ dt(m, exp(l), 4)", 680.0, "largest number"),
        (
            "y[i] ~ dt(u[i], 1, 4)  u[i] ~ dnorm(m, exp(l))",
            680.0,
            "largest number",
        ),
    ];
    for (row, far, words) in cases {
        let body = format!("for (i in 1:3) {{ {row} }}");
        assert_eq!(reached(&body, 1.0), "", "{row}");
        assert!(reached(&body, far).contains(words), "{row}");
    }
    let body = "y ~ dmnorm(c(m, m, m), inverse(S))
            for (i in 1:3) { for (j in 1:3) { S[i, j] <- 1 + equals(i, j) * exp(l) } }";
    assert_eq!(reached(body, -10.0), "");
    assert!(reached(body, -30.0).contains("singular"));
}

#[test]
fn what_stays_accurate_has_no_limit() {
    let rows = [
        "y[i] ~ dpois(u[i])  u[i] ~ dgamma(exp(l), exp(l - m))",
        "y[i] ~ dnorm(u[i], 1)  u[i] ~ dnorm(m, exp(l))",
        "y[i] ~ dpois(exp(u[i]))  u[i] ~ dnorm(m, exp(l))",
        "y[i] ~ dpois(exp(u[i]))  u[i] ~ dt(m, exp(l), 4)",
    ];
    for row in rows {
        assert_eq!(
            reached(&format!("for (i in 1:3) {{ {row} }}"), 200.0),
            "",
            "{row}"
        );
    }
}

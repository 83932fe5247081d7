//! The grammar, the spellings that it accepts, and its errors.

use bugs::syntax::{parse, parse_reference, variable_names};

/// The tree without its spans.
fn shape(text: &str) -> String {
    let program = parse(text).unwrap_or_else(|error| panic!("{}", error.render(text)));
    format!("{program:?}")
        .split("Span {")
        .map(|part| {
            part.split_once('}').map_or(part, |(head, tail)| {
                if head.starts_with(" start") {
                    tail
                } else {
                    part
                }
            })
        })
        .collect()
}

#[test]
fn operators_bind_as_in_jags() {
    for (bare, bracketed) in [
        ("-a^b", "-(a^b)"),
        ("a^b^c", "a^(b^c)"),
        ("a^-b*c", "(a^(-b))*c"),
        ("a**b", "a^b"),
        ("-a:b", "(-a):b"),
        ("1:n-1", "(1:n)-1"),
        ("a*b:c", "a*(b:c)"),
        ("a:b%*%c", "(a:b)%*%c"),
        ("a*b%*%c", "a*(b%*%c)"),
        ("a/b/c", "(a/b)/c"),
        ("a+b*c<d", "(a+(b*c))<d"),
        ("!a==b&&c", "(!(a==b))&&c"),
        ("a||b&&c", "a||(b&&c)"),
    ] {
        assert_eq!(
            shape(&format!("x <- {bare}")),
            shape(&format!("x <- {bracketed}")),
            "{bare}"
        );
    }
    assert_ne!(shape("x <- a/b/c"), shape("x <- a/(b/c)"));
}

#[test]
fn other_spellings_give_the_same_tree() {
    let plain = shape("model { fit <- -3 * a  y ~ dnorm(fit, 1.0E-6) T(0, ) }");
    for text in [
        "model; { fit = -3 * a; y ~ dnorm(fit, 1e-6); T(0, Inf); };",
        "MODEL rats; { /* a */ fit <- -3L * a # b\n y ~ dnorm(fit, .000001) %_% T(0, ) }",
        "m <- function() { fit <- -3 * a\n y ~ T(dnorm(tau = 1e-6, mean = fit), 0, ) }",
        "\u{feff}{ \u{fb01}t <\u{2013} \u{2212}3 \u{d7} a\u{a0}y \u{223c} dnorm(f\u{200b}it, 1.0E \u{2212} 6)T(0,) }",
        "fit < \u{2212} \u{ad}3 \u{2217} \u{1d44e}\ry \u{2dc} dnorm\u{ff08}fit, 1.0E\u{2010}6) T(0, )",
        "model { fit \u{2190} -3 * a  y ~ dnorm(fit, 1.0E-6) T(0, ) }\n-----\nThat's the model.\u{1a}",
    ] {
        assert_eq!(shape(text), plain, "{text}");
    }
    assert_eq!(
        shape("y ~ dt(df = 4, sigma2 = v, m)"),
        shape("y ~ dt(m, 1 / v, 4)")
    );
    assert_eq!(
        shape("for (i in 1:2) y[i] ~ dexp(1) C(1, )"),
        shape("for (i in 1:2) { y[i] ~ dexp(1) I(1, ) }")
    );
}

#[test]
fn reads_every_block_and_the_lists_after_the_model() {
    let text = "var x[N, 2], T; data { T <- 2 } model { logit(p[]) <- x[, T] }
        Data: list(N = 1)
        x[,1] x[,2]
        3 4
        END
        list(a = 1) list(a = 2)";
    let program = parse(text).unwrap();
    assert_eq!(
        (program.declarations.len(), program.data_block.len()),
        (2, 1)
    );
    let names: Vec<Vec<_>> = program
        .lists
        .iter()
        .map(|list| list.keys().collect())
        .collect();
    assert_eq!(names, [vec!["N", "x"], vec!["a"], vec!["a"]]);

    let only_inits = parse("model { a ~ dexp(1) }\n# Initial values\nlist(a = 1)").unwrap();
    assert!(only_inits.lists[0].is_empty() && only_inits.lists[1].contains_key("a"));
}

#[test]
fn errors_name_their_cause() {
    for (text, mention) in [
        ("", "empty"),
        (
            "model {\n  for (i in 1:2) {\n    y[i] ~ dexp(1)\n}",
            "line 2",
        ),
        ("model { a <- 1 }\n b ~ dexp(1) }", "after the end"),
        ("model { a <- 1 }\n b <- 2", "line 2"),
        ("model { a <- (1 + 2\n b <- 1 }", "still open"),
        ("model { a <- 1 < b < 2 }", "chained"),
        ("model { a <- 2b }", "`*`"),
        ("model { a <- 2(b) }", "`*`"),
        ("model { b <- if (a) 1 else 2 }", "ifelse"),
        ("model { y(i) ~ dexp(1) }", "square brackets"),
        ("model { y[i][j] ~ dexp(1) }", "y[i, j]"),
        ("model { y ~ a + b }", "formula"),
        ("model { y dnorm(0, 1) }", "PDF"),
        ("model { y ~ dnorm(0, 1) T(0) }", "two places"),
        ("model { y ~ dnorm(0, sigma = 1) }", "`sd`"),
        ("model { y ~ dnorm(sd = 1) }", "`mean`"),
        ("model { for (i = 1:2) { } }", "for (i in 1:n)"),
        ("model { a <- b\u{ad}c }", "soft hyphen"),
        ("model { a <- b\u{b2} }", "superscript"),
        ("model { /* a <- 1 }", "never ends"),
        ("data { int<lower=0> N; }", "Stan"),
    ] {
        let shown = parse(text).expect_err(text).render(text);
        assert!(shown.contains(mention), "{shown}");
    }
}

#[test]
fn deep_trees_are_refused_and_long_sums_are_not() {
    let chained = format!(
        "{}a{}",
        "(".repeat(100),
        format!("{})", "*a".repeat(50)).repeat(100)
    );
    let deep = ["(", "-", "f(", "a[", "a^", "a*"].map(|level| level.repeat(100_000));
    for value in deep.into_iter().chain([chained]) {
        assert!(
            parse(&format!("x <- {value}"))
                .unwrap_err()
                .message
                .contains("limit")
        );
    }
    assert!(
        parse(&"for (i in 1:2) {".repeat(100_000))
            .unwrap_err()
            .message
            .contains("limit")
    );
    assert!(parse(&format!("x <- a{}", " + b * c".repeat(20_000))).is_ok());
}

#[test]
fn a_reference_stands_alone() {
    assert_eq!(parse_reference("b[1:3, ]").unwrap().indices.len(), 2);
    assert!(parse_reference("b + 1").is_err());
}

#[test]
fn lists_the_variables_but_not_the_counters() {
    let text =
        "var v[k]; model { for (i in 1:n) { y[g[i]] ~ dexp(f(a) + -b) T(low, ) } c <- 2 * j }";
    let program = parse(text).unwrap();
    let names = variable_names(&program);
    assert_eq!(names, ["v", "k", "n", "y", "g", "a", "b", "low", "c", "j"]);
}

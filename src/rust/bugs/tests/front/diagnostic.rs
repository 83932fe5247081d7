//! How diagnostics are shown, and which names are suggested.

use bugs::diagnostic::{Diagnostic, Span, nearest};
use mcmc::ErrorKind;

#[test]
fn shows_the_line_with_carets_related_places_and_help() {
    let shown = Diagnostic::new(ErrorKind::Syntax, "Twice.")
        .at(Span { start: 13, end: 15 })
        .also(Span { start: 0, end: 2 }, "First here:")
        .help("Rename it.")
        .render("mu <- 1\n\tµ: mu <- 2\n");
    let expected = [
        "Twice.",
        "  line 2 |  µ: mu <- 2",
        "         |     ^^",
        "First here:",
        "  line 1 | mu <- 1",
        "         | ^^",
        "Help: Rename it.",
    ];
    assert_eq!(shown, expected.join("\n"));
}

#[test]
fn shortens_long_lines_and_survives_spans_that_do_not_fit() {
    let text = "é".repeat(5000);
    for (start, end) in [(5001, 5003), (9999, 20_000), (30_000, 2)] {
        let shown = Diagnostic::new(ErrorKind::Syntax, "Here.")
            .at(Span { start, end })
            .render(&text);
        assert!(
            shown.contains('^') && shown.chars().count() < 400,
            "{shown}"
        );
    }
}

#[test]
fn suggests_only_close_names() {
    let suggest = |name| nearest(name, ["tau_y", "sigma", "n", "x", "alpha"].into_iter());
    assert_eq!(suggest("tau.y"), Some("tau_y"));
    assert_eq!(suggest("N"), Some("n"));
    assert_eq!(suggest("simga"), Some("sigma"));
    assert_eq!(suggest("y"), None);
    assert_eq!(suggest("beta"), None);
    assert_eq!(suggest("alpha"), None);
}

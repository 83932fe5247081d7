//! Decoding, and the formats of data files.

use bugs::data::Array;
use bugs::text::{decode, read_data, read_inits};

fn read(text: &str, name: &str) -> Array {
    let mut data = read_data(text).unwrap_or_else(|error| panic!("{}", error.render(text)));
    data.remove(name).expect(text)
}

#[test]
fn every_encoding_gives_the_same_text() {
    let text = "é \u{2013}\nb\n";
    let units = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    for bytes in [
        "\u{feff}é \u{2013}\r\nb\r".into(),
        b"\xe9 \x96\nb\n".to_vec(),
        b"\xc3\xa9 \x96\nb\n".to_vec(),
        units("\u{feff}é \u{2013}\r\nb\n", u16::to_le_bytes),
        units("\u{feff}é \u{2013}\nb\n", u16::to_be_bytes),
        units(text, u16::to_le_bytes),
        units(text, u16::to_be_bytes),
        text.chars()
            .flat_map(|c| (c as u32).to_le_bytes())
            .collect(),
    ] {
        assert_eq!(decode(&bytes).unwrap(), text, "{bytes:?}");
    }
    assert!(decode(b"CDOo\0\0").unwrap_err().message.contains(".odc"));
    assert!(decode(b"abc\0def").unwrap_err().message.contains("binary"));
}

#[test]
fn r_fills_by_column_and_winbugs_by_row() {
    let expected = Array::new(vec![2, 3], vec![1.0, 4.0, 2.0, 5.0, 3.0, 6.0]);
    for text in [
        "\"Y\" <-\nstructure(c(1, 4, 2, 5, 3, 6), .Dim = as.integer(c(2, 3)))",
        "`Y` <- structure(c(1L, 4L, 2L, 5L, 3L, 6L), dim = 2:3, dimnames = list(NULL, c('a', 'b', 'c')))",
        "```r\nlist(Y = structure(c(1, 4, 2, 5, 3, 6), dim = 2:3))\n```",
        "Y = matrix(1:6, ncol = 3, byrow = TRUE); id <- c('a', NA)",
        "Data\nlist(Y = structure(.Data = c(1, 2, 3, 4, 5, 6), .Dim = c(2, 3)))\nInits\nlist(Y = 1)",
        "Y[,1] Y[,3] Y[,2]\n1 3 2\n4 6 5\nEND\n\nFrom table 2.",
    ] {
        assert_eq!(read(text, "Y"), expected, "{text}");
    }
    let cube = read("list(A = structure(.Data = 1:12, .Dim = c(2, 3, 2)))", "A");
    assert_eq!(
        cube.values,
        [1, 7, 3, 9, 5, 11, 2, 8, 4, 10, 6, 12].map(f64::from)
    );
}

#[test]
fn reads_missing_values_factors_and_sets_of_inits() {
    let x = read("x <- c(NA, \u{2212}1.5E+1, TRUE, rep(0, 2), 3:2)", "x").values;
    assert!(x[0].is_nan());
    assert_eq!(x[1..], [-15.0, 1.0, 0.0, 0.0, 3.0, 2.0]);
    let arm = read(
        "arm <- structure(2:1, levels = c('old', 'new'), class = 'factor')",
        "arm",
    );
    assert_eq!(arm.levels.unwrap(), ["old", "new"]);
    for text in [
        "list(a = 1)\nlist(a = 2)",
        "inits <- list(list(a = 1), list(a = 2))",
    ] {
        let sets = read_inits(text).unwrap();
        assert_eq!(
            sets.iter()
                .map(|set| set["a"].values[0])
                .collect::<Vec<_>>(),
            [1.0, 2.0]
        );
    }
}

#[test]
fn what_could_be_misread_is_refused() {
    for (text, mention) in [
        ("\n", "no values"),
        ("x <- sqrt(2)", "never run"),
        ("x <- 1,5", "new line"),
        ("x <- 2 * 3", "new line"),
        ("x <- 1\n-2", "line 2"),
        ("x <- c(1 2)", "comma"),
        ("x <- c(1, '2')", "mixes"),
        ("x <- 1\ny c(1, 2)", "line 2"),
        ("x <- 1\nx <- 2", "twice"),
        ("x <- 1:1e12", "limit"),
        ("list(x = 1, 5)", "no name"),
        (
            "list(x = structure(.Data = c(1, 2, 3), .Dim = c(2, 2)))",
            "2 x 2",
        ),
        (
            "list(x = structure(.Data = 1:4, .dim = c(2, 2)))",
            "not understood",
        ),
        ("x[] y[]\n1 2\n3\n5 6\nEND", "line 3"),
        ("x[,1e15]\n1\nEND", "limit"),
        ("x,y\n1,2", "read.csv"),
        (&format!("x <- {}", "c(".repeat(100_000)), "limit"),
    ] {
        let shown = read_data(text).expect_err(text).render(text);
        assert!(shown.contains(mention), "{shown}");
    }
}

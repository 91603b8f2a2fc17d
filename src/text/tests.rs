//! Tables in the forms that people save them in.

use proptest::prelude::*;

use super::Table;
use crate::error::Result;

fn columns(text: &str) -> Result<[Vec<f64>; 2]> {
    let table = Table::parse("t.csv", text, &["x", "density"])?;
    Ok([table.numbers("x")?, table.numbers("density")?])
}

#[test]
fn every_saved_form_gives_the_same_numbers() {
    for text in [
        "x,density\n0.5,1.25\n2,-0.003",
        "  x   density \n 0.5\t 1.25\n\n 2  -3e-3\n",
        "x\t\tdensity\n0.5\t1.25\n2\t\t-3.0D-03\n",
        "x;density\n0,5;1,25\n2;\u{2212}3,0E-03\n;\n",
        "x density\n0,5 1,25\n2 -0,003\n",
        "x\tdensity\n0,500\t1,250\n2,000\t-0,003\n",
        "x,density\n\"0,5\",\"1,25\"\n2,\"-0,003\"\n",
        "# x,density\n0.5,1.25\n2,-0.003\n",
        "# x density\n5.0e-01 1.25e+00\n2.0e+00 -3.0e-03\n# the end\n",
        "# x,density\n0.5 1.25\n2 -0.003\n",
        "# a wave\n#x density\n# -----\n0.5, 1.25\n2, -0.003\n",
        "# x density\n0,5 1,25\n2 -0,003\n",
        "# density x\nx density\n0.5 1.25\n2 -0.003\n",
        "sep=;\nx;density\n0,5;1,25\n2;-0,003\n",
        "\"sep=:\"\nx:density\n0.5:1.25\n2:-0.003\n",
        "\"a; b, c\", \"X\" , 'density'\n\"one\ntwo\", 0.5, 1.25\n\"5\"\"\", 2, -0.003\n",
        "\"the run\" \"x\" \"density\"\n\"\" 0.5 1.25\n\"b c\" 2 -0.003\n",
        "density against x\nRun 3,,\n\nx,density,\n0.5,1.25,\n2,-0.003\n",
        "```csv\nx,density\n0.5,1.25\n2,-0.003\n```\n",
        "run,x,density\na,0.5,1.25\nrun,x,density\nb,2,-0.003\n",
        "run,x,density\nmean,0.5,1.25\nmean,2,-0.003\n",
        "x,density\n0.5,1.25\nx,density\n2,-0.003\n",
        "ratio,x,density\n#DIV/0!,0.5,1.25\n#N/A,2,-0.003\n",
        "#,x,density\n1,0.5,1.25\n####,2,-0.003\n",
    ] {
        assert_eq!(columns(text), Ok([vec![0.5, 2.0], vec![1.25, -0.003]]), "{text}");
    }
}

#[test]
fn a_mark_before_three_digits_is_read_as_the_file_shows() {
    for (text, density) in [
        ("# x density\n0,5 100", 100.0),
        ("x,density\n1,1.234", 1.234),
        ("x;density\n0,5;1,234", 1.234),
        ("x;density\n0.5;1.234", 1.234),
        ("x;density\n1.000,5;1.234", 1234.0),
        ("x,density\n0.5,\"1,234\"", 1234.0),
        ("x;density\n1;1\u{a0}234,5", 1234.5),
    ] {
        assert_eq!(columns(text).unwrap()[1], [density], "{text}");
    }
}

#[test]
fn what_is_wrong_or_ambiguous_is_refused_with_its_line() {
    for (text, words) in [
        ("x,density\n1,2\n#DIV/0!,3\n", "t.csv:3: `#DIV/0!` in the column x"),
        ("# x density\n#WERT! #NV\n1 2\n", "t.csv:2: `#WERT!`"),
        ("x,density,note\n1,2,\"a\nb\"\n2,3 kg,c\n", "t.csv:4: `3 kg`"),
        ("x\tdensity\n1\t1,234\n", "t.csv:2: `1,234` in the column density could be 1.234 or 1234"),
        ("x;density\n0,5;1.234\n", "could be 1.234 or 1234"),
        ("x;density\n1;1.234\n", "could be 1.234 or 1234"),
        (
            "x,density\n0,5,1,25\n",
            "t.csv:2: this row has 4 cell(s), but the header on line 1 has 2",
        ),
        ("x T density\n1 2 3\n2 3\n", "t.csv:3: this row has 2"),
        ("x,density,density\n1,2,3\n", "several columns `density`"),
        ("# x density T\n# density against x\n1 2 3\n", "line 1 and line 2"),
        ("x;densty\n1;2\n", "it has x, densty. Did you mean `densty`?"),
        ("1.0e0,2\n3,4\n", "no header"),
        ("", "no header"),
    ] {
        let message = columns(text).expect_err(text).to_string();
        assert!(message.contains(words), "{text}: {message}");
    }
}

#[test]
fn rows_that_are_no_data_are_left_out_aloud() {
    let table =
        Table::parse("t.csv", "run,3\nx,density\nm,kg/m3\n1,NA\nTotal,3\n", &["x"]).unwrap();
    assert!(table.numbers("x") == Ok(vec![1.0]) && table.numbers("density").unwrap()[0].is_nan());
    let places: Vec<_> = table.warnings.iter().map(|warning| &warning[..8]).collect();
    assert_eq!(places, ["t.csv:1:", "t.csv:3:", "t.csv:5:"]);
}

proptest! {
    #[test]
    fn any_text_gives_whole_columns_or_a_printable_refusal(
        pieces in prop::collection::vec(
            prop::sample::select(&["x", "density", "1", "234", ",", ";", ".", " ", "\t", "\n", "\n", "\"", "'", "#", "\u{2212}", "\u{a0}", "sep="][..]),
            0..40,
        )
    ) {
        match columns(&pieces.concat()) {
            Ok([x, density]) => prop_assert_eq!(x.len(), density.len()),
            Err(error) => prop_assert!(!error.to_string().contains(char::is_control)),
        }
    }
}

#[test]
fn a_time_is_shown_without_the_rounding_of_its_unit() {
    assert_eq!(super::tidy(20.0 * 1e-6).to_string(), "0.00002");
}

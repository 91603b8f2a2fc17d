//! `--set`, and changing the scheme or the model by one key.

use super::*;

fn setting(case: &Case, key: &str) -> Option<String> {
    case.settings().into_iter().find(|setting| setting.0 == key).map(|setting| setting.1)
}

#[test]
fn values_are_toml_or_bare_words() {
    for (argument, key, expected) in [
        ("scheme.method=direct", "scheme.method", "\"direct\""),
        ("Scheme.Method = 'Micro_Macro'", "scheme.method", "\"micro-macro\""),
        ("collision.knudsen=1e-8", "collision.knudsen", "1e-8"),
        ("collision.knudsen=1 + X**2", "collision.knudsen", "\"1 + x^2\""),
        ("time.end=.5", "time.end", "0.5"),
        ("velocity.points=[48, 24]", "velocity.points", "[48, 24]"),
        ("initial[1].velocity.0=1/4", "initial.1.velocity", "[0.25, 0.0]"),
        ("output.distribution=True", "output.distribution", "true"),
        ("title=2019", "title", "\"2019\""),
    ] {
        let case = accepted(example("mixed_eps"), &[argument]);
        assert_eq!(setting(&case, key).as_deref(), Some(expected), "{argument}");
        assert_reads_back(&case);
    }
}

#[test]
fn a_lone_table_that_is_set_has_the_number_zero() {
    let case =
        accepted(example("sod"), &["initial={density=1, temperature=1}", "initial.0.density=2"]);
    assert_eq!(setting(&case, "initial.0.density").as_deref(), Some("2.0"));
}

#[test]
fn a_cfl_number_replaces_the_files_step() {
    let case = accepted(example("sod"), &["time.cfl=0.3"]);
    assert_eq!(case.time.step, crate::case::Step::Cfl(0.3));
}

#[test]
fn mistakes_name_the_argument() {
    for (argument, words) in [
        ("time.end", "write it as table.key=VALUE"),
        ("time.end=", "the value is missing"),
        ("time.ned=1", "did you mean `end`?"),
        ("knudsen=1", "`collision.knudsen`"),
        ("time.end=0,5", "decimal comma"),
        ("initial.density=1", "pick an entry by its number"),
        ("time.end.x=1", "is a single value"),
        ("domain.x=[0, pi]", "need quotes"),
    ] {
        let message = refusal(example("mixed_eps"), &[argument]);
        assert!(message.starts_with(&format!("--set {argument}: ")), "{message}");
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn one_key_swaps_the_model_or_the_scheme() {
    for name in ["mixed_eps", "landau_sod"] {
        for model in ["boltzmann", "landau", "bgk", "es-bgk", "shakhov", "none"] {
            for method in ["micro-macro", "penalized", "direct"] {
                let swaps = [format!("collision.model={model}"), format!("scheme.method={method}")];
                let case = accepted(example(name), &[&swaps[0], &swaps[1], "scheme.time_order=2"]);
                assert_eq!(setting(&case, "collision.model"), Some(format!("\"{model}\"")));
                assert_reads_back(&case);
            }
        }
    }
    assert_reads_back(&accepted(CHANNEL, &["collision.model=boltzmann"]));
    assert_reads_back(&accepted(example("mixed_eps"), &["velocity.dims=3"]));
}

#[test]
fn keys_of_the_replaced_model_become_notes() {
    let case = accepted(example("landau_sod"), &["collision.model=bgk"]);
    let [note] = case.notes() else { panic!("{:?}", case.notes()) };
    assert!(note.ends_with("collision.gamma is ignored: the model \"bgk\" does not use it"));
    assert_eq!(setting(&case, "collision.gamma"), None);
}

#[test]
fn every_scheme_takes_a_homogeneous_case() {
    for method in ["micro-macro", "penalized", "direct"] {
        let swap = format!("scheme.method={method}");
        let case = accepted(example("smooth_kinetic"), &["domain.cells=1", &swap]);
        assert_eq!(case.problem().mesh.cell_count(), 1);
    }
}

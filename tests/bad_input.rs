//! Each file in bad_input/ starts with the message that it must produce.

use std::fs;

use crate::common::{Job, repository};

#[test]
fn each_bad_case_gets_its_message() {
    let files: Vec<_> = fs::read_dir(repository("tests/bad_input")).unwrap().collect();
    assert!(files.len() > 40);
    let mut wrong = Vec::new();
    for file in files.into_iter().map(Result::unwrap) {
        let text = fs::read_to_string(file.path()).unwrap();
        let expected = text.lines().next().unwrap().replacen("# ", "error: ", 1);
        let job = Job::command(&["check", file.file_name().to_str().unwrap()]);
        fs::write(job.home.path().join(file.file_name()), text).unwrap();
        let outcome = job.attempt();
        if outcome.status != Some(2) || outcome.stderr.lines().next() != Some(&expected) {
            wrong.push(format!("expected {expected}\n     got {}", outcome.stderr));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn several_ranks_give_one_message_and_write_nothing() {
    let text = fs::read_to_string(repository("tests/bad_input/density_negative.toml")).unwrap();
    let job = Job::text(&text).ranks(3);
    job.attempt().assert_fails(2, &["input.toml:8:", "at x = 0.75", "8 | density = \"0.7 - x\""]);
    assert!(!job.output("").exists());
}

#[test]
fn a_missing_file_named_after_a_bundled_case_says_how_to_get_it() {
    let outcome = Job::command(&["cases/sod.toml"]).attempt();
    outcome.assert_fails(2, &["no such file", "kinetic-hpc example sod > sod.toml"]);
}

//! The examples of docs/case-file.md run, and its tables list the keys that runs resolve.

use std::fs;

use crate::common::{Job, repository};

#[test]
fn the_manuals_examples_run_and_their_keys_are_documented() {
    let manual = fs::read_to_string(repository("docs/case-file.md")).unwrap();
    let examples: Vec<_> =
        manual.split("```").filter_map(|block| block.strip_prefix("toml\n")).collect();
    assert!(examples.len() >= 3);
    for example in examples {
        let job = Job::text(example).run();
        let resolved: toml::Table =
            fs::read_to_string(job.output("case.toml")).unwrap().parse().unwrap();
        assert_eq!(Some(job.last().time()), resolved["time"]["end"].as_float());
        for (name, value) in &resolved {
            let table = value.get(0).unwrap_or(value).as_table();
            for key in table.into_iter().flat_map(toml::Table::keys) {
                assert!(manual.contains(&format!("`{name}.{key}`")), "{name}.{key}");
            }
        }
    }
}

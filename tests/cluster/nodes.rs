//! What a node and its environment offer: cores, vector instructions and libraries.

use std::process::Command;

use crate::common::live::small;

#[test]
fn ranks_on_unlike_nodes_all_take_the_slowest_instructions() {
    // With 16 points the transforms are the fast ones, and with 18 matrices.
    for points in [16, 18] {
        let job = || {
            small(&format!("collision.model=boltzmann; velocity.points={points}; time.end=0.02"))
        };
        let mixed = job().ranks(3).on_rank(1, "export KINETIC_HPC_SIMD=portable");
        let outcome = mixed.attempt();
        assert!(outcome.stdout.contains("portable"), "{outcome:?}");
        job().env("KINETIC_HPC_SIMD", "portable").run().assert_identical(&mixed);
    }
}

#[test]
fn an_absurd_number_of_threads_is_refused_with_its_source() {
    // The last two arguments are `--threads 1`.
    let unnamed = || small("").prelude(r#"set -- "$1" "$2" "$3""#);
    for value in ["100000", "99999999999999999999999", "-1"] {
        let job = unnamed().ranks(2).on_rank(1, &format!("export RAYON_NUM_THREADS={value}"));
        job.attempt().assert_fails(2, &["RAYON_NUM_THREADS", value]);
    }
    let one_core = r#"exec taskset -c "$(taskset -cp $$ | sed 's/.*[ ,-]//')" "$0" "$@""#;
    small("")
        .threads(1000)
        .prelude(one_core)
        .attempt()
        .assert_fails(2, &["--threads", "at most 256"]);
    small("").env("RAYON_NUM_THREADS", "100000").run();
    unnamed().env("SLURM_CPUS_PER_TASK", "100000").run();
}

/// Cargo gives tests a search path that the program's users do not have.
#[test]
fn the_program_finds_its_libraries_by_itself() {
    let program = env!("CARGO_BIN_EXE_kinetic-hpc");
    let outcome =
        Command::new(program).arg("example").env_remove("LD_LIBRARY_PATH").output().unwrap();
    assert!(outcome.status.success(), "{outcome:?}");
}

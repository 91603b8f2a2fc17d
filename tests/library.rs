//! The Rust interface.

use kinetic_hpc::{Case, Error, Simulation};

use crate::common::{Job, repository};

#[test]
fn a_simulation_has_the_bits_of_the_program_in_the_order_of_its_files() {
    for (name, [key, value], wall) in [
        ("cavity", ["domain.cells", "[6, 4]"], "top"),
        ("cylinder", ["steady.tolerance", "0.01"], "body"),
    ] {
        let job = Job::case(name).set(&format!("{key}={value}")).run();
        let case = Case::read(repository(&format!("cases/{name}.toml"))).unwrap();
        let mut simulation = Simulation::new(&case.set(key, value).unwrap()).unwrap();
        simulation.run().unwrap();
        let (fields, load) = (simulation.fields(), simulation.load(wall, "force_x").unwrap());
        for name in ["density", "heat_flux_y", "x"] {
            assert_eq!(
                Vec::from_iter(fields.get(name).unwrap().iter().copied()),
                job.last().get(name)
            );
        }
        let [value, error] = job.load(wall, "force_x");
        assert!(
            (load.value / value - 1.0).abs() < 1e-15
                && (load.error.unwrap() / error - 1.0).abs() < 1e-12
        );
        assert_eq!(simulation.warnings().len(), job.stderr().lines().count());
    }
}

#[test]
fn it_steps_to_the_end_and_leaves_the_process_as_it_was() {
    let variables = Vec::from_iter(std::env::vars_os());
    let case = Case::read(repository("cases/sod.toml")).unwrap();
    let case =
        case.set_all([("domain.cells", 10.0), ("time.end", 0.01), ("time.dt", 0.004)]).unwrap();
    let mut simulation = Simulation::new(&Case::from_toml(&case.to_toml()).unwrap()).unwrap();
    let steps = [(); 4].map(|()| (simulation.step().unwrap(), simulation.time()));
    assert_eq!(steps, [(true, 0.004), (true, 0.008), (false, 0.01), (false, 0.01)]);
    assert_eq!(simulation.fields().get("density").unwrap().shape(), [10]);
    assert!(std::env::vars_os().eq(variables) && std::panic::catch_unwind(|| panic!()).is_err());
}

#[test]
fn a_mistake_or_a_failure_is_an_error_with_the_programs_message() {
    let case = Case::read(repository("cases/cavity.toml")).unwrap();
    assert!(
        matches!(case.set("domain.cels", 4), Err(Error::Input(text)) if text.contains("cells"))
    );
    let case = case.set_all([("domain.cells", 4), ("steady.iterations", 2)]).unwrap();
    let mut simulation = Simulation::new(&case).unwrap();
    let failure = simulation.run().unwrap_err();
    assert!(failure.to_string().contains("not converged") && simulation.step() == Err(failure));
}

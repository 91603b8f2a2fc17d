//! What stays as it is, to round-off.

use crate::common::gmsh::{Cells, Mesh, SIDES};
use crate::common::largest;

fn meshes() -> [Mesh; 2] {
    [Mesh::new(2, Cells::Mixed, 4).bent(), Mesh::new(3, Cells::Mixed, 2).bent()]
}

#[test]
fn a_uniform_flow_stays_uniform() {
    let (flow, rest) =
        ("density=1, velocity=[0.3, -0.2], temperature=1", "density=1, temperature=1");
    for mesh in meshes() {
        for (side, gas, method) in [
            (&format!("{{type='inflow', {flow}}}")[..], flow, "direct"),
            ("'outflow'", flow, "penalized"),
            ("'wall'", rest, "penalized"),
        ] {
            // Collisions would move a sampled Maxwellian to the one that has its discrete moments.
            let settings =
                format!("initial=[{{{gas}}}]; scheme.method={method}; collision={{model='none'}}");
            let job = mesh.job(side).set(&settings).run();
            let snapshots = job.snapshots();
            let change = snapshots[0].distance(mesh.dims, snapshots.last().unwrap());
            println!("{side} in {}D: {change:.1e}", mesh.dims);
            assert!(snapshots.len() > 1 && change < 1e-13, "{side} in {}D: {change:e}", mesh.dims);
        }
    }
}

#[test]
fn a_closed_vessel_keeps_its_mass() {
    for (mesh, method) in meshes().into_iter().zip(["direct", "penalized"]) {
        let job = mesh.job("'wall'").set(&format!(
            "scheme.method={method}; time.end=0.1; boundary.left=specular; \
             boundary.right={{type='wall', temperature='1.1 + 0.1*sin(20*t + y)', accommodation=0.6}}; \
             boundary.top={{type='wall', temperature='adiabatic'}}"
        ));
        let history = job.run().history();
        let mass = history.get("mass_mf");
        let change = largest(mass.iter().map(|now| now / mass[0] - 1.0));
        println!("{}D: {change:.1e}", mesh.dims);
        assert!(change < 1e-13);
        assert_eq!(largest(history.get("mass_supplied").iter().copied()), 0.0);
        for total in ["momentum_x_mf", "momentum_y_mf", "energy_mf"] {
            assert!(history.drift(total) < 1e-13, "{total}");
        }
    }
}

/// Without the projection, nothing but the walls' own fluxes keeps the totals of f.
#[test]
fn oblique_mirrors_and_adiabatic_walls_take_no_mass_or_heat() {
    for mesh in meshes() {
        for side in ["'specular'", "{type='wall', temperature='adiabatic', accommodation=0.7}"] {
            let job = mesh.job(side).set("collision={model='none', conserve=false}; time.end=0.05");
            let history = job.run().history();
            for total in ["mass_mf", "energy_mf"].map(|name| history.get(name)) {
                let change = largest(total.iter().map(|now| now / total[0] - 1.0));
                assert!(change < 1e-13, "{side} in {}D: {change:e}", mesh.dims);
            }
            for name in &SIDES[..2 * mesh.dims] {
                assert!(history.last(&format!("{name}_heat_flow")).abs() < 1e-13);
            }
        }
    }
}

#[test]
fn every_collision_model_conserves_and_agrees_between_the_methods() {
    let mesh = Mesh::new(2, Cells::Mixed, 2).bent();
    for model in ["bgk", "es-bgk", "shakhov", "boltzmann", "landau"] {
        let [direct, penalized] = ["direct", "penalized"].map(|method| {
            let job = mesh.job("'wall'").set(&format!(
                "collision.model={model}; collision.knudsen=0.5; scheme.method={method}; \
                 velocity.points=24; velocity.max=7; initial.0.temperature=[1.3, 0.8]; time.end=0.05"
            ));
            let job = job.run();
            for total in ["mass_mf", "momentum_x_mf", "energy_mf"] {
                assert!(job.history().drift(total) < 1e-13, "{model}, {method}: {total}");
            }
            job
        });
        let gap = direct.last().distance(2, &penalized.last());
        assert!(gap < 1e-3, "{model}: {gap:e}");
    }
}

//! Errors against exact solutions.

use crate::common::gmsh::{Cells, Mesh, box_job};
use crate::common::{Job, Table, largest, repository};

/// A Gaussian cloud that expands freely stays Maxwellian. Its variance is `CLOUD + t^2`.
const CLOUD: f64 = 0.5;
const CENTRE: [f64; 3] = [0.3, 0.4, 0.45];

/// The mean error of the density in that cloud, and the number of cells.
pub fn cloud(dims: usize, job: impl Fn(&str) -> Job, settings: &str) -> (f64, f64) {
    let gas = |t: &str| {
        let variance = format!("({CLOUD} + {t}^2)");
        let ways: Vec<_> =
            "xyz".chars().zip(CENTRE).take(dims).map(|(x, c)| format!("({x} - {c})")).collect();
        let velocity: Vec<_> = ways.iter().map(|way| format!("{way}*{t}/{variance}")).collect();
        format!(
            "density = '({CLOUD}/{variance})^({dims}/2) * exp(-({}^2)/(2*{variance}))', \
             velocity = {velocity:?}, temperature = '{CLOUD}/{variance}'",
            ways.join("^2 + ")
        )
    };
    let job = job(&format!("{{ type = 'inflow', {} }}", gas("t")));
    let job =
        job.set(&format!("initial=[{{ {} }}]; collision={{model='none'}}; time.end=0.2", gas("0")));
    let job = job.set("velocity.max=4.6; scheme.method=direct").set(settings).run();
    let last = job.last();
    let variance = CLOUD + last.time().powi(2);
    let exact = |point: &[f64; 3]| {
        let square: f64 = (0..dims).map(|k| (point[k] - CENTRE[k]).powi(2)).sum();
        (CLOUD / variance).powf(0.5 * dims as f64) * (-0.5 * square / variance).exp()
    };
    let (centres, density, volume) = (last.centres(dims), last.get("density"), last.get("volume"));
    let errors = (0..volume.len()).map(|k| volume[k] * (density[k] - exact(&centres[k])).abs());
    (errors.sum(), volume.len() as f64)
}

pub fn assert_second_order(dims: usize, [coarse, fine]: [(f64, f64); 2]) {
    let order = dims as f64 * (coarse.0 / fine.0).ln() / (fine.1 / coarse.1).ln();
    println!("order {order:.2}, from {coarse:?} to {fine:?}");
    assert!(order > 1.8);
}

fn converges(dims: usize, sizes: [usize; 2], settings: &str) {
    let error = |n| cloud(dims, |side| Mesh::new(dims, Cells::Simplices, n).job(side), settings);
    assert_second_order(dims, sizes.map(error));
}

#[test]
fn triangles_are_of_second_order() {
    converges(2, [8, 16], "");
}

/// Collisions leave a Maxwellian alone.
#[test]
fn triangles_are_of_second_order_under_the_penalty() {
    converges(2, [8, 16], "scheme.method=penalized; collision={model='bgk', knudsen=1e-4}");
}

#[test]
#[ignore = "takes several seconds"]
fn tetrahedra_are_of_second_order() {
    converges(3, [3, 6], "scheme.method=penalized; time.end=0.05");
}

#[test]
#[ignore = "it takes a minute"]
fn finer_simplices_are_of_second_order() {
    converges(2, [16, 32], "");
    converges(3, [6, 12], "scheme.method=penalized; time.end=0.05");
}

#[test]
#[ignore = "takes from ten seconds to a minute"]
fn a_shock_tube_on_triangles_hardly_overshoots() {
    let strip = Mesh::of(
        "channel",
        2,
        "-format msh22 -setnumber n 3 -setnumber length 10 -setnumber triangles 1",
    );
    let strip = strip.moved(|[x, y, z]| [x / 10.0, y / 10.0, z]);
    let job = Job::case("sod").set(
        "domain={mesh='mesh.msh'}; velocity.points=20; velocity.max=6; collision={model='bgk', knudsen=1e-5}; \
         boundary={inlet='outflow', outlet='outflow', wall='specular', symmetry='specular'}; \
         scheme={method='penalized'}; time={end=0.2}",
    );
    std::fs::write(job.home.path().join("mesh.msh"), strip.bytes).unwrap();
    let (job, exact) = (job.run(), Table::read(&repository("tests/data/sod_euler.csv")));
    let (x, density) = (job.last().get("x"), job.last().get("density"));
    let errors =
        x.iter().zip(&density).map(|(x, ours)| ours - exact.get("density")[(100.0 * x) as usize]);
    let error = errors.map(f64::abs).sum::<f64>() / x.len() as f64;
    let beyond = largest(density.iter().map(|density| density - density.clamp(0.125, 1.0)));
    let [fastest, plateau] =
        [job.last().get("velocity_x"), exact.get("velocity_x").to_vec()].map(largest);
    println!(
        "mean error {error:.2e}, {beyond:.2e} beyond the two states, speed {fastest:.3} for {plateau:.3}"
    );
    assert!(fastest < 1.05 * plateau);
    // The bound on the error is that of the paper's own scheme on 100 cells.
    assert!(error < 1.5e-2 && beyond < 5e-3);
}

#[test]
fn gas_expands_into_empty_cells() {
    for (dims, collision) in
        [(2, "{model='none'}"), (2, "{model='bgk', knudsen=0.01}"), (3, "{model='bgk', knudsen=1}")]
    {
        let job = Mesh::new(dims, Cells::Mixed, 12 / dims / (dims - 1)).job("'vacuum'").set(
            &format!("collision={collision}; initial.0.density=if(x < 0.5, 1, 0); time.end=0.2"),
        );
        let job = job.run();
        assert!(job.last().get("density").iter().all(|density| (1e-4..1.0).contains(density)));
        assert!(job.history().drift("mass_mf") < 1e-13);
    }
}

/// In free flight, a gas sends the mass `density sqrt(T/(2 pi))` through a unit area.
#[test]
fn a_vacuum_takes_the_flux_of_effusion() {
    let job = box_job(1, 4, "'vacuum'").set(
        "boundary.left={type='inflow', pressure=2, temperature=1}; collision={model='none'}; \
         initial=[{density=1, temperature=1}]; velocity.points=[32, 8]; time.end=20",
    );
    let flow = job.run().history().last("right_mass_flow");
    assert!((flow * (0.5 * std::f64::consts::PI).sqrt() - 1.0).abs() < 0.006, "{flow}");
}

//! Results do not depend on the number of ranks or threads.

use crate::common::{Job, some};

#[test]
#[ignore = "takes from ten seconds to a minute"]
fn the_main_case_is_the_same_on_64_ranks() {
    let job = || Job::case("mixed_eps").set("output.distribution=true");
    job().run().assert_identical(&job().ranks(64).run());
}

#[test]
fn the_main_case_is_the_same_on_any_ranks_and_threads() {
    let job = || Job::case("mixed_eps").set("time.end=0.01; output.distribution=true");
    let alone = job().run();
    for (ranks, threads) in [(1, 2), (2, 1), (3, 2), (7, 1)] {
        alone.assert_identical(&job().ranks(ranks).threads(threads).run());
    }
}

#[test]
fn ranks_may_be_narrower_than_the_stencil_or_have_no_cells() {
    let sides = [
        "",
        "boundary.left=specular; boundary.right={type=\"inflow\", density=1, velocity=[-0.5, 0], temperature=1}",
    ];
    for (method, sides) in ["micro-macro", "penalized"]
        .into_iter()
        .flat_map(|method| sides.map(|sides| (method, sides)))
    {
        let choice = format!(
            "scheme.method={method}; scheme.time_order=2; scheme.reconstruction=weno5; {sides}"
        );
        let job = || {
            Job::case("smooth_fluid")
                .set("domain.cells=5; velocity.points=16; time.dt=5e-3; output.every=1")
                .set(&choice)
        };
        job().run().assert_identical(&job().ranks(6).run());
    }
}

#[test]
fn each_scheme_and_field_is_the_same_on_three_ranks() {
    for (case, choice) in some(
        5,
        [
            ("landau_sod", ""),
            ("landau_sod", "scheme.method=penalized; collision.conserve=false"),
            ("landau_smooth", "scheme.method=direct; scheme.reconstruction=upwind"),
            (
                "landau_sod",
                "scheme.method=penalized; scheme.time_order=2; scheme.reconstruction=upwind; \
             collision.knudsen=0.01; time.dt=4e-3; boundary.left=wall; boundary.right=specular",
            ),
            ("vlasov_ampere", ""),
            ("vlasov_ampere", "scheme.method=direct; field.solver=poisson"),
            (
                "vlasov_boltzmann",
                "collision.model=landau; field.solver=poisson; scheme.time_order=2",
            ),
        ],
    ) {
        let job = || Job::case(case).set("domain.cells=13; time.end=0.02").set(choice);
        job().run().assert_identical(&job().ranks(3).run());
    }
}

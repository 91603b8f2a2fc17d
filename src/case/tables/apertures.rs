//! What each opening that holds a pressure needs to know of the whole case.

use std::sync::Arc;

use crate::boundary::{Ambient, Aperture, Beyond, hydraulic_size};
use crate::equation::Problem;
use crate::mesh::Face;
use crate::physics::Each;
use crate::velocity::Conserved;

pub fn with_apertures(problem: &Problem) -> Problem {
    let whole = Arc::new(problem.clone());
    let solid = || {
        let sides = problem.sides();
        sides.filter(|(_, side)| !side.holds_pressure() && side.beyond() != Beyond::Mirrored)
    };
    let openings = problem.sides().filter(|(_, side)| side.holds_pressure());
    let aperture = |(boundary, _)| {
        let whole = whole.clone();
        let size = hydraulic_size(&problem.mesh, boundary, solid().map(|(other, _)| other));
        let ambient = Arc::new(move |face: &Face, time, scales: Option<&Each<f64>>| {
            ambient(&whole, boundary, face, time, scales)
        });
        (boundary, Aperture { size, ambient })
    };
    let apertures: Vec<_> = openings.map(aperture).collect();
    problem.changed(&|mut own| {
        for (boundary, aperture) in &apertures {
            let side = &mut own.boundaries[*boundary];
            *side = side.as_ref().and_then(|side| side.with_aperture(aperture)).or(side.take());
        }
        own
    })
}

fn ambient(
    problem: &Problem,
    boundary: usize,
    face: &Face,
    time: f64,
    scales: Option<&Each<f64>>,
) -> Ambient {
    // A trace of each species gives an empty opening a sound speed.
    const TRACE: f64 = 1e-100;
    let gases = problem.each().enumerate().map(|(number, own)| {
        let side = own.boundaries[boundary].as_ref();
        let gas = side.and_then(|side| match scales {
            Some(scales) => side.scaled_gas(face, time, scales[number]),
            None => side.gas(face, time),
        });
        let mut gas = gas.unwrap_or_default();
        gas.density = gas.density.max(TRACE);
        (gas, own.grid.freedoms())
    });
    let moments = gases.clone().map(|(gas, freedoms)| Conserved::of_gas(gas, freedoms));
    let rates = problem.stress_rates(moments, face.centre);
    let (mut density, mut pressure, mut energy, mut viscosity) = (0.0, 0.0, 0.0, 0.0);
    for ((gas, freedoms), rate) in gases.zip(rates) {
        let partial = gas.density * gas.temperature;
        density += gas.density;
        pressure += partial;
        energy += partial * freedoms as f64;
        viscosity += partial / rate;
    }
    Ambient {
        temperature: pressure / density,
        freedoms: energy / pressure,
        stress_rate: pressure / viscosity,
        is_mixture: problem.members().len() > 1,
    }
}

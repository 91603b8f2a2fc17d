//! Walls and mirrors beside cells of many free paths, imposed weakly (Nitsche 1971).
//!
//! The molecules that a wall sends back answer any error in the extrapolated gas at the thermal speed.
//! Here they answer it only as fast as the gas diffuses across half a cell. With `F_c` the flux of the
//! extrapolated gas, brought to rest along the normal, and `F_b` that of the condition, the flux is
//! `F_c + w (F_b - F_c)`. Maxwell's slip and Smoluchowski's jump are `F_b = F_c`, whatever w is.

use std::f64::consts::TAU;

use super::hybrid::upwinding;
use super::stencils::Link;
use super::surroundings::Surroundings;
use crate::boundary::{Boundary, Surface};
use crate::mesh::{Point, dot};
use crate::simd::loops::update;
use crate::velocity::{Conserved, Fluxes, Maxwellian, Primitive, VelocityGrid};

/// What a Knudsen layer adds to Maxwell's slip, creep and jump, at full accommodation (Loyalka 1968, 1971).
const SLIP: f64 = 0.1366;
const CREEP: f64 = 0.5;
const JUMP: f64 = 0.1621;

/// A cell resolves the Knudsen layer if a free path is this many times the way from its centre to the wall.
const RESOLVED: f64 = 3.0;

/// A wall that keeps more of the molecules than this is like an opening.
const MOST_STICKING: f64 = 0.1;

/// The boundary face of `link`, beside a cell that has these surroundings if the flux is hybrid.
pub fn surface<'a>(
    grid: &'a VelocityGrid,
    link: &'a Link,
    time: f64,
    cell: Option<&Surroundings>,
) -> Surface<'a> {
    // Twice theta convects what enters upwind.
    let grip = |cell| (2.0 * upwinding([cell; 2], link.face.normal, link.distance())).min(1.0);
    Surface { grip: cell.map_or(1.0, grip), ..Surface::new(grid, &link.face, time) }
}

/// The closure of one face. It is linear in the gas on that face.
pub struct WeakWall {
    /// That of the cell, sliding along the face.
    gas: Primitive,
    velocity: Point,
    upwinding: f64,
    /// How fast the gas crosses half the cell, over how fast molecules reach the wall.
    paths: f64,
    /// The share of the Knudsen layer that the cell does not resolve.
    unresolved: f64,
    /// Of the momentum along the face, and of the heat.
    accommodations: [f64; 2],
    prandtl: f64,
    is_permeable: bool,
}

impl WeakWall {
    /// `None` at an opening, and beside a cell that resolves the Knudsen layer.
    pub fn new(condition: &Boundary, link: &Link, time: f64, cell: &Surroundings) -> Option<Self> {
        let (face, fluid, distance) = (&link.face, cell.fluid, 0.5 * link.distance());
        let paths = fluid.viscosity * (fluid.density / fluid.pressure).sqrt() / distance;
        let unresolved = 1.0 - (paths / RESOLVED).powi(2);
        (unresolved > 0.0 && condition.sticking(face, time) <= MOST_STICKING).then(|| {
            let upwinding = upwinding([cell; 2], face.normal, distance);
            let (across, diffuse) =
                (dot(fluid.velocity, face.normal), condition.reemitted_share(face));
            let velocity = [0, 1, 2].map(|axis| fluid.velocity[axis] - across * face.normal[axis]);
            Self {
                gas: Primitive { density: 1.0, velocity, temperature: cell.temperature },
                velocity: condition.wall_velocity(face, time).unwrap_or_default(),
                upwinding,
                paths: (TAU.sqrt() * paths).max(upwinding),
                unresolved: unresolved * (1.0 - cell.shock).max(0.0),
                accommodations: [diffuse, condition.gas(face, time).map_or(0.0, |_| diffuse)],
                prandtl: fluid.prandtl,
                is_permeable: condition.is_permeable(),
            }
        })
    }

    /// Turns the extrapolated `values` into those on the face, with the condition that `enter` applies.
    /// Leaves in `surplus` a flux at each node, to be added to theirs.
    pub fn close(
        &self,
        Surface { grid, face, .. }: &Surface,
        maxwellian: &mut Maxwellian,
        [values, surplus]: [&mut [f64]; 2],
        enter: impl FnOnce(&mut [f64]),
    ) -> Conserved {
        let (normal, theta) = (face.normal, self.upwinding);
        maxwellian.set(grid, Conserved::of_gas(self.gas, grid.freedoms()), true);
        let crossing = Fluxes::along(grid, values, normal).density();
        let [x, y, z] = normal.map(|part| -crossing * part);
        let stop = Conserved([0.0, x, y, z, 0.0]);
        surplus.copy_from_slice(values);
        maxwellian.add_moments(grid, stop, surplus);
        maxwellian.add_moments(grid, stop * (1.0 - theta), values);
        enter(values);

        let central = Fluxes::along(grid, surplus, normal);
        let answer = Fluxes::along(grid, values, normal) - central;
        // The mass that the wall takes passes whole, and carries its enthalpy.
        let taken = if self.is_permeable { answer.density() } else { 0.0 };
        let enthalpy = taken * (0.5 * grid.freedoms() as f64 + 1.0) * self.gas.temperature;
        let own = Fluxes::of(grid, surplus, self.gas.velocity);
        let [dims, freedoms] = [grid.dims(), grid.freedoms()].map(|count| count as f64);
        let heat_flux = [0, 1, 2]
            .map(|k| own.energy[k] - (0.5 * dims + 1.0) * self.gas.temperature * own.mass[k]);
        let along = |vector: Point| [0, 1, 2].map(|k| vector[k] - dot(vector, normal) * normal[k]);
        let heat = |flux: Conserved| flux.energy() - dot(self.velocity, flux.momentum());
        let ([a, b], speed) = (self.accommodations, (TAU * self.gas.temperature).sqrt());

        let layer = [0, 1, 2].map(|k| {
            CREEP * a * heat_flux[k] / ((dims + 2.0) * speed)
                - SLIP * (1.0 - 0.5 * a) * central.momentum()[k]
        });
        let shear = along([0, 1, 2].map(|k| answer.momentum()[k] + self.unresolved * a * layer[k]));
        let conduction =
            heat(answer) - enthalpy - self.unresolved * JUMP * b * (1.0 - 0.5 * b) * heat(central);
        // The share of the condition's answer that the nodes keep. The rest comes as moments.
        let mix = self.paths.min(1.0).max(1.0 - self.unresolved);
        // A flux that the condition fixes, as a mirror does, has the weight one.
        let weight = |paths: f64, a: f64| {
            let weak = (a / paths + 1.0 + a * (mix - 0.5)).recip().min(1.0);
            1.0 + self.unresolved * (weak - 1.0)
        };
        let conductivity = (freedoms + 2.0) / ((freedoms + 1.0) * self.prandtl);
        // An error in the temperature must not press on the wall, or it would drive a wind.
        let push = theta * theta * dot(answer.momentum(), normal)
            + theta * (1.0 - theta * theta) * 4.0 * self.gas.temperature / speed
                * (crossing - taken);
        let [x, y, z] = [0, 1, 2].map(|k| weight(self.paths, a) * shear[k] + push * normal[k]);
        let energy = weight(self.paths * conductivity.max(1.0), b) * conduction
            + dot(self.velocity, [x, y, z])
            + enthalpy;
        let change = Conserved([taken, x, y, z, energy]);

        update(values, [surplus], move |answered, [central]| central + mix * (answered - central));
        let mut missing = change - answer * mix;
        missing.0[0] = taken * (1.0 - mix);
        surplus.fill(0.0);
        maxwellian.add_moments(grid, missing, surplus);
        let mut flux = central + change;
        flux.0[0] = taken;
        flux
    }
}

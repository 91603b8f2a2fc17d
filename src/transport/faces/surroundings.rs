//! A cell's fluid, as the hybrid flux sees it among its neighbours.

use std::f64::consts::TAU;

use super::stencils::Stencils;
use crate::mesh::{Across, dot};
use crate::transport::fluid::{Fluid, Fluids};

/// Beyond this cell Reynolds number, viscosity no longer decides the profile of the gas that enters at a static
/// pressure, and any would do. Upwinding of this many times its Mach number then evens it out.
const INVISCID: f64 = 20.0;
const MIXING: f64 = 10.0;

/// Swirl turns any radial motion at twice its angular velocity, and viscosity alone would leave those inertial waves
/// undamped from cell to cell. They get the upwinding of a flow that crosses the cell this many times a radian.
const INERTIAL: f64 = 5.0;

/// What the surroundings of all the cells share.
#[derive(Default)]
pub struct Setting {
    /// See [`Surroundings::tightening`].
    pub tightening: f64,
    /// Whether each boundary holds a static pressure.
    pub static_sides: Vec<bool>,
    pub is_axisymmetric: bool,
}

/// A cell's fluid, with what its faces and its neighbours make of it.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Surroundings {
    pub fluid: Fluid,
    /// That which the transported species has in equilibrium with the others.
    pub temperature: f64,
    /// The rate at which viscosity and convection carry the cell's momentum to its neighbours.
    pub drag: f64,
    /// From zero in a cell of many free paths to one where none of its widths spans more than a few.
    pub thinness: f64,
    /// The upwinding that a shock asks for, or swirl, or gas that enters fast at a static pressure.
    pub shock: f64,
    /// The cell Reynolds number of the flow from a side on which the cell has no neighbour.
    pub intake: f64,
    /// Below this theta, the pressures of neighbours are tied more tightly than sound could tie them.
    pub tightening: f64,
}

impl Surroundings {
    pub const SIZE: usize = size_of::<Self>() / 8;

    /// About the relative change of the weights of the cell's fluxes.
    pub fn change_from(&self, then: &Self) -> f64 {
        let drag = (self.drag - then.drag).abs() / (self.drag.min(then.drag) + f64::MIN_POSITIVE);
        drag.min(1.0) * (1.0 - self.thinness.max(then.thinness))
    }

    /// Of the cell `index`. The limiter finds its shock.
    pub fn new(stencils: &Stencils, fluids: Fluids, index: usize, setting: &Setting) -> Self {
        let (fluid, count) = (fluids.cells[index], fluids.constants.len());
        if fluid.viscosity >= Fluid::FREE {
            return Self { fluid, thinness: 1.0, ..Self::default() };
        }
        let (mut drag, mut widest, mut intake, mut mixing) = (0.0, 0.0_f64, 0.0_f64, 0.0_f64);
        for link in stencils.links(index) {
            let crossing = dot(fluid.velocity, link.face.normal).abs();
            drag += link.face.area * (fluid.viscosity / link.distance() + 0.5 * crossing);
            widest = widest.max(link.distance());
            if setting.is_axisymmetric {
                let spin = fluid.velocity[2] / (link.face.centre[1] - link.way[1]);
                mixing =
                    mixing.max(INERTIAL * (spin * link.face.normal[1]).abs() * link.distance());
            }
            let inward = -dot(fluid.velocity, link.face.normal);
            if inward > 0.0 && stencils.is_one_sided(link) {
                let reynolds = inward * link.distance() / fluid.viscosity;
                intake = intake.max(reynolds);
                if matches!(link.face.across, Across::Boundary(side) if setting.static_sides[side])
                {
                    mixing = mixing.max(MIXING * inward / (1.0 + (INVISCID / reynolds).powi(2)));
                }
            }
        }
        let partials = fluids.partials[index * count..].iter().zip(fluids.constants);
        let capacity: f64 = partials.map(|([density, _], constant)| density * constant).sum();
        let paths = TAU * fluid.viscosity.powi(2) * fluid.density / fluid.pressure;
        Self {
            fluid,
            temperature: fluid.pressure * fluids.constants[fluids.species] / capacity,
            drag: drag / stencils.volumes[index],
            thinness: (paths / widest.powi(2)).min(1.0),
            shock: mixing * (fluid.density / fluid.pressure).sqrt(),
            intake,
            tightening: setting.tightening,
        }
    }
}

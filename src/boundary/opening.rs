//! The Maxwellian outside an opening that holds a pressure, from the gas on its face.

use std::collections::HashMap;
use std::sync::Arc;

use super::surface::Surface;
use crate::mesh::{Face, Mesh, difference, dot};
use crate::physics::Each;
use crate::velocity::Primitive;

/// Gas that enters at this sine of the angle to the face, or more, comes in along the normal. A stream
/// that only grazes the opening keeps its direction. In a dense gas the change is spread over all angles.
const GRAZING: f64 = 0.1;

/// From this Peclet number on, the gas outside an outlet is mostly that which has left, brought to
/// the back pressure by a wave that runs upstream.
const CONVECTED: f64 = 10.0;

/// The pressure ratios of the wave that such an outlet sends in. Below 1 the relations of a shock are those of
/// an expansion to third order. The upper end bounds what the noise of a near vacuum can do.
const RATIOS: [f64; 2] = [0.5, 1e4];

/// The Rankine-Hugoniot relations.
struct Shock {
    /// The jump of velocity, over the root of the temperature ahead.
    slowing: f64,
    /// The ratio of the temperatures.
    heating: f64,
}

impl Shock {
    fn new(pressure_ratio: f64, freedoms: f64) -> Self {
        let weight = (freedoms + 1.0) * pressure_ratio + 1.0;
        Self {
            slowing: (pressure_ratio - 1.0) * (freedoms / weight).sqrt(),
            heating: pressure_ratio * (pressure_ratio + freedoms + 1.0) / weight,
        }
    }
}

/// All the species outside an opening, as one gas at rest.
#[derive(Clone, Copy)]
pub struct Ambient {
    /// The pressure over the density.
    pub temperature: f64,
    /// The mean degrees of freedom of a molecule.
    pub freedoms: f64,
    /// The pressure over the viscosity.
    pub stress_rate: f64,
    pub is_mixture: bool,
}

/// At a face and a time, with the scales of its [meters](super::meter::Meter) if they are known.
type AmbientAt = dyn Fn(&Face, f64, Option<&Each<f64>>) -> Ambient + Send + Sync;

/// What an opening needs to know beyond its own keys.
#[derive(Clone)]
pub struct Aperture {
    /// See [`hydraulic_size`].
    pub size: f64,
    pub ambient: Arc<AmbientAt>,
}

/// Twice the area of a boundary over the length of its rim: the width of a slit, or the radius of a
/// hole. The rim is where it meets the boundaries `around`. One that meets none is as large as the mesh.
pub fn hydraulic_size(mesh: &Mesh, boundary: usize, around: impl Iterator<Item = usize>) -> f64 {
    let edges = |boundary: usize| {
        (0..mesh.boundary_len(boundary)).flat_map(move |place| {
            let (cell, index) = mesh.boundary_cell(boundary, place);
            let corners = mesh.outline(cell, index);
            // In 2D an edge is a corner, as deep as the mesh is there.
            let step = usize::from(mesh.dims() == 3);
            (0..corners.len()).map(move |k| {
                let ends = [corners[k], corners[(k + step) % corners.len()]];
                let side = difference(ends[0], ends[1]);
                let mut key = ends.map(|end| end.map(|part| (part as f32 + 0.0).to_bits()));
                key.sort_unstable();
                (key, if step == 1 { dot(side, side).sqrt() } else { mesh.depth(ends[0]) })
            })
        })
    };
    let others: HashMap<_, _> = around.flat_map(edges).collect();
    let rim: f64 = edges(boundary).filter_map(|(key, _)| others.get(&key)).sum();
    let area: f64 = mesh.boundary_faces(boundary).map(|face| face.area).sum();
    if rim > 0.0 && mesh.dims() > 1 { 2.0 * area / rim } else { mesh.longest() }
}

impl Ambient {
    /// The rarefaction parameter `p L / (mu sqrt(2 T))` of a length L.
    pub fn rarefaction(self, length: f64) -> f64 {
        self.stress_rate * length / (2.0 * self.temperature).sqrt()
    }

    pub fn sound_speed(self) -> f64 {
        ((1.0 + 2.0 / self.freedoms) * self.temperature).sqrt()
    }

    /// The gas outside an opening of this `size`. It has the pressure of `given`, and follows the gas
    /// `inside`, but enters no faster than `choke`: no signal from inside could make it do so.
    pub fn follow(
        self,
        surface: &Surface,
        [given, inside]: [Primitive; 2],
        size: f64,
        choke: f64,
    ) -> Primitive {
        let (normal, pressure) = (surface.face.normal, given.density * given.temperature);
        let mut outward = dot(inside.velocity, normal);
        let along = difference(inside.velocity, normal.map(|part| outward * part));
        let (mut kept, mut temperature) = (1.0, given.temperature);
        if outward < 0.0 {
            let grazing = 1.0 + surface.grip * (GRAZING - 1.0);
            kept = (1.0 + outward / (grazing * inside.speed())).max(0.0);
        } else if inside.temperature > 0.0 {
            let peclet = outward * size * self.stress_rate / self.temperature;
            let convected = 1.0 - 1.0 / (1.0 + (peclet / CONVECTED).powi(2));
            // In a dense gas that creeps, nothing else would fix the direction in which it leaves.
            let squareness = (outward / inside.speed().max(f64::MIN_POSITIVE)).powi(2);
            kept -= (1.0 - surface.grip) * (1.0 - convected) * squareness;
            // A species' own pressure says nothing of that of its mixture.
            let ratio = if self.is_mixture {
                1.0
            } else {
                pressure / (inside.density * inside.temperature)
            };
            let shock = Shock::new(ratio.clamp(RATIOS[0], RATIOS[1]), self.freedoms);
            outward -= convected * shock.slowing * inside.temperature.sqrt();
            let warmed =
                (shock.heating * inside.temperature).max(0.25 * surface.grid.spacing(0).powi(2));
            temperature += convected * (warmed - temperature);
        }
        if surface.is_still {
            // Else nothing would fix the direction of a flow that starts here.
            kept = 0.0;
        }
        let outward = outward.max(-choke);
        Primitive {
            density: pressure / temperature,
            velocity: [0, 1, 2].map(|axis| kept * along[axis] + outward * normal[axis]),
            temperature,
        }
    }
}

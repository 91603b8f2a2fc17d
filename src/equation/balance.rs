//! The gas that feeds, pumps and walls would keep in a vessel, as if it were one lump. It is a first guess, and says
//! what kind of flow there will be.

use super::problem::Problem;
use crate::boundary::{Boundary, arrival_speed};
use crate::mesh::{Face, Mesh};
use crate::velocity::Primitive;

/// The times at which the sources of a run are looked at.
const TIMES: usize = 17;

/// What some boundaries exchange in unit time: the mass that they supply, and the volume of gas that they take.
#[derive(Clone, Copy, Default)]
pub struct Lump {
    pub supply: f64,
    pub uptake: f64,
    /// Of the faces that have a temperature, and the integral of that.
    area: f64,
    warmth: f64,
}

impl Lump {
    /// With the most that each supplies until `end`.
    pub fn of<'a>(
        mesh: &Mesh,
        sides: impl Iterator<Item = (usize, &'a Boundary)>,
        end: f64,
    ) -> Self {
        let times =
            || (0..if end > 0.0 { TIMES } else { 1 }).map(|k| end * k as f64 / (TIMES - 1) as f64);
        let most = |value: &dyn Fn(f64) -> Option<f64>| times().filter_map(value).reduce(f64::max);
        let (mut lump, mut taking) = (Self::default(), 0.0);
        for (boundary, side) in sides {
            let fed = most(&|time| side.fed_mass(&mesh.boundary_faces(boundary).next()?, time));
            lump.supply += fed.unwrap_or(0.0);
            for face @ Face { area, .. } in mesh.boundary_faces(boundary) {
                if let Some(gas) = side.gas(&face, 0.0) {
                    (lump.area, lump.warmth) =
                        (lump.area + area, lump.warmth + area * gas.temperature);
                }
                if fed.is_none() && side.is_permeable() {
                    let flux = |time| {
                        side.source(&face, time)
                            .map(|gas| gas.density * arrival_speed(gas.temperature))
                    };
                    lump.supply += area * most(&flux).unwrap_or(0.0);
                    taking += area * side.sticking(&face, 0.0);
                }
            }
        }
        Self { uptake: taking * arrival_speed(lump.temperature()), ..lump }
    }

    pub fn temperature(self) -> f64 {
        self.warmth / self.area
    }
}

impl Problem {
    /// For a run that lasts until `end`, or seeks a steady state if that is zero. `None` unless a wall or a feed
    /// exchanges gas, and some is supplied.
    pub fn balanced_gas(&self, end: f64) -> Option<Primitive> {
        self.sides()
            .find(|(_, side)| side.is_permeable() && (side.is_wall() || side.meter().is_some()))?;
        let lump = Lump::of(&self.mesh, self.sides(), end);
        let temperature = lump.temperature();
        let filling = match end {
            0.0 if lump.uptake > 0.0 => 0.0,
            0.0 => temperature.sqrt() / self.mesh.longest(),
            _ => end.recip(),
        };
        let density = lump.supply / (lump.uptake + filling * self.mesh.total_volume());
        (density > 0.0).then_some(Primitive { density, velocity: [0.0; 3], temperature })
    }
}

//! `[field]`: the electric field of the charges, and a static magnetic one.

use serde::Deserialize;

use super::electrons::BoltzmannElectrons;
use crate::keys::{Checked, DENSITY, Formula, Key, Reader, Sampler, at_all};
use crate::mesh::{Mesh, Point};

#[derive(Deserialize)]
#[serde(rename = "field")]
pub struct FieldKeys {
    solver: Key<FieldSolver>,
    background: Key<Formula>,
    mean_current: Key<MeanCurrent>,
    magnetic: Key<[Formula; 3]>,
    electrons: Key<BoltzmannElectrons>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum FieldSolver {
    Ampere,
    /// As `Ampere`, and each step ends by integrating Gauss's law afresh.
    Poisson,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum MeanCurrent {
    Keep,
    Remove,
}

/// What settles the uniform part of the field, which Gauss's law leaves open.
#[derive(Clone, Debug, PartialEq)]
pub enum Ends {
    /// It starts at zero. It stays so unless the mean current is kept, and drives it.
    Periodic { keeps_current: bool },
    /// The potential of each side, or `None` for a mirror or a side that floats. There is at first no field at those, but two
    /// mirrors share the field of a net charge equally.
    Sides([Option<Formula>; 2]),
}

/// A potential is sampled at this many times. Their spacing is irrational, so that they fall on all phases of any period.
fn times(end: f64) -> impl Iterator<Item = f64> + Clone {
    (0..256).map(move |k| end * (f64::from(k) * 0.618_033_988_749_895).fract()).chain([end])
}

impl Ends {
    /// Each potential that a side holds, as a function of time.
    fn held(&self, mesh: &Mesh) -> impl Iterator<Item = impl Fn(f64) -> f64> + Clone {
        let sides = if let Self::Sides(sides) = self { &sides[..] } else { &[] };
        let places = sides.iter().zip(mesh.bounds()[0]);
        places.filter_map(|(side, x)| {
            side.as_ref().map(|it| move |time| it.at_time([x, 0.0, 0.0], time))
        })
    }

    /// The steepest slope of a potential until the time `end`, over its amplitude.
    fn pace(&self, mesh: &Mesh, end: f64) -> f64 {
        let paces = self.held(mesh).map(|potential| {
            let (values, moment) = (times(end).map(&potential), 1e-9 * end);
            let range = values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min);
            // The lesser of two slopes, so that a jump has none.
            let rise = |time: f64| (potential(time + moment) - potential(time)).abs();
            let steepest =
                times(end).map(|time| rise(time).min(rise(time + moment))).fold(0.0, f64::max);
            if range > 0.0 { 2.0 * steepest / (moment * range) } else { 0.0 }
        });
        paces.fold(0.0, f64::max)
    }
}

#[derive(Clone)]
pub struct Electrostatics {
    pub(super) solver: FieldSolver,
    pub(super) background: Formula,
    pub ends: Ends,
    /// Which sides float.
    pub floating: [bool; 2],
    pub electrons: Option<BoltzmannElectrons>,
    /// The frequency of the sides' potentials. Only Boltzmann electrons leave steps so long that it counts.
    pub pace: f64,
    magnetic: Option<[Formula; 3]>,
}

impl Electrostatics {
    #[cfg(test)]
    pub fn plain(ends: Ends) -> Self {
        let (solver, background) = (FieldSolver::Ampere, Formula::constant(1.0));
        Self {
            solver,
            background,
            ends,
            floating: [false; 2],
            electrons: None,
            pace: 0.0,
            magnetic: None,
        }
    }

    /// `potentials` are those of the two sides of a 1D mesh, and `dims` the velocity's. With ions among the
    /// species, there is no background unless the case gives one.
    pub fn read(
        reader: &mut Reader,
        timed: &Sampler,
        potentials: [Option<Formula>; 2],
        floating: [bool; 2],
        dims: usize,
    ) -> Checked<Self> {
        let sampler = &Sampler { until: None, ..*timed };
        let mut named = reader.species_list.iter().flat_map(|list| &list.named);
        let (has_ions, floats) = (named.any(|it| it.charge > 0.0), floating.contains(&true));
        let (_, keys): (_, FieldKeys) = reader.section()?;
        let solver = reader.choice(&keys.solver, FieldSolver::Ampere)?;
        if floats && solver == FieldSolver::Poisson {
            return Err(reader.fault_at(
                &keys.solver,
                "a side that floats gathers the charge that reaches it, which only \
                    field.solver = \"ampere\" follows",
            ));
        }
        let default = if has_ions { Some(0.0) } else { (!reader.units.is_si()).then_some(1.0) };
        let background = reader
            .profile(&keys.background, DENSITY, default, sampler)?
            .scaled(reader.units.charge());
        let ends = if sampler.mesh.is_periodic(0) {
            let default = if solver == FieldSolver::Poisson {
                MeanCurrent::Remove
            } else {
                MeanCurrent::Keep
            };
            Ends::Periodic {
                keeps_current: reader.choice(&keys.mean_current, default)? == MeanCurrent::Keep,
            }
        } else {
            reader.note_unused(&keys.mean_current, "a domain that is not periodic");
            Ends::Sides(potentials)
        };
        let magnetic = Self::read_magnetic(reader, &keys.magnetic, sampler, dims)?;
        let electrons = BoltzmannElectrons::read(reader, &keys.electrons, sampler)?;
        if electrons.is_some() && !has_ions {
            let cause = "field.electrons needs ions: give a species a positive `charge`";
            return Err(reader.fault_at(&keys.electrons, cause));
        }
        let pace = electrons.map_or(0.0, |_| ends.pace(sampler.mesh, timed.until.unwrap_or(0.0)));
        Ok(Self { solver, background, ends, floating, electrons, pace, magnetic })
    }

    fn read_magnetic(
        reader: &mut Reader,
        key: &Key<[Formula; 3]>,
        sampler: &Sampler,
        dims: usize,
    ) -> Checked<Option<[Formula; 3]>> {
        let Some(entry) = reader.entry(key) else { return Ok(None) };
        if entry.items().is_none_or(|items| items.len() != 3) {
            return Err(entry.wrong_type("a list of its three components"));
        }
        let parts = reader.vector(key, 3, sampler)?;
        let acts = parts.each_ref().map(|part| part.as_constant() != Some(0.0));
        let needed = if acts[0] || acts[1] { 3 } else { 2 * usize::from(acts[2]) };
        if dims < needed {
            return Err(
                entry.fault(format!("turns the velocity, and needs velocity.dims = {needed}"))
            );
        }
        Ok((needed > 0).then(|| parts.map(|part| part.scaled(reader.units.field()))))
    }

    pub fn magnetic(&self, point: Point) -> Option<Point> {
        self.magnetic.as_ref().map(|parts| at_all(parts, point, 0.0))
    }

    /// Whether the magnetic field has a component along x.
    pub fn has_parallel_part(&self) -> bool {
        self.magnetic.as_ref().is_some_and(|parts| parts[0].as_constant() != Some(0.0))
    }

    /// Whether the magnetic field mixes the velocity along `axis` with another.
    pub fn turns(&self, axis: usize) -> bool {
        let acts = |other: usize, parts: &[Formula; 3]| parts[other % 3].as_constant() != Some(0.0);
        self.magnetic.as_ref().is_some_and(|parts| acts(axis + 1, parts) || acts(axis + 2, parts))
    }

    /// Until the time `end`, among the two sides and the zero at which Boltzmann electrons hold the plasma.
    pub fn greatest_voltage(&self, mesh: &Mesh, end: f64) -> f64 {
        let voltage = |time: f64| {
            let all = self
                .ends
                .held(mesh)
                .map(|potential| potential(time))
                .chain(self.electrons.map(|_| 0.0));
            all.clone().fold(f64::MIN, f64::max) - all.fold(f64::MAX, f64::min)
        };
        times(end).map(voltage).fold(0.0, f64::max)
    }

    /// The density of the fixed charge.
    pub fn background(&self, point: Point) -> f64 {
        self.background.at(point).max(0.0)
    }
}

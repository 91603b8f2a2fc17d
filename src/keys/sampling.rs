//! The points at which a run will evaluate a formula, so that its values can be checked first.

use super::entry::{Entry, Rule};
use super::fault::Checked;
use super::formula::{Formula, Scope};
use crate::mesh::{Mesh, Point};
use crate::text::rounded;

/// Larger meshes are sampled.
const MAX_POINTS: usize = 1 << 20;

/// Bounds the points times the characters of one formula, to a fraction of a second.
const MAX_WORK: usize = 1 << 27;

/// A formula in t is checked at this many times. The intervals are prime, so that they do not all
/// fall on one phase of a period that divides the run.
const TIMES: usize = 128;

#[derive(Clone, Copy)]
pub enum Places {
    Centres,
    /// The centres, and the faces of a 1D mesh.
    Staggered,
    Boundary(usize),
}

#[derive(Clone, Copy)]
pub struct Sampler<'a> {
    pub mesh: &'a Mesh,
    pub places: Places,
    /// The end of the run, where formulas may depend on t.
    pub until: Option<f64>,
}

impl Sampler<'_> {
    /// Reads a formula that must keep `rule` at all the points. Collective.
    pub fn read(&self, entry: &Entry, rule: Rule) -> Checked<Formula> {
        let formula = entry.formula(Scope {
            space: self.mesh.dims(),
            velocity: 0,
            time: self.until.is_some(),
        })?;
        if formula.as_constant().is_some() {
            return entry.real(rule).map(Formula::constant);
        }
        // Each rank checks its own cells.
        let (mesh, is_cells) = (self.mesh, matches!(self.places, Places::Centres));
        let samples = (0..).zip(self.samples([&formula]));
        let mut own =
            samples.filter(|(_, (place, _))| !is_cells || mesh.own_cells().contains(place));
        let fault = own.find_map(|(order, (place, time))| {
            let point = if is_cells { mesh.centre(place) } else { self.point(place) };
            let complaint = rule.complaint(formula.at_time(point, time))?;
            Some((order, format!("{complaint} at {}", self.describe(point, time))))
        });
        drop(own);
        mesh.world().earliest(fault).map_or(Ok(formula), |fault| Err(entry.fault(fault)))
    }

    pub fn describe(&self, point: Point, time: f64) -> String {
        let when = if time > 0.0 { format!(", t = {}", rounded(time)) } else { String::new() };
        self.mesh.describe(point) + &when
    }

    pub fn point(&self, place: usize) -> Point {
        let (mesh, cells) = (self.mesh, self.mesh.cell_count());
        match self.places {
            Places::Boundary(boundary) => mesh.boundary_face(boundary, place).centre,
            _ if place < cells => mesh.sampled_centre(place),
            _ => mesh.staggered_point(place - cells),
        }
    }

    /// All the places, or evenly spread ones if `formulas` would take too long on all, at each time.
    pub fn samples<'f>(
        &self,
        formulas: impl IntoIterator<Item = &'f Formula>,
    ) -> impl Iterator<Item = (usize, f64)> {
        let (mut length, mut times) = (0, 1);
        for formula in formulas {
            length += formula.text().len();
            times = if formula.depends_on_time() { TIMES } else { times };
        }
        let (cells, end) = (self.mesh.cell_count(), self.until.unwrap_or(0.0));
        let count = match self.places {
            Places::Centres => cells,
            Places::Staggered => 2 * cells + usize::from(!self.mesh.is_periodic(0)),
            Places::Boundary(boundary) => self.mesh.boundary_len(boundary),
        };
        let taken = count.min(MAX_POINTS).min(MAX_WORK / (times * length).max(1));
        // The first and the last place are always among them.
        let place = move |sample: usize| {
            (sample as u128 * (count - 1) as u128 / (taken - 1).max(1) as u128) as usize
        };
        let time = move |sample: usize| end * sample as f64 / (TIMES - 1) as f64;
        (0..times)
            .flat_map(move |instant| (0..taken).map(move |sample| (place(sample), time(instant))))
    }
}

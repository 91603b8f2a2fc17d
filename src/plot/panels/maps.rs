//! Colour maps of fields in a plane.

use std::rc::Rc;

use super::names;
use super::view::View;
use crate::error::{Error, Result};
use crate::plot::figure::{Flow, Map, Panel};
use crate::plot::section::{Field, Place, Section};

/// On each axis of a map, the coordinate of a mirror if there is one.
#[derive(Clone, Copy)]
struct Mirrors {
    at: [Option<f64>; 2],
    /// What is mirrored.
    extent: [[f64; 2]; 2],
}

impl Mirrors {
    /// The place that `place` is the image of, and along which axes it is one.
    fn source(&self, place: Place) -> (Place, [bool; 2]) {
        let is_beyond = [0, 1].map(|axis| {
            let middle = (self.extent[axis][0] + self.extent[axis][1]) / 2.0;
            self.at[axis].is_some_and(|at| (place[axis] - at) * (middle - at) < 0.0)
        });
        (self.reflect(place, is_beyond), is_beyond)
    }

    fn reflect(&self, place: Place, along: [bool; 2]) -> Place {
        [0, 1].map(|axis| {
            self.at[axis].filter(|_| along[axis]).map_or(place[axis], |at| 2.0 * at - place[axis])
        })
    }

    fn whole(&self) -> [[f64; 2]; 2] {
        [0, 1].map(|axis| {
            let [lower, upper] = self.extent[axis];
            self.at[axis].map_or([lower, upper], |at| {
                [lower.min(2.0 * at - upper), upper.max(2.0 * at - lower)]
            })
        })
    }

    /// A field changes sign in the mirror of an axis along which it `is_odd`.
    fn extend(self, field: Field, is_odd: [bool; 2]) -> Field {
        Box::new(move |place| {
            let (source, is_image) = self.source(place);
            let turns = (is_image[0] && is_odd[0]) != (is_image[1] && is_odd[1]);
            field(source).map(|value| if turns { -value } else { value })
        })
    }
}

impl View<'_> {
    /// A map for each run. A vector gives its length in the plane, under streamlines or arrows.
    pub(super) fn maps(&self, name: &str) -> Result<Vec<Panel>> {
        let is_vector = names::VECTORS.contains(&name);
        let mut panels = Vec::new();
        for (run, sheet) in self.runs.iter().zip(&self.sheets) {
            let (snapshot, section) = (self.snapshot(run), &sheet.section);
            let mirrors = self.mirrors(section.extent());
            let components = |vector: &str| -> Result<_> {
                let [first, second] =
                    self.axes().map(|axis| snapshot.field(&format!("{vector}_{axis}")));
                Ok([first?, second?])
            };
            let values = if is_vector {
                let [across, up] = components(name)?;
                across.iter().zip(up).map(|(across, up)| across.hypot(up)).collect()
            } else if snapshot.has(name) {
                snapshot.field(name)?
            } else {
                continue;
            };
            let vector =
                if is_vector { Some(name) } else { self.choices.flow.then_some("velocity") };
            let size = snapshot.size_of(vector.unwrap_or_default())?;
            let flow = vector.map(components).transpose()?.map(|[across, up]| {
                let across = mirrors.extend(section.clone().smooth(across), [true, false]);
                let up = mirrors.extend(section.clone().smooth(up), [false, true]);
                let vector = move |place| Some([across(place)? / size, up(place)? / size]);
                Flow { vector: Box::new(vector), mirrors: mirrors.at, arrows: self.choices.arrows }
            });

            let is_odd = self.axes().map(|axis| names::is_odd(name, axis));
            let field = mirrors.extend(self.field(section, values), is_odd);
            let images = [[false, false], [true, false], [false, true], [true, true]];
            let images = images
                .into_iter()
                .filter(|along| (0..2).all(|axis| !along[axis] || mirrors.at[axis].is_some()));
            let landmarks = section.landmarks();
            let landmarks = images
                .flat_map(|along| landmarks.iter().map(move |&it| mirrors.reflect(it, along)));
            let title = names::joined(&[&self.label(run), &self.caption(name)]);
            let [across, up] = self.axes().map(|axis| self.caption(axis));
            let map =
                Map::new(title, [&across, &up], self.window(mirrors.whole())?, field, landmarks);

            let section = section.clone();
            let patch = move |place| {
                let (source, [across, up]) = mirrors.source(place);
                Some(2 * section.cell_at(source)? + usize::from(across != up))
            };
            let patches = self.choices.cells.then(|| Box::new(patch) as _);
            panels.push(Map { flow, patches, ..map }.into());
        }
        Ok(panels)
    }

    pub(super) fn field(&self, section: &Rc<dyn Section>, values: Vec<f64>) -> Field {
        let section = section.clone();
        match self.choices.cells {
            true => Box::new(move |place| section.cell_at(place).map(|cell| values[cell])),
            false => section.smooth(values),
        }
    }

    /// A mirror stands at the end of its axis that is nearer to zero.
    fn mirrors(&self, extent: [[f64; 2]; 2]) -> Mirrors {
        let at = [0, 1].map(|axis| {
            let [lower, upper] = extent[axis];
            let is_mirrored = self.choices.mirrors.contains(&self.plane.axes[axis]);
            is_mirrored.then_some(if upper.abs() < lower.abs() * (1.0 - 1e-9) {
                upper
            } else {
                lower
            })
        });
        Mirrors { at, extent }
    }

    /// The part of the `whole` that is to be shown.
    fn window(&self, whole: [[f64; 2]; 2]) -> Result<[[f64; 2]; 2]> {
        let Some(asked) = self.choices.window else { return Ok(whole) };
        let shown = [0, 1]
            .map(|axis| [asked[axis][0].max(whole[axis][0]), asked[axis][1].min(whole[axis][1])]);
        let Some(axis) = shown.iter().position(|[lower, upper]| lower >= upper) else {
            return Ok(shown);
        };
        let [lower, upper] = whole[axis].map(|end| names::coordinate(&self.runs[0], end));
        Err(Error::Input(format!(
            "--window is outside the domain, whose {} goes from {lower} to {upper}",
            self.axes()[axis]
        )))
    }
}

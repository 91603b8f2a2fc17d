//! The panels that a name such as `density` or `energy` stands for.

use super::names::{BY_SPECIES, LOADS, TOTALS, VECTORS, VELOCITY_AXES};
use super::view::View;
use crate::error::{Error, Result};
use crate::mesh::AXES;
use crate::plot::figure::Panel;
use crate::plot::run::{Run, Space};
use crate::text::{nearest, printable};

impl View<'_> {
    /// A name as the files spell it. Capitals matter only between names that differ in nothing else.
    pub fn spelling(&self, name: &str) -> Result<String> {
        let (known, lower) = (self.names(), name.to_lowercase());
        let exact = known.iter().find(|known| *known == name);
        if let Some(found) = exact.or(known.iter().find(|known| known.to_lowercase() == lower)) {
            return Ok(found.clone());
        }
        let is_missed = |wall: &str| {
            let is_there =
                |run: &Run| run.domain.walls.iter().any(|it| it.0.to_lowercase() == wall);
            self.runs.iter().any(is_there)
                && !self.walls().iter().any(|it| it.to_lowercase() == wall)
        };
        let advice =
            match (lower.rsplit_once(':'), nearest(&lower, known.iter().map(String::as_str))) {
                _ if lower == "distribution" => "run with --set output.distribution=true".into(),
                (Some((wall, _)), _) if is_missed(wall) => {
                    "choose a --slice that cuts this wall".into()
                }
                (Some((_, axis)), _) if self.plane.slice.is_some_and(|it| AXES[it.0] == axis) => {
                    format!("choose a --slice that holds the {axis} axis")
                }
                (_, Some(near)) => format!("did you mean `{near}`?"),
                (_, None) => format!("there are {}", known.join(", ")),
            };
        Err(Error::Input(printable(&format!("there is no `{name}` to show; {advice}"))))
    }

    /// For a name in its right `spelling`.
    pub fn panels(&self, name: &str) -> Result<Vec<Panel>> {
        let chart = match (name.rsplit_once(':'), self.space()) {
            _ if name == "distribution" => return self.distributions(),
            _ if TOTALS.contains(&name) => self.conservation(name)?,
            _ if self.has_record(name) => self.history(name)?,
            (Some(("species", name)), Space::Homogeneous | Space::Line) => self.by_species(name)?,
            (Some((whole, part)), _) => match self.axes().iter().position(|axis| *axis == part) {
                Some(axis) => self.with_rotation(whole, |name| self.cut(name, axis))?,
                None => self.load(whole, part)?,
            },
            (None, Space::Homogeneous) => self.with_rotation(name, |name| self.relaxation(name))?,
            (None, Space::Line) => self.with_rotation(name, |name| self.profile(name))?,
            (None, Space::Plane | Space::Solid) => return self.maps(name),
        };
        Ok(vec![chart.into()])
    }

    /// Everything that can be shown.
    fn names(&self) -> Vec<String> {
        let (mut names, has_maps) = (Vec::new(), !self.sheets.is_empty());
        let totals = TOTALS.iter().filter(|total| self.has_record(&format!("{total}_me")));
        names.extend(totals.map(|total| total.to_string()));
        let is_field = |name: &&String| {
            let stem = name.split('_').next().unwrap_or_default();
            !AXES.contains(&name.as_str())
                && !VELOCITY_AXES.contains(&stem)
                && stem != "distribution"
        };
        names.extend(self.has_distribution().then(|| "distribution".into()));
        let has_species = self.runs[0].last().species().next().is_some();
        names.extend(
            BY_SPECIES
                .iter()
                .filter(|_| has_species && !has_maps)
                .map(|name| format!("species:{name}")),
        );
        for run in self.runs {
            for name in self.snapshot(run).datasets.iter().filter(is_field) {
                names.push(name.clone());
                if has_maps {
                    names.extend(self.axes().map(|axis| format!("{name}:{axis}")));
                }
            }
            names.extend(run.history.iter().flat_map(|history| history.names()).map(String::from));
        }
        if has_maps {
            names.extend(VECTORS.map(String::from));
        }
        let across = self.has_dataset("velocity_z").then_some("shear_z");
        for wall in self.walls() {
            let loads = LOADS.into_iter().chain(["shear_x", "shear_y"]).chain(across);
            names.extend(loads.map(|load| format!("{wall}:{load}")));
        }
        names.sort();
        names.dedup();
        names
    }
}

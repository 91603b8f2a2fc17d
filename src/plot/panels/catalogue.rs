//! The panels that a name such as `density` or `energy` stands for.

use super::names::{self, TOTALS};
use super::view::View;
use crate::error::{Error, Result};
use crate::plot::figure::Panel;
use crate::plot::run::Space;
use crate::text::nearest;

impl View<'_> {
    pub fn panels(&self, name: &str) -> Result<Vec<Panel>> {
        let known = self.names();
        if !known.iter().any(|known| known == name) {
            let advice = match nearest(name, known.iter().map(String::as_str)) {
                _ if name == "distribution" => "run with --set output.distribution=true".into(),
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("there are {}", known.join(", ")),
            };
            return Err(Error::Input(format!("there is no `{name}` to show; {advice}")));
        }
        let chart = match (name.split_once(':'), self.space()) {
            (Some((name, axis)), _) => self.cut(name, usize::from(axis == "y"))?,
            _ if name == "distribution" => return self.distributions(),
            _ if TOTALS.contains(&name) => self.conservation(name)?,
            _ if self.has_record(name) => self.history(name)?,
            (None, Space::Homogeneous) => self.relaxation(name)?,
            (None, Space::Line) => self.profile(name)?,
            (None, Space::Plane) => return self.maps(name),
        };
        Ok(vec![chart.into()])
    }

    /// Everything that can be shown.
    fn names(&self) -> Vec<String> {
        let mut names = Vec::new();
        let totals = TOTALS.iter().filter(|total| self.has_record(&format!("{total}_me")));
        names.extend(totals.map(|total| total.to_string()));
        for run in self.runs {
            let datasets = self.snapshot(run).datasets.iter();
            for name in datasets.filter(|name| !names::COORDINATES.contains(&name.as_str())) {
                names.push(name.clone());
                if self.space() == Space::Plane && name != "distribution" {
                    names.extend([format!("{name}:x"), format!("{name}:y")]);
                }
            }
            names.extend(run.history.iter().flat_map(|history| history.names()).map(String::from));
        }
        if self.space() == Space::Plane {
            names.extend(names::VECTORS.map(String::from));
        }
        names.sort();
        names.dedup();
        names
    }
}

//! `field.electrons`: electrons in equilibrium with the potential, and the Poisson equation that they make nonlinear.

use std::f64::consts::TAU;

use serde::Deserialize;

use super::gases::ELECTRON_MASS;
use crate::keys::{Checked, Formula, Key, Reader, Rule, Sampler, Setting};

/// Newton's method lowers a potential that is too high by only kT/e an iteration.
const MOST_ITERATIONS: usize = 200;

/// After a change of this many kT/e, the error is its square.
const SETTLED: f64 = 1e-8;

#[derive(Deserialize)]
pub struct ElectronKeys {
    temperature: Key<Formula>,
    number_density: Key<f64>,
    mass: Key<f64>,
}

#[derive(Clone, Copy, Debug)]
pub struct BoltzmannElectrons {
    /// kT/e.
    pub potential: f64,
    /// Of their negative charge, where the potential is zero.
    pub density: f64,
    /// Over their mass.
    pub charge: f64,
}

impl BoltzmannElectrons {
    pub fn read(reader: &mut Reader, key: &Key<Self>, sampler: &Sampler) -> Checked<Option<Self>> {
        let Some(entry) = reader.entry_of_all(key) else { return Ok(None) };
        let (keys, units): (ElectronKeys, _) = (reader.keys(&entry.table()?), reader.units);
        let given =
            reader.require(&keys.temperature, if units.is_si() { "\"3 eV\"" } else { "1" })?;
        let (temperature, degrees) = reader.degrees(&given, sampler)?;
        let uneven = || given.fault("must be one number, for electrons that are in equilibrium");
        let temperature = temperature.as_constant().ok_or_else(uneven)?;
        let count =
            reader.require(&keys.number_density, if units.is_si() { "1e16" } else { "1" })?;
        let count = count.real(Rule::POSITIVE)?;
        let usual = if units.is_si() { ELECTRON_MASS } else { 1.0 };
        let mass = reader.entry(&keys.mass).map_or(Ok(usual), |mass| mass.real(Rule::POSITIVE))?;
        let settings =
            [("temperature", degrees), ("number_density", count.into()), ("mass", mass.into())];
        reader.set(key, Setting::Table(settings.map(|(name, it)| (name.into(), it)).into()));
        Ok(Some(Self {
            potential: temperature * units.mass() / units.charge(),
            density: count * units.charge(),
            charge: units.charge() / mass,
        }))
    }

    /// Of their negative charge.
    pub fn density_at(&self, potential: f64) -> f64 {
        self.density * libm::exp(potential / self.potential)
    }

    /// The flux of those that move one way, over their density.
    pub fn speed(&self) -> f64 {
        (self.charge * self.potential / TAU).sqrt()
    }
}

/// What holds at one end of a line of cells.
#[derive(Clone, Copy)]
pub enum End {
    Mirror,
    Held(f64),
    /// It has this positive charge on a unit area, but for the electrons that reach it within the `span` of time.
    Floating {
        charge: f64,
        span: f64,
    },
}

/// A tridiagonal matrix and its right-hand side, by rows.
#[derive(Clone, Copy, Default)]
struct Row {
    lower: f64,
    diagonal: f64,
    upper: f64,
    /// The second is for the corners of a periodic line.
    sides: [f64; 2],
}

/// Leaves the solutions in `sides`.
fn eliminate(rows: &mut [Row]) {
    for k in 1..rows.len() {
        let (above, row) = (rows[k - 1], &mut rows[k]);
        let factor = row.lower / above.diagonal;
        row.diagonal -= factor * above.upper;
        row.sides = [0, 1].map(|side| row.sides[side] - factor * above.sides[side]);
    }
    let mut below = [0.0; 2];
    for row in rows.iter_mut().rev() {
        row.sides = [0, 1].map(|side| (row.sides[side] - row.upper * below[side]) / row.diagonal);
        below = row.sides;
    }
}

/// The same where the first row's `lower` and the last one's `upper` wrap around. The last unknown is eliminated last.
fn eliminate_cyclic(rows: &mut [Row]) {
    let Some((last, rest)) = rows.split_last_mut() else { return };
    let Some(end) = rest.len().checked_sub(1) else {
        return last.sides[0] /= last.lower + last.diagonal + last.upper;
    };
    rest[0].sides[1] += rest[0].lower;
    rest[end].sides[1] += std::mem::take(&mut rest[end].upper);
    eliminate(rest);
    let beside =
        |side: usize| last.upper * rest[0].sides[side] + last.lower * rest[end].sides[side];
    let value = (last.sides[0] - beside(0)) / (last.diagonal - beside(1));
    rest.iter_mut().for_each(|row| row.sides[0] -= value * row.sides[1]);
    last.sides[0] = value;
}

/// The potential on a line of cells, with its two ends.
pub struct Screening {
    pub electrons: BoltzmannElectrons,
    /// At the lower end, the centres and the upper end.
    pub potentials: Vec<f64>,
    /// The share of its neighbours' charge that a cell counts. Numerov's twelfth gives the fourth order.
    blur: f64,
    densities: Vec<f64>,
    rows: Vec<Row>,
}

impl Screening {
    pub fn new(electrons: BoltzmannElectrons, cells: usize, high_order: bool) -> Self {
        Self {
            electrons,
            potentials: vec![0.0; cells + 2],
            blur: f64::from(high_order) / 12.0,
            densities: vec![0.0; cells + 2],
            rows: vec![Row::default(); cells + 2],
        }
    }

    /// By Newton's method from the present potentials, for this positive charge in cells of these `widths`. A periodic
    /// line has no `ends`.
    pub fn solve(&mut self, widths: &[f64], ions: impl Fn(usize) -> f64, ends: Option<[End; 2]>) {
        let (count, thermal) = (widths.len(), self.electrons.potential);
        // No cell has more electrons than its ions and the nearest electrode can hold.
        let pull = |(end, width): (End, f64)| match end {
            End::Held(potential) => 4.0 * (potential.abs() + 40.0 * thermal) / (width * width),
            End::Floating { charge, .. } => 2.0 * charge.max(0.0) / width,
            End::Mirror => 0.0,
        };
        let pulls = ends.into_iter().flatten().zip([widths[0], widths[count - 1]]).map(pull);
        let most = 2.0 * (0..count).map(&ions).fold(0.0, f64::max) + pulls.sum::<f64>();
        let ceiling = thermal * libm::log((most / self.electrons.density).max(1e-30));
        for _ in 0..MOST_ITERATIONS {
            self.linearise(widths, &ions, ends);
            let unknowns = if ends.is_some() { 0..count + 2 } else { 1..count + 1 };
            match ends {
                Some(_) => eliminate(&mut self.rows),
                None => eliminate_cyclic(&mut self.rows[unknowns.clone()]),
            }
            let mut largest = 0.0_f64;
            for node in unknowns {
                let (before, is_end) = (self.potentials[node], node == 0 || node > count);
                let is_held =
                    is_end && ends.is_some_and(|ends| matches!(ends[node.min(1)], End::Held(_)));
                let after = before + self.rows[node].sides[0];
                self.potentials[node] = if is_held { after } else { after.min(ceiling) };
                largest = largest.max((self.potentials[node] - before).abs());
            }
            if largest < SETTLED * thermal {
                break;
            }
        }
    }

    fn linearise(&mut self, widths: &[f64], ions: &impl Fn(usize) -> f64, ends: Option<[End; 2]>) {
        let Self { electrons, potentials, blur, densities, rows } = self;
        let (count, thermal) = (widths.len(), electrons.potential);
        for (density, &potential) in densities.iter_mut().zip(&*potentials) {
            *density = electrons
                .density_at(potential.min(200.0 * thermal))
                .max(1e-100 * electrons.density);
        }
        let width = |node: usize| if node == 0 || node > count { 0.0 } else { widths[node - 1] };
        for node in 1..=count {
            let (own, charge) = (width(node), |node: usize| ions(node - 1) - densities[node]);
            let mut row = Row { diagonal: own * densities[node] / thermal, ..Row::default() };
            row.sides[0] = own * charge(node);
            for (end, other) in [node - 1, node + 1].into_iter().enumerate() {
                let other = match ends.map(|ends| ends[end]) {
                    _ if width(other) > 0.0 => other,
                    Some(End::Mirror) => continue,
                    Some(_) => other,
                    None => [count, 1][end],
                };
                let conductance = 2.0 / (own + width(other));
                let blurred = if width(other) > 0.0 { *blur * own } else { 0.0 };
                row.sides[0] += conductance * (potentials[other] - potentials[node]);
                if blurred > 0.0 {
                    row.sides[0] += blurred * (charge(other) - charge(node));
                }
                row.diagonal += conductance - blurred * densities[node] / thermal;
                *[&mut row.lower, &mut row.upper][end] =
                    blurred * densities[other] / thermal - conductance;
            }
            rows[node] = row;
        }
        for (end, [node, inner]) in ends.into_iter().flatten().zip([[0, 1], [count + 1, count]]) {
            let (conductance, gap) = (2.0 / width(inner), potentials[inner] - potentials[node]);
            let (diagonal, beside, side) = match end {
                End::Mirror => (1.0, -1.0, gap),
                End::Held(potential) => (1.0, 0.0, potential - potentials[node]),
                End::Floating { charge, span } => {
                    let arriving = span * electrons.speed() * densities[node];
                    (
                        conductance + arriving / thermal,
                        -conductance,
                        conductance * gap + charge - arriving,
                    )
                }
            };
            let [lower, upper] = if node == 0 { [0.0, beside] } else { [beside, 0.0] };
            rows[node] = Row { lower, diagonal, upper, sides: [side, 0.0] };
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    const ELECTRONS: BoltzmannElectrons =
        BoltzmannElectrons { potential: 2.0, density: 0.5, charge: 1.0 };

    #[test]
    fn a_potential_is_found_at_the_second_or_fourth_order() {
        let exact = |x: f64| 3.0 * x.cos() - 1.0;
        let held = [End::Mirror, End::Held(exact(PI))];
        for (length, ends, high_order, order) in
            [(TAU, None, false, 2.0), (TAU, None, true, 4.0), (PI, Some(held), false, 2.0)]
        {
            let error = |cells: usize| {
                let (width, mut line) =
                    (length / cells as f64, Screening::new(ELECTRONS, cells, high_order));
                let x = |cell: usize| width * (cell as f64 + 0.5);
                let ions = |cell: usize| 3.0 * x(cell).cos() + ELECTRONS.density_at(exact(x(cell)));
                line.solve(&vec![width; cells], ions, ends);
                (0..cells)
                    .map(|cell| (line.potentials[cell + 1] - exact(x(cell))).abs())
                    .fold(0.0, f64::max)
            };
            assert!(((error(32) / error(64)).log2() - order).abs() < 0.1, "{order}");
        }
    }

    #[test]
    fn a_floating_end_takes_as_many_electrons_as_ions() {
        let (mut line, flux, span) = (Screening::new(ELECTRONS, 40, false), 1e-3, 1e12);
        line.solve(
            &[0.5; 40],
            |_| 0.5,
            Some([End::Mirror, End::Floating { charge: flux * span, span }]),
        );
        let arriving = ELECTRONS.speed() * ELECTRONS.density_at(line.potentials[41]);
        assert!((arriving / flux - 1.0).abs() < 1e-8, "{arriving}");
    }
}

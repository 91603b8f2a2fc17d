//! The electric field in one dimension. A *density* here is one of negative charge, as that of electrons is.
//!
//! E is held on faces, and Ampere's law advances it with the mass flux that transport used there.
//! Gauss's law `dE/dx = background - density` then holds to round-off. Every rank gathers one
//! number a cell and keeps the whole field, so the result is the same for any rank count, at a
//! cost that is small beside that of f. With Boltzmann electrons, Poisson's equation takes the place of Ampere's law.

use std::f64::consts::TAU;

use super::electrons::{End, Screening};
use super::electrostatics::{Electrostatics, Ends, FieldSolver};
use crate::mesh::{Mesh, Point};
use crate::parallel::{Decomposition, World};

/// The field at a face, as a compensated sum over steps.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct FaceField {
    value: f64,
    /// What the last step added.
    change: f64,
    carry: f64,
}

/// What transport does to the mass of a cell.
#[derive(Clone, Copy, Debug, Default)]
pub struct MassRate {
    pub density: f64,
    /// Through the lower face. Only that of the first cell of the mesh is read.
    pub flux: f64,
    /// What sources add besides.
    pub born: f64,
}

impl MassRate {
    pub fn times(self, factor: f64) -> Self {
        Self { density: factor * self.density, flux: factor * self.flux, born: factor * self.born }
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            density: self.density + other.density,
            flux: self.flux + other.flux,
            born: self.born + other.born,
        }
    }
}

pub struct Field {
    world: World,
    solver: FieldSolver,
    ends: Ends,
    floating: [bool; 2],
    screening: Option<Screening>,
    /// Whether sources may add a net charge.
    is_fed: bool,
    widths: Vec<f64>,
    length: f64,
    sides: [Point; 2],
    high_order: bool,
    /// On a periodic mesh it is shifted by the net charge of the velocity grid's quadrature error.
    background: Vec<f64>,
    /// The first cell and the number of cells of each rank.
    starts: Vec<i32>,
    counts: Vec<i32>,
    faces: Vec<FaceField>,
    /// `dE/dt` at the faces.
    rate: Vec<f64>,
    local: Vec<f64>,
    gathered: Vec<f64>,
}

impl Field {
    /// The field of these densities in this rank's cells. Collective.
    pub fn new(
        world: World,
        mesh: &Mesh,
        decomposition: &Decomposition,
        settings: &Electrostatics,
        [high_order, is_fed]: [bool; 2],
        densities: impl Iterator<Item = f64>,
    ) -> Self {
        let (blocks, cells) =
            ((0..world.size()).map(|rank| decomposition.block(rank)), mesh.cell_count());
        let mut field = Self {
            world,
            solver: settings.solver,
            ends: settings.ends.clone(),
            floating: settings.floating,
            screening: settings.electrons.map(|it| Screening::new(it, cells, high_order)),
            is_fed,
            widths: (0..cells).map(|cell| mesh.volume(cell)).collect(),
            length: mesh.length(0),
            sides: mesh.bounds()[0].map(|x| [x, 0.0, 0.0]),
            high_order,
            background: (0..cells).map(|cell| settings.background(mesh.centre(cell))).collect(),
            starts: blocks.clone().map(|block| block.start[0] as i32).collect(),
            counts: blocks.map(|block| block.count() as i32).collect(),
            faces: vec![FaceField::default(); cells + 1],
            rate: vec![0.0; cells + 1],
            local: vec![0.0; decomposition.block(world.rank()).count()],
            gathered: vec![0.0; cells],
        };
        if field.screening.is_some() {
            field.screen(densities, 0.0, 0.0, 0.0);
            field.faces.iter_mut().zip(&field.rate).for_each(|(face, &value)| face.value = value);
            field.extend_potential();
            return field;
        }
        field.gather(densities);
        if field.is_periodic() {
            let shift = field.average(|cell| field.background[cell] - field.gathered[cell]);
            field.background.iter_mut().for_each(|ions| *ions -= shift);
        }
        field.integrate_charge(0.0, 0.0);
        field
    }

    fn is_periodic(&self) -> bool {
        matches!(self.ends, Ends::Periodic { .. })
    }

    /// This rank's first cell.
    pub fn first(&self) -> usize {
        self.starts[self.world.rank()] as usize
    }

    pub fn widths(&self) -> &[f64] {
        &self.widths
    }

    /// Gives `all` the cells' values, of which these are this rank's. Collective.
    pub fn gather_into(&mut self, values: impl Iterator<Item = f64>, all: &mut [f64]) {
        self.gather(values);
        all.copy_from_slice(&self.gathered);
    }

    /// Gives `fluxes` those at all the faces, from the `rates` of this rank's cells. Collective.
    pub fn fluxes(&mut self, rates: impl Iterator<Item = MassRate> + Clone, fluxes: &mut [f64]) {
        fluxes[0] = self.world.root_value(rates.clone().next().map_or(0.0, |rate| rate.flux));
        self.gather(rates.map(|rate| rate.density));
        for (cell, density) in self.gathered.iter().enumerate() {
            fluxes[cell + 1] = fluxes[cell] - self.widths[cell] * density;
        }
    }

    fn gather(&mut self, values: impl Iterator<Item = f64>) {
        self.local.iter_mut().zip(values).for_each(|(local, value)| *local = value);
        self.world.gather_all(&self.local, &self.counts, &self.starts, &mut self.gathered);
    }

    /// The value at the centre of a cell of the whole mesh, of a quantity that is given on faces.
    fn centred(&self, cell: usize, faces: impl Fn(usize) -> f64) -> f64 {
        let mean = 0.5 * (faces(cell) + faces(cell + 1));
        if !self.high_order {
            return mean;
        }
        let cells = self.background.len() as isize;
        let difference = |offset: isize| {
            let place = (cell as isize + offset).rem_euclid(2 * cells);
            let place =
                if self.is_periodic() { place % cells } else { place.min(2 * cells - 1 - place) };
            faces(place as usize + 1) - faces(place as usize)
        };
        // The trapezoidal rule is the paper's second-order solver. The first two terms of the
        // Euler-Maclaurin series, by central differences, raise it to the sixth order.
        let [first, second] = [1, 2].map(|offset| 0.5 * (difference(offset) - difference(-offset)));
        mean + 11.0 / 720.0 * (second - 2.0 * first) - first / 12.0
    }

    /// Over the whole mesh.
    fn average(&self, cells: impl Fn(usize) -> f64) -> f64 {
        self.widths.iter().enumerate().map(|(cell, width)| width * cells(cell)).sum::<f64>()
            / self.length
    }

    fn mean(&self, faces: impl Fn(usize) -> f64 + Copy) -> f64 {
        self.average(|cell| self.centred(cell, faces))
    }

    /// The mean field at `time`, where the two sides hold a voltage.
    pub fn applied(&self, time: f64) -> Option<f64> {
        let [lower, upper] = self.potentials(time);
        self.screening.is_none().then_some((lower? - upper?) / self.length)
    }

    fn potentials(&self, time: f64) -> [Option<f64>; 2] {
        let Ends::Sides(sides) = &self.ends else { return [None; 2] };
        [0, 1].map(|end| {
            sides[end].as_ref().map(|potential| potential.at_time(self.sides[end], time))
        })
    }

    /// Gauss's law for the gathered density. `mean` is that of the field on a periodic mesh.
    fn integrate_charge(&mut self, mean: f64, time: f64) {
        self.faces[0].value = 0.0;
        for (cell, (ions, gas)) in self.background.iter().zip(&self.gathered).enumerate() {
            self.faces[cell + 1].value = self.faces[cell].value + self.widths[cell] * (ions - gas);
        }
        let last = self.faces[self.background.len()].value;
        let found = self.mean(|face| self.faces[face].value);
        let shift = match &self.ends {
            Ends::Periodic { .. } => mean - found,
            Ends::Sides([Some(_), Some(_)]) => self.applied(time).unwrap_or(0.0) - found,
            Ends::Sides([None, Some(_)]) => 0.0,
            Ends::Sides([Some(_), None]) => -last,
            Ends::Sides([None, None]) => -0.5 * last,
        };
        for face in &mut self.faces {
            (face.value, face.carry) = (face.value + shift, 0.0);
        }
    }

    /// E in this rank's cell `index`.
    pub fn at(&self, index: usize) -> f64 {
        self.centred(self.first() + index, |face| self.faces[face].value)
    }

    /// What the last step added to E in this rank's cell `index`.
    pub fn change_at(&self, index: usize) -> f64 {
        self.centred(self.first() + index, |face| self.faces[face].change)
    }

    /// In any `cell` of the mesh: E at the middle of the last step.
    pub fn midway(&self, cell: usize) -> f64 {
        self.centred(cell, |face| self.faces[face].value - 0.5 * self.faces[face].change)
    }

    /// `dE/dt` in this rank's cell `index`, as of the last `conduct`.
    pub fn rate_at(&self, index: usize) -> f64 {
        self.centred(self.first() + index, |face| self.rate[face])
    }

    /// Finds `dE/dt` from the rates of this rank's cells. Gives the uniform current that flows
    /// back through the outer circuit, and so holds the voltage across the domain. Collective.
    pub fn conduct(&mut self, rates: &[MassRate]) -> f64 {
        let mut rate = std::mem::take(&mut self.rate);
        self.fluxes(rates.iter().copied(), &mut rate);
        self.rate = rate;
        if self.screening.is_some() {
            return 0.0;
        } else if self.is_fed {
            self.add_born(rates);
        }
        let circuit = match self.ends {
            Ends::Periodic { keeps_current: false } | Ends::Sides([Some(_), Some(_)]) => {
                self.mean(|face| self.rate[face])
            }
            _ => 0.0,
        };
        self.rate.iter_mut().for_each(|rate| *rate -= circuit);
        circuit
    }

    /// The field of the charge that sources add ends on a side that holds a potential. Collective.
    fn add_born(&mut self, rates: &[MassRate]) {
        self.gather(rates.iter().map(|rate| rate.born));
        let charges = self.gathered.iter().zip(&self.widths).map(|(born, width)| born * width);
        let is_free = matches!(self.ends, Ends::Sides([Some(_), None]));
        let mut change = if is_free { charges.clone().sum() } else { 0.0 };
        for (rate, charge) in self.rate.iter_mut().zip(charges.chain([0.0])) {
            *rate += change;
            change -= charge;
        }
    }

    /// Leaves in `rate` the field that Boltzmann electrons make of these `densities` at `time`. A side that floats is
    /// charged as by [`advance`](Self::advance). Collective.
    fn screen(&mut self, densities: impl Iterator<Item = f64>, memory: f64, dt: f64, time: f64) {
        self.gather(densities);
        let (held, count, is_periodic) =
            (self.potentials(time), self.widths.len(), self.is_periodic());
        let Self { screening: Some(screening), widths, background, gathered, faces, rate, .. } =
            self
        else {
            return;
        };
        let ends = [0, 1].map(|end| match held[end] {
            Some(potential) => End::Held(potential),
            None if self.floating[end] => {
                let face = faces[end * count];
                let field = face.value + memory * face.change + dt * rate[end * count];
                End::Floating { charge: [field, -field][end], span: dt }
            }
            None => End::Mirror,
        });
        let ions = |cell: usize| background[cell] - gathered[cell];
        screening.solve(widths, ions, (!is_periodic).then_some(ends));
        let Screening { electrons, potentials, .. } = &*screening;
        rate[0] = if is_periodic { 0.0 } else { 2.0 * (potentials[0] - potentials[1]) / widths[0] };
        for cell in 0..count {
            let charge = ions(cell) - electrons.density_at(potentials[cell + 1]);
            rate[cell + 1] = rate[cell] + widths[cell] * charge;
        }
        let mean = if is_periodic { self.mean(|face| self.rate[face]) } else { 0.0 };
        self.rate.iter_mut().for_each(|field| *field -= mean);
    }

    /// With Boltzmann electrons, follows `conduct`. It finds the rate at which a step of `dt` with this `memory` reaches
    /// the field that these `densities` have at `time`. Collective.
    pub fn equilibrate(
        &mut self,
        densities: impl Iterator<Item = f64>,
        memory: f64,
        dt: f64,
        time: f64,
    ) {
        if self.screening.is_some() {
            self.screen(densities, memory, dt, time);
            for (rate, face) in self.rate.iter_mut().zip(&self.faces) {
                *rate = (*rate - face.value - memory * face.change) / dt;
            }
        }
    }

    /// The negative charge of Boltzmann electrons in this rank's cell `index`.
    pub fn electrons_at(&self, index: usize) -> Option<f64> {
        let Screening { electrons, potentials, .. } = self.screening.as_ref()?;
        Some(electrons.density_at(potentials[self.first() + index + 1]))
    }

    /// Adds `memory` times the last change, and `dt` times the rate of the last `conduct`, to reach
    /// `time`. Gives the further current in the outer circuit that a changing voltage takes.
    pub fn advance(&mut self, memory: f64, dt: f64, time: f64) -> f64 {
        self.faces
            .iter_mut()
            .zip(&self.rate)
            .for_each(|(face, rate)| face.change = memory * face.change + dt * rate);
        let reached = |face: usize| self.faces[face].value + self.faces[face].change;
        let shift = self.applied(time).map_or(0.0, |applied| applied - self.mean(reached));
        for face in &mut self.faces {
            face.change += shift;
            let (before, addend) = (face.value, face.change + face.carry);
            face.value = before + addend;
            face.carry = addend - (face.value - before);
        }
        self.extend_potential();
        -shift / dt
    }

    /// Amends the last step, in which this rank's cells have gained these `densities` besides. Those of all the
    /// ranks add up to none. Collective.
    pub fn displace(&mut self, densities: &[f64]) {
        let rate = |&density: &f64| MassRate { density, ..MassRate::default() };
        self.conduct(&densities.iter().map(rate).collect::<Vec<_>>());
        for (face, shift) in self.faces.iter_mut().zip(&self.rate) {
            (face.value, face.change) = (face.value + shift, face.change + shift);
        }
    }

    /// Forgets the last step.
    pub fn rest(&mut self) {
        self.faces.iter_mut().for_each(|face| face.change = 0.0);
    }

    pub fn floats(&self, side: usize) -> bool {
        self.floating[side]
    }

    /// Of the wave that fits the domain `mode` times.
    pub fn amplitude(&self, mode: usize) -> f64 {
        let (mut x, mut sums) = (0.0, [0.0; 2]);
        for (cell, width) in self.widths.iter().enumerate() {
            let (sine, cosine) = libm::sincos(TAU * mode as f64 * (x + 0.5 * width) / self.length);
            let field = width * self.centred(cell, |face| self.faces[face].value);
            (x, sums) = (x + width, [sums[0] + field * cosine, sums[1] + field * sine]);
        }
        2.0 * libm::hypot(sums[0], sums[1]) / self.length
    }

    pub fn solves_afresh(&self) -> bool {
        self.solver == FieldSolver::Poisson && self.screening.is_none()
    }

    /// Takes the field from these densities, and keeps its mean where nothing else sets that. Collective.
    pub fn solve(&mut self, densities: impl Iterator<Item = f64>, time: f64) {
        let is_driven = self.ends == Ends::Periodic { keeps_current: true };
        let mean = if is_driven { self.mean(|face| self.faces[face].value) } else { 0.0 };
        self.gather(densities);
        self.integrate_charge(mean, time);
    }

    /// Rebuilds the faces from what this rank's cells hold: their density and field, a step
    /// before and now. Of the fields, only a mean that nothing else sets is kept. Collective.
    pub fn rebuild(&mut self, levels: [&[(f64, f64)]; 2]) {
        for level in levels {
            let before: Vec<f64> = self.faces.iter().map(|face| face.value).collect();
            self.gather(level.iter().map(|&(_, field)| field));
            let mean = self.average(|cell| self.gathered[cell]);
            self.faces.iter_mut().for_each(|face| face.value = mean);
            self.solve(level.iter().map(|&(density, _)| density), 0.0);
            self.faces
                .iter_mut()
                .zip(before)
                .for_each(|(face, old)| face.change = face.value - old);
        }
    }

    /// The largest violation of Gauss's law by these densities of this rank's cells. Collective.
    pub fn gauss_residual(&self, densities: impl Iterator<Item = f64>) -> f64 {
        let violations = (self.first()..).zip(densities).map(|(cell, density)| {
            let slope = (self.faces[cell + 1].value - self.faces[cell].value) / self.widths[cell];
            let electrons = self.electrons_at(cell - self.first()).unwrap_or(0.0);
            (slope - (self.background[cell] - density - electrons)).abs()
        });
        self.world.max(violations.fold(0.0, f64::max))
    }

    /// At the lower side, at the centres of all the cells and at the upper side, with `E = -d(potential)/dx`. Where
    /// nothing sets it, its mean is zero.
    pub fn whole_potential(&self, time: f64) -> Vec<f64> {
        if let Some(screening) = &self.screening {
            return screening.potentials.clone();
        }
        let cells = self.background.len();
        let mut faces = vec![0.0; cells + 1];
        for cell in 0..cells {
            faces[cell + 1] =
                faces[cell] - self.widths[cell] * self.centred(cell, |face| self.faces[face].value);
        }
        let shift = match self.potentials(time) {
            [Some(lower), _] => lower,
            [_, Some(upper)] => upper - faces[cells],
            _ => -self.mean(|face| faces[face]),
        };
        let centres = (0..cells).map(|cell| self.centred(cell, |face| faces[face]));
        [faces[0]].into_iter().chain(centres).chain([faces[cells]]).map(|it| it + shift).collect()
    }

    /// In this rank's cells.
    pub fn potential(&self, time: f64) -> Vec<f64> {
        self.whole_potential(time)[1 + self.first()..][..self.local.len()].to_vec()
    }

    /// At the two sides.
    pub fn side_potentials(&self, time: f64) -> [f64; 2] {
        let cells = self.widths.len();
        if let Some(Screening { potentials, .. }) = &self.screening {
            return [potentials[0], potentials[cells + 1]];
        }
        let drop = self.length * self.mean(|face| self.faces[face].value);
        match self.potentials(time) {
            [Some(lower), upper] => [lower, upper.unwrap_or(lower - drop)],
            [_, Some(upper)] => [upper + drop, upper],
            _ => {
                // The mean of the potential, were it zero at the lower side.
                let (mut below, mut mean) = (0.0, 0.0);
                for (cell, width) in self.widths.iter().enumerate() {
                    let fall = width * self.centred(cell, |face| self.faces[face].value);
                    mean += width * (below - 0.5 * fall) / self.length;
                    below -= fall;
                }
                [-mean, -mean - drop]
            }
        }
    }

    /// The faces that this rank writes to a checkpoint: the lower one of each of its cells, and
    /// after the last cell of the mesh the upper one too.
    /// With Boltzmann electrons, also the potential in its cells.
    pub fn own_state(&mut self) -> (&mut [FaceField], Option<&mut [f64]>) {
        let (first, count) = (self.first(), self.local.len());
        let has_last = count > 0 && first + count == self.background.len();
        let potentials = self.screening.as_mut().map(|it| &mut it.potentials[1 + first..][..count]);
        (&mut self.faces[first..][..count + usize::from(has_last)], potentials)
    }

    /// Gives every rank all the faces, after its `own_state` was filled. Collective.
    pub fn share(&mut self) {
        let (cells, size) = (self.background.len() as i32, (size_of::<FaceField>() / 8) as i32);
        let starts: Vec<i32> = self.starts.iter().map(|start| size * start).collect();
        let counts = self.starts.iter().zip(&self.counts);
        let counts: Vec<i32> = counts
            .map(|(start, &count)| size * (count + i32::from(count > 0 && start + count == cells)))
            .collect();
        let (own, potentials) = self.own_state();
        let (own, potentials) = (own.to_vec(), potentials.map(|it| it.to_vec()));
        let all = bytemuck::cast_slice_mut(&mut self.faces);
        self.world.gather_all(bytemuck::cast_slice(&own), &counts, &starts, all);
        if let Some((screening, own)) = self.screening.as_mut().zip(potentials) {
            let all = &mut screening.potentials[1..=cells as usize];
            self.world.gather_all(&own, &self.counts, &self.starts, all);
        }
        self.extend_potential();
    }

    /// Makes the potential of Boltzmann electrons at the sides that of the nearest cell and face, so that it follows from
    /// what a checkpoint holds.
    fn extend_potential(&mut self) {
        let Self { screening: Some(Screening { potentials, .. }), widths, faces, .. } = self else {
            return;
        };
        let count = widths.len();
        potentials[0] = potentials[1] + 0.5 * widths[0] * faces[0].value;
        potentials[count + 1] = potentials[count] - 0.5 * widths[count - 1] * faces[count].value;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::Cartesian;

    #[test]
    fn the_field_and_potential_of_a_cosine_converge_at_the_second_or_sixth_order() {
        let periodic = Ends::Periodic { keeps_current: true };
        for (high_order, order, ends) in [
            (false, 2.0, periodic.clone()),
            (true, 6.0, periodic),
            (false, 2.0, Ends::Sides([None, None])),
        ] {
            let error = |cells: usize| {
                let mesh = Mesh::Box(Cartesian::new(&[cells], &[[0.0, TAU]]));
                let x = |cell| mesh.centre(cell)[0];
                let settings = Electrostatics::plain(ends.clone());
                let whole = Decomposition::new(mesh.shape(), 1);
                let densities = (0..cells).map(|cell| 1.0 + x(cell).cos());
                let field = Field::new(
                    World::ALONE,
                    &mesh,
                    &whole,
                    &settings,
                    [high_order, false],
                    densities,
                );
                let errors =
                    field.potential(0.0).into_iter().enumerate().map(|(cell, potential)| {
                        (field.at(cell) + x(cell).sin()).abs() + (potential + x(cell).cos()).abs()
                    });
                errors.max_by(f64::total_cmp).expect("there are cells")
            };
            assert!(((error(32) / error(64)).log2() - order).abs() < 0.05);
        }
    }
}

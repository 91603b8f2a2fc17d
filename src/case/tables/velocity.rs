//! `[velocity]`. What it leaves open is chosen once the rest of the problem is known.

use serde::Deserialize;

use crate::equation::{
    AxisShape, Given, GridChoice, Outline, Problem, Refinement, SetChoice, most_points,
};
use crate::keys::{Checked, Entry, Key, Reader, Rule, Setting, Table, is_by_species};
use crate::mesh::Mesh;
use crate::physics::Species;
use crate::velocity::{Coordinates, Design, Storage, VelocityGrid};

/// No machine holds this many values of f, and byte counts far above it still fit 64 bits.
const MAX_VALUES: f64 = 1e15;

#[derive(Deserialize)]
#[serde(rename = "velocity")]
pub struct VelocityKeys {
    dims: Key<usize>,
    points: Key<Vec<usize>>,
    max: Key<Vec<f64>>,
    graded: Key<Vec<bool>>,
    storage: Key<Storage>,
    adapt: Key<bool>,
    pub(super) set: Key<Coordinates>,
    pub(super) speeds: Key<usize>,
    pub(super) angles: Key<usize>,
    pub(super) radius: Key<f64>,
    pub(super) core: Key<f64>,
    pub(super) tilt: Key<f64>,
    pub(super) clustering: Key<f64>,
    pub(super) stream: Key<Vec<f64>>,
}

/// What the choice of a set depends on, besides the problem.
#[derive(Clone, Copy)]
pub struct Outlook<'a> {
    /// How long the run lasts, or zero if it seeks a steady state.
    pub end: f64,
    /// Whether a part of the initial state is yet to be read, after which the set is chosen again.
    pub awaits_files: bool,
    /// An axis whose points are chosen gets no fewer than these.
    pub least: &'a [usize],
    /// See [`Choices::needs_box`](crate::solve::Choices::needs_box).
    pub needs_box: bool,
}

pub struct Velocities<'a> {
    table: Table<'a>,
    keys: VelocityKeys,
    axes: Vec<Given>,
    /// Unless they are left to be chosen.
    coordinates: Option<Coordinates>,
    rotational_dof: usize,
    pub storage: Storage,
    pub adapts: bool,
}

impl<'a> Velocities<'a> {
    pub fn read(reader: &mut Reader<'a>, mesh: &Mesh, species: Option<&Species>) -> Checked<Self> {
        let (table, keys): (_, VelocityKeys) = reader.section()?;
        let dims = reader.entry(&keys.dims).map_or(Ok(3), |entry| entry.count(1, 3))?;
        if dims < mesh.dims() {
            let cause = match mesh.dims() {
                2 => "a 2D domain needs velocity.dims = 2 or 3, so that molecules can move along y",
                _ => "a 3D domain needs velocity.dims = 3, so that molecules can move along z",
            };
            return Err(reader.fault_at(&keys.dims, cause));
        }
        if dims < 3 && mesh.is_axisymmetric() {
            return Err(reader.fault_at(&keys.dims, "domain.axisymmetric needs velocity.dims = 3"));
        }
        let rotational_dof = species.map_or(0, |species| species.rotational_dof);
        if dims < 3 && rotational_dof > 0 {
            return Err(reader.fault_at(&keys.dims, "a gas that rotates needs velocity.dims = 3"));
        } else if dims < 3 && reader.units.is_si() {
            let note = format!(
                "velocity.dims = {dims} gives the gas another specific heat than its own: a real \
                 one has 3"
            );
            reader.notes.push(reader.fault_at(&keys.dims, note));
        }
        let mut axes = vec![Given::default(); dims];
        let [points, max, graded] =
            [reader.entry(&keys.points), reader.entry(&keys.max), reader.entry(&keys.graded)];
        // One width for all the species is that of the lightest, and as many thermal speeds for the others.
        let narrowing = reader
            .species_list
            .as_ref()
            .filter(|_| !table.get("max").is_some_and(|max| is_by_species(&max)))
            .map_or(1.0, |species_list| {
                (species_list.named.iter().map(|species| species.mass).fold(f64::MAX, f64::min)
                    / species_list.named[species_list.own].mass)
                    .sqrt()
            });
        let mut each = |entry: Option<Entry<'a>>,
                        take: &dyn Fn(&mut Given, &Entry) -> Checked<()>| {
            let entries =
                entry.map_or(Ok(Vec::new()), |entry| reader.per_velocity_axis(&entry, dims))?;
            axes.iter_mut().zip(&entries).try_for_each(|(axis, entry)| take(axis, entry))
        };
        each(points, &|axis, entry| {
            even_count(entry, most_points(false, dims)).map(|points| axis.points = Some(points))
        })?;
        max.iter().try_for_each(Entry::check_commas)?;
        each(max, &|axis, entry| {
            entry.real(Rule::POSITIVE).map(|max| axis.max = Some(narrowing * max))
        })?;
        each(graded, &|axis, entry| entry.flag().map(|graded| axis.graded = Some(graded)))?;
        let storage = reader.optional_choice(&keys.storage)?.unwrap_or(Storage::Reduced);
        let is_chosen = axes[0].points.is_none() && axes[0].max.is_none();
        let adapts =
            reader.entry_of_all(&keys.adapt).map_or(Ok(is_chosen), |entry| entry.flag())?;
        let is_box = !is_chosen || axes[0].graded.is_some() || mesh.dims() == 1;
        let coordinates = keys.coordinates(reader, mesh)?.or(is_box.then_some(Coordinates::Box));
        Ok(Self { table, keys, axes, coordinates, rotational_dof, storage, adapts })
    }

    pub fn dims(&self) -> usize {
        self.axes.len()
    }

    /// Whether the case leaves its points or its width open.
    pub fn is_open(&self) -> bool {
        self.axes[0].points.is_none() || self.axes[0].max.is_none()
    }

    /// One of the right dimensions, for the problem to have until its own is settled.
    pub fn stand_in(&self) -> VelocityGrid {
        VelocityGrid::new(&vec![4; self.dims()], &vec![1.0; self.dims()])
            .with_rotation(self.rotational_dof)
    }

    /// The least that a cell will hold of an axis. To write f, it needs half, and all species hold
    /// the whole of an axis along which one of them moves.
    fn least_storage(&self, reader: &Reader) -> Storage {
        if reader
            .species_list
            .as_ref()
            .is_some_and(|species_list| species_list.may_move_apart(&reader.root))
        {
            return Storage::Whole;
        }
        let key = reader.root.table("output").ok().and_then(|table| table.get("distribution"));
        let writes_f = key.is_some_and(|entry| entry.flag().unwrap_or(false));
        if writes_f { self.storage.min(Storage::Half) } else { self.storage }
    }

    /// The axes of the box for what is `given` of them.
    fn shapes(
        &self,
        reader: &Reader,
        outline: &Outline,
        choice: &GridChoice,
        given: &[Given],
        outlook: Outlook,
    ) -> Vec<AxisShape> {
        let as_run = Problem { storage: self.least_storage(reader), ..outline.problem.clone() };
        let shapes = Refinement::axes(&as_run, choice, given, outlook.end).into_iter();
        let amended = shapes.enumerate().map(|(axis, shape)| {
            let shape = outline.amended(axis, given[axis], shape);
            AxisShape { points: shape.points.max(*outlook.least.get(axis).unwrap_or(&0)), ..shape }
        });
        amended.collect()
    }

    /// The axes of the box, and the set that takes their place, for a problem that has a gas to go by.
    fn choose(
        &self,
        reader: &Reader,
        outline: &Outline,
        choice: GridChoice,
        outlook: Outlook,
    ) -> (Vec<AxisShape>, Option<Design>) {
        let shapes = self.shapes(reader, outline, &choice, &self.axes, outlook);
        if self.coordinates == Some(Coordinates::Box) || outlook.needs_box {
            return (shapes, None);
        }
        let sets = SetChoice::new(&choice, outlook.end);
        let design = match self.coordinates {
            None => sets.better_than(&shapes),
            Some(_) => Some(sets.design(&shapes).0),
        };
        let Some(design) = design else { return (shapes, None) };
        let (mut given, least) = (self.axes.clone(), 2 * sets.meridian_points());
        for (axis, given) in given.iter_mut().enumerate() {
            let is_straight = !design.coordinates.curved_axes().contains(&axis);
            given.graded = given
                .graded
                .or(Some(is_straight && given.points.is_none() && choice.grades_straight(axis)));
        }
        let mut shapes = self.shapes(reader, outline, &choice.without_jumps(), &given, outlook);
        if shapes[0].graded && given[0].points.is_none() {
            shapes[0].points = shapes[0].points.max(least);
        }
        (shapes, Some(design))
    }

    /// With no fewer nodes than a box that the case names has, or with just those if nothing is `chosen`.
    fn at_least_as_named(
        &self,
        coordinates: Coordinates,
        shapes: &[AxisShape],
        chosen: Option<Design>,
    ) -> Design {
        let [first, last] = [coordinates.curved_axes().start, coordinates.curved_axes().end - 1];
        let speeds = (shapes[first].points / 2).clamp(4, Design::MOST_SPEEDS);
        let angles = shapes[last].points.next_multiple_of(8).clamp(16, Design::MOST_ANGLES);
        match chosen {
            Some(design) if self.axes[0].points.is_none() => design,
            Some(design) => Design {
                speeds: design.speeds.max(speeds),
                angles: design.angles.max(angles),
                ..design
            },
            None => Design::plain(coordinates, speeds, angles, shapes[first].max),
        }
    }

    pub fn settle(
        self,
        reader: &mut Reader,
        problem: &Problem,
        outlook: Outlook,
    ) -> Checked<VelocityGrid> {
        let (keys, is_open, end) = (&self.keys, self.is_open(), outlook.end);
        let curved = self.coordinates.filter(|&coordinates| coordinates != Coordinates::Box);
        if curved.is_some() && outlook.needs_box {
            let cause = "minmod and weno5 need a box of velocities: with this set, use scheme.reconstruction = \"hybrid\"";
            return Err(reader.fault_at(&keys.set, cause));
        }
        let outline = (is_open || curved.is_some()).then(|| Outline::of(problem));
        let problem = outline.as_ref().map_or(problem, |outline| &outline.problem);
        // Collisions bring a species to the state of the others, wherever there is any gas.
        let pooled = problem.pooled();
        let choice =
            outline.as_ref().and_then(|outline| Some((outline, GridChoice::new(&pooled, end)?)));
        if is_open && choice.is_none() && !outlook.awaits_files {
            let (key, example) =
                if self.axes[0].points.is_none() { ("points", "32") } else { ("max", "6") };
            return Err(self.table.fault(format!(
                "velocity.{key} is missing, and cannot be chosen for a case in which no gas is \
                 found: add, say, `{key} = {example}` under [velocity]"
            )));
        }
        let named = |given: &Given| AxisShape {
            points: given.points.unwrap_or(16),
            max: given.max.unwrap_or(6.0),
            graded: given.graded == Some(true),
        };
        let (shapes, design) =
            choice.map(|(outline, choice)| self.choose(reader, outline, choice, outlook)).unzip();
        let shapes =
            shapes.filter(|_| is_open).unwrap_or_else(|| self.axes.iter().map(named).collect());
        let design = curved
            .map(|curved| self.at_least_as_named(curved, &shapes, design.flatten()))
            .or(design.flatten());
        let (mut points, mut max, mut graded) = (Vec::new(), Vec::new(), Vec::new());
        for (axis, (given, chosen)) in self.axes.iter().zip(shapes).enumerate() {
            let most = most_points(chosen.graded, self.dims());
            if chosen.points > most {
                let cause = match given.points {
                    Some(_) => format!("a graded axis takes at most {most} points"),
                    None => format!(
                        "the gases of this case differ so much in temperature or speed that an \
                         axis would need {} points, and the limit is {most}",
                        chosen.points
                    ),
                };
                return Err(reader.fault_at(&keys.points, cause));
            }
            if chosen.graded && !GridChoice::takes_grading(&pooled, axis, end) {
                let cause = "velocity.graded must be false with boltzmann and landau, and along a \
                             force or a field, whose transforms need even nodes";
                return Err(reader.fault_at(&keys.graded, cause));
            }
            points.push(chosen.points);
            max.push(chosen.max);
            graded.push(chosen.graded);
        }
        let held = if design.is_some() { &[][..] } else { &points };
        let values: f64 =
            problem.mesh.shape().iter().chain(held).map(|&count| count as f64).product();
        if values > MAX_VALUES {
            let cause = format!(
                "one copy of f would need {:.1e} GB of memory: lower domain.cells or \
                 velocity.points",
                values * 8e-9
            );
            return Err(reader.root.table("domain")?.fault_at("cells", cause));
        }
        reader.set(&keys.dims, self.dims());
        reader.set(&keys.points, Setting::per_axis(&points));
        reader.set(&keys.max, Setting::per_axis(&max));
        if graded.contains(&true) || reader.species_list.is_some() {
            reader.set(&keys.graded, Setting::per_axis(&graded));
        }
        reader.set(&keys.adapt, self.adapts);
        let grid = VelocityGrid::graded(&points, &max, &graded).with_rotation(self.rotational_dof);
        match design {
            Some(design) => keys.curve(reader, problem, grid, design),
            None => Ok(grid),
        }
    }
}

fn even_count(entry: &Entry, most: usize) -> Checked<usize> {
    match entry.count(4, most)? {
        count if count % 2 == 0 => Ok(count),
        odd => {
            Err(entry.fault(format!("must be even, but is {odd}: use {} or {}", odd - 1, odd + 1)))
        }
    }
}

//! A case as a whole, and what it can say of where its settings came from.

use std::path::Path;
use std::sync::Arc;

use super::schema::{self, TITLE};
use super::tables::{Given, InitialFile, MeshFile, Output, Reading, Step, Time, read_problem};
use crate::equation::{Population, Problem};
use crate::error::{Error, Result};
use crate::keys::{Checked, Fault, Inputs, Node, Reader, Record, Source, convert_units, overrides};
use crate::mesh::{GmshSource, Mesh, Related};
use crate::parallel::World;
use crate::solve::{Choices, Solver, Stepping};
use crate::text::printable;
use crate::velocity::{Layout, Storage, VelocityGrid};

const MAX_TITLE: usize = 200;

#[derive(Clone)]
pub struct Case {
    pub title: String,
    pub solver: Solver,
    pub time: Time,
    pub output: Output,
    /// Those that are still to be read.
    pub initial_files: Vec<InitialFile>,
    /// Those that have been read, each once.
    pub started_from: Vec<InitialFile>,
    /// Whether the velocity grid was chosen for the case, in whole or in part.
    pub has_open_grid: bool,
    /// Whether the solver has other velocity grids by now than those of the settings.
    pub has_adapted: bool,
    /// Whether it counts gas at standard conditions.
    pub has_standard_flows: bool,
    /// For each time that cells have been split since the start, their [marks](Mesh::marks_by_place).
    pub splits: Vec<Arc<[u64]>>,
    /// What reading its initial files has warned of.
    pub file_warnings: Vec<String>,
    provenance: Arc<Provenance>,
}

/// Where the settings came from.
struct Provenance {
    world: World,
    inputs: Inputs,
    document: Node,
    record: Record,
    notes: Vec<String>,
    mesh_file: Option<MeshFile>,
    first_mesh: Mesh,
    stored: Vec<(usize, Population)>,
}

/// What is known of a case before it is read.
#[derive(Clone, Copy)]
struct Known<'a> {
    world: World,
    mesh: Option<&'a MeshFile>,
    stored: &'a [(usize, Population)],
    least_points: &'a [Vec<usize>],
    /// See [`Reader::is_saved`].
    is_saved: bool,
}

impl Known<'_> {
    fn nothing(world: World) -> Self {
        Self { world, mesh: None, stored: &[], least_points: &[], is_saved: false }
    }
}

/// All that reads a case, or gives it another solver, is collective.
impl Case {
    /// Reads and checks a case, with each of `overrides` a `table.key=VALUE` from `--set`.
    pub fn parse(world: World, source: &Source, overrides: &[String]) -> Result<Self> {
        let inputs = Inputs { source: source.clone(), overrides: overrides.to_vec() };
        Self::read(&inputs, Known::nothing(world))
    }

    /// Reads the case that a checkpoint holds, in which a Gmsh file is taken to be this one's.
    pub fn parse_saved(&self, source: Source) -> Result<Self> {
        let inputs = Inputs { source, overrides: Vec::new() };
        Self::read(&inputs, Known { is_saved: true, ..self.known() })
    }

    fn known(&self) -> Known<'_> {
        Known { mesh: self.provenance.mesh_file.as_ref(), ..Known::nothing(self.provenance.world) }
    }

    /// This case with more `--set` arguments.
    pub fn changed(&self, more: impl IntoIterator<Item = String>) -> Result<Self> {
        let Inputs { source, overrides } = self.provenance.inputs.clone();
        let overrides = overrides.into_iter().chain(more).collect();
        Self::read(&Inputs { source, overrides }, self.known())
    }

    /// The same, with its mesh file read afresh.
    pub fn read_again(&self, more: impl IntoIterator<Item = String>) -> Result<Self> {
        let Inputs { source, overrides } = &self.provenance.inputs;
        Self::parse(
            self.provenance.world,
            source,
            &Vec::from_iter(overrides.iter().cloned().chain(more)),
        )
    }

    fn read(inputs: &Inputs, known: Known) -> Result<Self> {
        Self::interpret(inputs, known).map_err(|fault| inputs.error(&fault))
    }

    fn interpret(inputs: &Inputs, known: Known) -> Checked<Self> {
        let Known { world, mesh: known, stored, least_points, is_saved } = known;
        let mut document = Node::parse_file(&inputs.source.text)?;
        for (index, argument) in inputs.overrides.iter().enumerate() {
            overrides::apply(&mut document, index, argument)?;
        }
        schema::check_keys(&document)?;
        let has_standard_flows = convert_units(&mut document)?;

        let (mut reader, path) = (Reader::new(&document), Path::new(&inputs.source.name));
        reader.is_saved = is_saved;
        let title = title(&mut reader, path)?;
        let is_steady = Choices::is_steady(&mut reader)?;
        let time = Time::read(&mut reader)?;
        let Reading { solver, mesh_file, initial_files, has_open_grid } = read_problem(
            &mut reader,
            Given {
                world,
                time,
                folder: path.parent().unwrap_or(path),
                known,
                stored,
                least_points,
            },
        )?;
        let output =
            Output::read(&mut reader, &solver.problem.mesh, (!is_steady).then_some(time.end))?;
        let solver = solver.stepping(Stepping {
            tolerance: time.tolerance.unwrap_or_default(),
            is_given: time.step != Step::Automatic,
            formulas: reader.record.timed().into(),
            first_output: output.every.map_or(time.end, |every| every.min(time.end)),
        });
        let timed = timed_key(&reader.record).filter(|_| is_steady).map(|key| {
            let cause = format!(
                "{key} depends on t, so the case has no steady state: take t out, or march in \
                 time with scheme.method = \"penalized\""
            );
            (key, cause)
        });
        if let Some((key, cause)) = timed.or_else(|| solver.obstacle()) {
            return Err(document.closest(&key).origin.fault(cause));
        }

        let Reader { mut record, notes, .. } = reader;
        record.sort(&schema::order());
        let notes = notes.iter().map(|note| inputs.headline(note)).collect();
        let (inputs, stored) = (inputs.clone(), stored.to_vec());
        let provenance = Arc::new(Provenance {
            world,
            inputs,
            document,
            record,
            notes,
            mesh_file,
            first_mesh: solver.problem.mesh.clone(),
            stored,
        });
        let case = Self {
            title,
            solver,
            time,
            output,
            initial_files,
            started_from: Vec::new(),
            has_open_grid,
            has_adapted: false,
            has_standard_flows,
            splits: Vec::new(),
            file_warnings: Vec::new(),
            provenance,
        };
        Ok(if case.initial_files.is_empty() { case.in_least_layout() } else { case })
    }

    pub fn problem(&self) -> &Problem {
        &self.solver.problem
    }

    /// How long the run lasts, or zero if its grids are those of a steady state.
    pub fn horizon(&self) -> f64 {
        self.time.horizon(self.depends_on_time())
    }

    /// With what `initial_files` hold, each for the species of this number. A velocity grid that the
    /// case leaves open is chosen for that gas.
    pub fn starting_from(&self, stored: &[(usize, Population)]) -> Result<Self> {
        let mut started_from = self.initial_files.clone();
        started_from.sort_by_key(|file| file.number);
        started_from.dedup_by_key(|file| file.number);
        let case = Self::read(&self.provenance.inputs, Known { stored, ..self.known() })?;
        Ok(Self { started_from, ..case })
    }

    /// With no fewer points than these, for each species and axis whose count is chosen.
    pub fn with_least_points(&self, least_points: &[Vec<usize>]) -> Result<Self> {
        let Provenance { inputs, stored, .. } = &*self.provenance;
        let case = Self::read(inputs, Known { stored, least_points, ..self.known() })?;
        Ok(Self { started_from: self.started_from.clone(), ..case })
    }

    /// The same case later in its run, on these velocity grids. Its settings stay those of the start.
    pub fn on_grids(&self, grids: &[VelocityGrid]) -> Self {
        let solver = self.solver.with(self.problem().on_grids(grids));
        Self { solver, has_adapted: true, ..self.clone() }
    }

    /// The same case later in its run, with the cells of these [marks](Mesh::marks_by_place) split. Also gives the parent of
    /// each of this rank's new cells.
    pub fn split(&self, marks: Arc<[u64]>) -> std::result::Result<(Self, Vec<usize>), String> {
        let (world, old) = (self.provenance.world, &self.problem().mesh);
        let own = old.own_marks(world, &marks).ok_or("the marks are those of another mesh")?;
        let Related { mesh, parents } = old.split(world, &own)?;
        let mut case =
            Self { solver: self.solver.with(self.problem().on_mesh(&mesh)), ..self.clone() };
        for probe in &mut case.output.probes {
            probe.weights = mesh.nearest_probe(probe.point);
        }
        case.splits.push(marks);
        Ok((case, parents))
    }

    /// That of its settings.
    pub fn first_mesh(&self) -> &Mesh {
        &self.provenance.first_mesh
    }

    /// Only with the whole initial state is it known how much of f a cell needs.
    fn in_least_layout(self) -> Self {
        let least = if self.output.distribution || self.output.spectra {
            Storage::Half
        } else {
            Storage::Reduced
        };
        let problem = self
            .problem()
            .changed(&|problem| Problem { storage: problem.storage.min(least), ..problem });
        let layout = problem.layout();
        Self { solver: self.solver.with(problem), ..self }.with_layout(layout)
    }

    /// In the layout of a checkpoint, which the problem must [admit](Problem::admits).
    pub fn with_layout(self, layout: Layout) -> Self {
        let problem = self
            .problem()
            .changed(&|problem| Problem { grid: problem.grid.with_layout(layout), ..problem });
        Self { solver: self.solver.with(problem), ..self }
    }

    /// The same case, with no probes, for a related problem: one species of its mixture alone, or one on other grids.
    pub fn posing(&self, problem: Problem) -> Self {
        let output = Output { probes: Vec::new(), ..self.output.clone() };
        Self { solver: self.solver.with(problem), output, ..self.clone() }
    }

    /// The case as run, with defaults and overrides, as TOML that reads back to the same case.
    pub fn resolved(&self) -> String {
        self.provenance.record.to_toml(&[])
    }

    /// The same for another folder, in which each key that names a file has the name beside it.
    pub fn resolved_beside(&self, files: &[(&str, &str)]) -> String {
        self.provenance.record.to_toml(files)
    }

    /// The Gmsh file, as it was read.
    pub fn mesh_source(&self) -> Option<&GmshSource> {
        self.provenance.mesh_file.as_ref().map(|file| &file.source)
    }

    /// Every key of the resolved case, such as `collision.model`, with its value as TOML.
    pub fn settings(&self) -> Vec<(String, String)> {
        let leaves = self.provenance.record.leaves();
        leaves.into_iter().map(|(key, setting)| (key, setting.to_string())).collect()
    }

    /// Whether the case itself gives `key`.
    pub fn sets(&self, key: &str) -> bool {
        self.provenance.document.holds(key)
    }

    /// Whether a boundary or a force changes in time.
    pub fn depends_on_time(&self) -> bool {
        timed_key(&self.provenance.record).is_some()
    }

    /// What the case sets but the run will not use, such as the keys of another collision model.
    pub fn notes(&self) -> &[String] {
        &self.provenance.notes
    }

    /// Refuses the case for a fault found later, at the place that sets `key`, such as
    /// `time.dt` or `initial.0.distribution`. A key that is not set points to its table.
    pub fn refuse(&self, key: &str, cause: &str) -> Error {
        let origin = self.provenance.document.closest(key).origin.clone();
        let cause = if cause.contains(key) { cause.into() } else { format!("{key}: {cause}") };
        self.provenance.inputs.error(&Fault { origin, cause })
    }

    /// Whether a run may widen or refine its velocity grids.
    pub fn grids_may_grow(&self) -> bool {
        self.problem().adapts && self.problem().makes_velocities()
    }

    /// Whether its steps are as long as their error allows.
    pub fn chooses_steps(&self) -> bool {
        self.solver.is_implicit() && self.time.step == Step::Automatic
    }

    /// Whether a run may need shorter steps than its first.
    pub fn step_may_shrink(&self) -> bool {
        let follows_state =
            self.time.step == Step::Automatic && self.solver.step_depends_on_state();
        !self.time.is_pseudo
            && !self.solver.is_implicit()
            && (follows_state || self.grids_may_grow())
    }

    /// The time of the first snapshot after the start.
    pub fn first_output(&self) -> f64 {
        self.output.every.map_or(self.time.end, |every| every.min(self.time.end))
    }

    /// This case, with what it leaves unset as in `earlier`, but for the keys that a restart may change.
    pub fn inheriting(&self, earlier: &Self) -> Result<Self> {
        let is_set = |key: &str| match key {
            "time.dt" | "time.cfl" => self.time.step != Step::Automatic,
            // One width may stand for those of all the species.
            _ if key.starts_with("velocity.max.") => self.sets("velocity.max"),
            _ => self.provenance.document.holds(key),
        };
        let unset =
            earlier.settings().into_iter().filter(|(key, _)| !may_change(key) && !is_set(key));
        self.changed(unset.map(|(key, value)| format!("{key}={value}")))
    }

    /// The keys that a restart may not change and that differ from `earlier`, each with both values.
    pub fn differences(&self, earlier: &Self) -> Vec<String> {
        let [now, before] = [self, earlier].map(|case| &case.provenance.record);
        // The case as run names a copy of each initial file.
        let is_moved = |key: &str| {
            key.starts_with("initial.") && key.ends_with(".file") && now.has(key) && before.has(key)
        };
        now.differences(before, |key| may_change(key) || is_moved(key))
    }
}

fn timed_key(record: &Record) -> Option<String> {
    record.leaves().into_iter().find(|(_, setting)| !setting.timed().is_empty()).map(|(key, _)| key)
}

/// A checkpoint knows its mesh by its content, so that file may move.
fn may_change(key: &str) -> bool {
    matches!(key, TITLE | "time.end" | "time.steady" | "time.tolerance" | "domain.mesh")
        || ["output.", "steady."].iter().any(|table| key.starts_with(table))
}

/// The title, or else the stem of the file's name.
fn title(reader: &mut Reader, path: &Path) -> Checked<String> {
    let title = match reader.root.get(TITLE) {
        Some(entry) if entry.text()?.chars().count() > MAX_TITLE => {
            return Err(entry.fault(format!("is longer than the limit of {MAX_TITLE} characters")));
        }
        Some(entry) => entry.text()?.to_string(),
        None => {
            path.file_stem().unwrap_or_default().to_string_lossy().chars().take(MAX_TITLE).collect()
        }
    };
    let title = printable(&title).trim().to_string();
    reader.record.push(TITLE, title.as_str());
    Ok(title)
}

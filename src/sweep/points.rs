//! Running the points, so that a sweep can be killed at any moment.
//!
//! A point has ended once its folder has a record. Until then it goes on from its checkpoint, or starts from the seeds of the
//! points before it. Either way it takes the same course.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde_json::{Value, json};
use xxhash_rust::xxh3::xxh3_64;

use super::definition::{Definition, Part};
use super::gathering::{Gathered, RECORD, folder_of, read_json};
use super::guess::{DEPTH, Earlier, fits, guess};
use crate::case::Case;
use crate::discrete::State;
use crate::error::{Error, FileContext, Result};
use crate::output::{Folder, SUMMARY, read_seed};
use crate::parallel::World;
use crate::run::{
    Alarm, Ending, Event, Options, as_restarted, completed, in_saved_layout, run_point,
};

const DEFINITION: &str = "sweep.json";

/// In the folder of a point that did not converge from its neighbours.
const ALONE: &str = ".started_alone";

/// What a sweep tells its user. Only the root has any.
pub enum News<'a> {
    Note(String),
    /// A point is about to run.
    Point(usize),
    Run(&'a Event<'a>),
    Ended {
        point: usize,
        record: &'a Value,
        done: usize,
    },
}

pub struct Sweep<'a> {
    pub world: World,
    pub definition: &'a Definition,
    pub folder: PathBuf,
    pub gathered: Gathered<'a>,
    /// How many there are.
    parts: usize,
    /// Those of the last few points, by their numbers.
    cases: BTreeMap<usize, Case>,
}

/// Collective.
fn is_there(world: World, path: &Path) -> Result<bool> {
    Ok(world.max(f64::from(world.on_root(|| Folder::has(path))? == Some(true))) > 0.0)
}

impl<'a> Sweep<'a> {
    /// In the `folder` that it has been begun in, or in a new one. `named` gives that from a mark of the sweep. Collective.
    pub fn open(
        world: World,
        definition: &'a Definition,
        part: Option<Part>,
        named: impl FnOnce(&str) -> PathBuf,
    ) -> Result<Self> {
        let example = definition.example(world)?;
        let mut identity = definition.identity(&example);
        let folder = named(&format!("{:08x}", xxh3_64(identity.to_string().as_bytes()) >> 32));
        let parts = world.on_root(|| {
            let earlier = read_json(&folder.join(DEFINITION))?;
            let differs = |key: &&str| earlier.as_ref().is_some_and(|it| it[key] != identity[key]);
            if let Some(key) = ["over", "mesh", "case"].into_iter().find(differs) {
                let what = if key == "over" { "other keys or values".into() } else { format!("another {key}") };
                return Err(Error::Input(format!(
                    "{} holds a sweep with {what}: choose another folder with --output. Nothing was changed",
                    folder.display()
                )));
            }
            let recorded = earlier.and_then(|it| it["parts"].as_u64()).unwrap_or(1);
            let parts = part.map_or(recorded as usize, |part| part.count);
            identity["parts"] = parts.into();
            std::fs::create_dir_all(&folder).or_cannot("create the output folder", &folder)?;
            Folder::new(&folder).write_file(DEFINITION, format!("{identity:#}\n"))?;
            Ok(parts)
        })?;
        Ok(Self {
            world,
            definition,
            gathered: Gathered::new(definition, &folder, &example.title),
            folder,
            parts: world.max(parts.unwrap_or(1) as f64) as usize,
            cases: BTreeMap::new(),
        })
    }

    /// Runs what is left of one part, or of all. Says whether it was stopped. Collective.
    pub fn run(
        &mut self,
        only: Option<Part>,
        (alarm, wall_time): (&Alarm, Option<Duration>),
        tell: &mut dyn FnMut(News),
    ) -> Result<bool> {
        let (world, count) = (self.world, self.definition.count());
        let parts = (1..=self.parts).map(|number| Part { number, count: self.parts });
        for part in Vec::from_iter(parts.filter(|&part| only.is_none_or(|only| only == part))) {
            let mut lock = None;
            for point in part.points(count) {
                let folder = folder_of(&self.folder, point);
                if is_there(world, &folder.join(RECORD))? {
                    continue;
                } else if lock.is_none() {
                    let name = format!(".part_{}_of_{}", part.number, part.count);
                    match lock.insert(Folder::new(&self.folder.join(name))).lock(world) {
                        Err(_) if only.is_none() && part.count > 1 => {
                            tell(News::Note(format!("part {} is still running", part.number)));
                            break;
                        }
                        outcome => outcome.map(drop)?,
                    }
                }
                tell(News::Point(point));
                let options = Options { folder, restart: true, wall_time };
                let Some(record) = self.solve(point, part, &options, alarm, tell)? else {
                    return Ok(true);
                };
                world.on_root(|| {
                    std::fs::create_dir_all(&options.folder)
                        .or_cannot("create", &options.folder)?;
                    Folder::new(&options.folder).write_file(RECORD, format!("{record:#}\n"))?;
                    self.gathered.write_when_due(point)
                })?;
                tell(News::Ended { point, record: &record, done: self.gathered.ended() });
            }
        }
        Ok(false)
    }

    /// Collective.
    fn case(&mut self, point: usize) -> Result<Case> {
        if let Some(case) = self.cases.get(&point) {
            return Ok(case.clone());
        }
        let case = completed(self.world, self.definition.case(self.world, point)?)?;
        if self.cases.len() > DEPTH {
            self.cases.pop_first();
        }
        self.cases.insert(point, case.clone());
        Ok(case)
    }

    /// From the points before it that have converged. Collective.
    fn guess(&mut self, point: usize, part: Part, case: &Case) -> Option<State> {
        let (world, problem, mut earlier) = (self.world, case.problem(), Vec::new());
        for (other, distance) in self.definition.before(point, part).into_iter().take(DEPTH) {
            let Some(its) = self.case(other).ok().filter(|it| fits(it.problem(), problem)) else {
                continue;
            };
            let seed = read_seed(world, &folder_of(&self.folder, other), &its, problem);
            earlier.extend(seed.map(|(its, f)| Earlier {
                problem: its.solver.problem,
                f,
                distance,
            }));
        }
        (!earlier.is_empty()).then(|| guess(world, problem, &earlier))
    }

    /// Gives the record of the point, which only the root has whole, or `None` if it was stopped. Collective.
    fn solve(
        &mut self,
        point: usize,
        part: Part,
        options: &Options,
        alarm: &Alarm,
        tell: &mut dyn FnMut(News),
    ) -> Result<Option<Value>> {
        let (world, folder) = (self.world, Folder::new(&options.folder));
        let failed = |error: Error| Ok(Some(json!({ "failure": error.to_string() })));
        let fresh = match self.case(point) {
            Ok(case) => case,
            Err(error) => return failed(error),
        };
        loop {
            let is_alone = !fresh.time.is_pseudo || is_there(world, &folder.join(ALONE))?;
            let case = match is_there(world, &folder.checkpoints()[0])? {
                true => completed(
                    world,
                    as_restarted(world, self.definition.case(world, point)?, &options.folder).0,
                )?,
                false => fresh.clone(),
            };
            let case = in_saved_layout(world, case, &options.folder);
            let guess = (!is_alone).then(|| self.guess(point, part, &case)).flatten();
            let is_guessed = guess.is_some();
            let outcome =
                run_point(world, &case, guess, options, alarm, &mut |it| tell(News::Run(&it)));
            let has_failed = match &outcome {
                Ok(Some(it)) if matches!(it.ending, Ending::Signal | Ending::WallTime) => {
                    return Ok(None);
                }
                Ok(summary) => summary.as_ref().is_some_and(|it| it.ending == Ending::Finished),
                // What keeps its files from being written would fail every point.
                Err(error @ Error::Failure(cause)) if is_of_files(cause) => {
                    return Err(error.clone());
                }
                Err(error) => matches!(error, Error::Failure(_)),
            };
            if has_failed && is_guessed {
                tell(News::Note(
                    "it does not converge from its neighbours, and starts alone".into(),
                ));
                world.on_root(|| folder.set_aside().and_then(|_| folder.write_file(ALONE, "")))?;
                continue;
            }
            return match outcome {
                Ok(_) => Ok(Some(
                    world
                        .on_root(|| read_json(&folder.join(SUMMARY)))?
                        .flatten()
                        .unwrap_or_default(),
                )),
                Err(error) => failed(error),
            };
        }
    }
}

fn is_of_files(cause: &str) -> bool {
    ["cannot ", "another run is writing"].iter().any(|start| cause.starts_with(start))
}

//! Taking up a run from its checkpoint.

use std::path::{Path, PathBuf};

use super::current::Current;
use super::event::Event;
use super::plan::Plan;
use super::progress::Progress;
use super::settling::Mark;
use crate::case::Case;
use crate::error::{Error, Result};
use crate::keys::Source;
use crate::output::{Checkpoint, Folder, Unusable};
use crate::parallel::World;

/// The case with the keys that it leaves unset taken from the checkpoint in `folder`, and how that
/// changes them. What is wrong with a checkpoint is left for `resume` to say. Collective.
pub fn as_restarted(world: World, case: Case, folder: &Path) -> (Case, Vec<String>) {
    let inherited = Folder::new(folder).checkpoints().iter().find_map(|path| {
        let header = Checkpoint { world, path, mesh: &case.problem().mesh }
            .header(&Progress::names())
            .ok()?;
        Some(
            case.parse_saved(Source { name: String::new(), text: header.case })
                .and_then(|earlier| case.inheriting(&earlier)),
        )
    });
    match inherited {
        Some(Ok(inherited)) => {
            let changes = inherited.differences(&case);
            (inherited, changes)
        }
        _ => (case, Vec::new()),
    }
}

/// The case, holding as much of f as the checkpoint in `folder` does. Collective.
pub fn in_saved_layout(world: World, case: Case, folder: &Path) -> Case {
    let header = |path: &PathBuf| {
        Checkpoint { world, path, mesh: &case.problem().mesh }.header(&Progress::names()).ok()
    };
    match Folder::new(folder).checkpoints().iter().find_map(header) {
        Some(header) if case.problem().admits(header.layout) => case.with_layout(header.layout),
        _ => case,
    }
}

/// Fills `current` from the latest whole checkpoint. Gives `None` if there is no checkpoint, and
/// then leaves it alone. Collective.
pub fn resume(
    world: World,
    case: &Case,
    folder: &Folder,
    current: &mut Current,
    tell: &mut dyn FnMut(Event),
) -> Result<Option<Progress>> {
    let mut damage = Vec::new();
    for (age, path) in folder.checkpoints().iter().enumerate() {
        if world.max(f64::from(world.on_root(|| Folder::has(path))? == Some(true))) == 0.0 {
            continue;
        }
        // Damage is in the file, and so shows twice. A fault on the way from the disk may not.
        let outcome = match load(world, case, path, current) {
            Err(Unusable::Damaged(_)) => load(world, case, path, current),
            outcome => outcome,
        };
        match outcome {
            Err(Unusable::Damaged(cause)) => {
                damage.push(format!("{} is damaged: {cause}", path.display()))
            }
            Err(Unusable::Other(Error::Failure(cause))) => {
                return Err(Error::Failure(format!(
                    "{cause}. Nothing was changed; restart again once it can be read"
                )));
            }
            Err(Unusable::Other(refusal)) => return Err(refusal),
            Ok(progress) => {
                damage.into_iter().for_each(|damage| {
                    tell(Event::Warning(format!("{damage}; using the one before it")))
                });
                if age > 0 {
                    world.on_root(|| folder.set_damaged_checkpoint_aside())?;
                }
                let (step, time) = (progress.clock.step, progress.clock.time);
                tell(Event::Note(format!(
                    "restarting from {} at step {step}, time {time}",
                    path.display()
                )));
                return Ok(Some(progress));
            }
        }
    }
    if damage.is_empty() {
        return Ok(None);
    }
    Err(Error::Failure(format!(
        "cannot restart: {}. Nothing was changed; run without --restart to start afresh",
        damage.join("; ")
    )))
}

fn load(
    world: World,
    case: &Case,
    path: &Path,
    current: &mut Current,
) -> std::result::Result<Progress, Unusable> {
    let checkpoint = Checkpoint { world, path, mesh: &case.problem().mesh };
    let header = checkpoint.header(&Progress::names())?;
    let mut marks = header.refinement.splits.iter();
    let split = marks.try_fold(case.clone(), |case, marks| Some(case.split(marks.clone()).ok()?.0));
    let split = split.filter(|split| header.is_on(&split.problem().mesh));
    let Some(split) = split else {
        let cause = format!(
            "cannot restart from {}, which was written on another mesh. To carry its gas over to \
             this one, give it as initial.file in a new run",
            path.display()
        );
        return Err(Error::Input(cause).into());
    };
    let earlier =
        case.parse_saved(Source { name: path.display().to_string(), text: header.case.clone() })?;
    let differences = case.differences(&earlier);
    if !differences.is_empty() {
        return Err(Error::Input(format!(
            "cannot restart from {}, which was written for another case. A restart may change \
             only the title, time.end, time.steady, time.tolerance, [steady], [output] and the names of files, but these differ:\n  {}",
            path.display(),
            differences.join("\n  ")
        ))
        .into());
    }
    let mut progress = Progress::from_header(&header);
    if progress.clock.time > case.time.end && !case.time.is_pseudo {
        return Err(case
            .refuse(
                "time.end",
                &format!("{} is already at time {}", path.display(), progress.clock.time),
            )
            .into());
    }
    let later = match header.grids.for_problem(case.problem()) {
        Some(grids) => split.on_grids(&grids),
        None => split,
    };
    let checkpoint = Checkpoint { mesh: &later.problem().mesh.clone(), ..checkpoint };
    if [&later, &current.case].iter().any(|case| case.has_adapted || !case.splits.is_empty()) {
        Plan::check_memory(world, &later)?;
        *current = Current::blank(world, case, later);
    }
    let scheme = &mut *current.scheme;
    let has_mark = checkpoint.holds(&format!("species_0.{}", Mark::NAME))?;
    let mut mark = has_mark.then(|| vec![0.0; scheme.macroscopic().cells.len() * Mark::SITE_SIZE]);
    let has_private =
        checkpoint.fill(header.format, Mark::add_to(scheme.state(), mark.as_deref_mut()))?;
    if !has_private {
        scheme.discard_private();
        progress.clock.last_substep = 0.0;
    }
    match mark.filter(|_| has_private) {
        Some(values) => progress.monitor.mark = Mark::from_values(world, &values),
        // In format 1, the residual is a rate of change.
        None if header.format == 1 => progress.monitor.error = f64::INFINITY,
        None => {}
    }
    if header.format == 1 {
        scheme.macroscopic_mut().rebuild_field();
    }
    scheme.refresh(progress.clock.time);
    Ok(progress)
}

//! Taking up a run from its checkpoint.

use std::path::Path;

use super::Event;
use super::progress::Progress;
use super::steady::Mark;
use crate::case::{Case, Source};
use crate::error::{Error, Result};
use crate::output::{Checkpoint, Folder, Unusable};
use crate::parallel::World;
use crate::scheme::{Ledger, Scheme};

/// The case with the keys that it leaves unset taken from the checkpoint in `folder`, and how that
/// changes them. What is wrong with a checkpoint is left for `resume` to say. Collective.
pub fn as_restarted(world: World, case: Case, folder: &Path) -> (Case, Vec<String>) {
    let inherited = Folder::new(folder).checkpoints().iter().find_map(|path| {
        let header = Checkpoint { world, path }.header(&Progress::names()).ok()?;
        Some(
            Case::parse(&Source { name: String::new(), text: header.case }, &[])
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

/// Fills `scheme` from the latest whole checkpoint. Gives `None` if there is no checkpoint, and
/// then leaves `scheme` alone. Collective.
pub fn resume(
    world: World,
    case: &Case,
    folder: &Folder,
    scheme: &mut dyn Scheme,
    tell: &mut dyn FnMut(Event),
) -> Result<Option<Progress>> {
    let mut damage = Vec::new();
    for (age, path) in folder.checkpoints().iter().enumerate() {
        if world.max(f64::from(world.on_root(|| Folder::has(path))? == Some(true))) == 0.0 {
            continue;
        }
        // Damage is in the file, and so shows twice. A fault on the way from the disk may not.
        let outcome = match load(world, case, path, scheme) {
            Err(Unusable::Damaged(_)) => load(world, case, path, scheme),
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
    scheme: &mut dyn Scheme,
) -> std::result::Result<Progress, Unusable> {
    let checkpoint = Checkpoint { world, path };
    let header = checkpoint.header(&Progress::names())?;
    let earlier =
        Case::parse(&Source { name: path.display().to_string(), text: header.case.clone() }, &[])?;
    let differences = case.differences(&earlier);
    if !differences.is_empty() {
        return Err(Error::Input(format!(
            "cannot restart from {}, which was written for another case. A restart may change only the title, \
             time.end, time.steady and [output], but these differ:\n  {}",
            path.display(),
            differences.join("\n  ")
        )).into());
    }
    let mut progress = Progress::from_header(&header);
    if progress.clock.time > case.time.end {
        return Err(case
            .refuse(
                "time.end",
                &format!("{} is already at time {}", path.display(), progress.clock.time),
            )
            .into());
    }
    let (cells, decomposition) =
        (scheme.ledger().cells.len(), scheme.ledger().decomposition.clone());
    let room = |(name, site_size)| -> std::result::Result<_, Unusable> {
        Ok(checkpoint.holds(name)?.then(|| vec![0.0; cells * site_size]))
    };
    let (mut mark, mut old_mark) = (room(Mark::ARRAY)?, room(Mark::OLD_ARRAY)?);
    let has_faces = checkpoint.holds(Ledger::FIELD_ARRAY)?;
    let mut arrays = scheme.arrays();
    arrays.retain(|array| has_faces || array.name != Ledger::FIELD_ARRAY);
    for (array, values) in [(Mark::ARRAY, &mut mark), (Mark::OLD_ARRAY, &mut old_mark)] {
        arrays.extend(values.as_mut().map(|values| Mark::array(array, values, &decomposition)));
    }
    checkpoint.fill(&mut arrays)?;
    match mark {
        Some(values) => progress.mark = Mark::from_values(world, &values),
        // Beside an old mark, the residual is a rate of change.
        None => progress.residual = f64::INFINITY,
    }
    if !has_faces {
        scheme.ledger_mut().rebuild_field();
    }
    scheme.refresh();
    Ok(progress)
}

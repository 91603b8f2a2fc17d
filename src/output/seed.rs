//! A point's solution on its first mesh, for the next points of its sweep to start from. It is a checkpoint that holds f alone.

use std::path::Path;

use super::checkpoint::{Checkpoint, Header};
use crate::case::Case;
use crate::discrete::Arrays;
use crate::equation::Problem;
use crate::error::Result;
use crate::mesh::Mesh;
use crate::parallel::World;
use crate::simd::Buffer;
use crate::solve::Scheme;

const NAME: &str = "seed.h5";

fn arrays<'a>(world: World, mesh: &Mesh, problem: &Problem, f: &'a mut [Buffer]) -> Arrays<'a> {
    let mut arrays = Arrays::new(&mesh.decomposition(world.size()));
    arrays.add_level("distribution", problem, f);
    arrays
}

/// Collective.
pub fn write_seed(world: World, folder: &Path, case: &Case, scheme: &dyn Scheme) -> Result<()> {
    let (problem, header) = (case.problem(), Header::new(case, 0, Vec::new(), Vec::new()));
    let species = 0..problem.each().count();
    let mut f =
        Vec::from_iter(species.map(|own| scheme.distribution(own).iter().copied().collect()));
    let checkpoint = Checkpoint { world, path: &folder.join(NAME), mesh: &problem.mesh };
    checkpoint.write(
        &case.output.mpi_io_hints,
        &header,
        arrays(world, &problem.mesh, problem, &mut f),
        || Ok(()),
    )
}

/// That of `case`, with its problem on the velocity sets that it ended with. It is shared out as the cells of `like` are.
/// Gives `None` if there is no whole one. Collective.
pub fn read_seed(
    world: World,
    folder: &Path,
    case: &Case,
    like: &Problem,
) -> Option<(Case, Vec<Buffer>)> {
    let checkpoint = Checkpoint { world, path: &folder.join(NAME), mesh: &like.mesh };
    let header = checkpoint.header(&[]).ok()?;
    let case =
        header.grids.for_problem(case.problem()).map_or(case.clone(), |it| case.on_grids(&it));
    let cells = like.mesh.decomposition(world.size()).block(world.rank()).count();
    let mut f =
        Vec::from_iter(case.problem().each().map(|own| Buffer::zeros(cells * own.grid.size())));
    checkpoint.fill(header.format, arrays(world, &like.mesh, case.problem(), &mut f)).ok()?;
    Some((case, f))
}

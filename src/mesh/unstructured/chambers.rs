//! The connected components of a mesh, between which no gas can pass.

use std::collections::BTreeMap;

use super::part::Part;
use crate::mesh::face::Point;
use crate::parallel::{Decomposition, World};

/// For each own cell, the lowest one that it is joined to through own cells.
fn pieces(part: &Part) -> Vec<usize> {
    let mut lowest = vec![usize::MAX; part.own.len()];
    for (index, first) in part.own.clone().enumerate() {
        let mut front = Vec::from_iter((lowest[index] == usize::MAX).then_some(index));
        while let Some(index) = front.pop() {
            if std::mem::replace(&mut lowest[index], first) == usize::MAX {
                let around = part.neighbours(index).filter(|cell| part.own.contains(cell));
                front.extend(
                    around.map(|cell| cell - part.own.start).filter(|&it| lowest[it] == usize::MAX),
                );
            }
        }
    }
    lowest
}

/// Gives each own cell its chamber, and gives the centre of the first cell of each. Collective.
pub fn find(world: World, part: &mut Part, owners: &Decomposition) -> Vec<Point> {
    let (lowest, start) = (pieces(part), part.own.start);
    let crossing =
        (0..lowest.len()).flat_map(|index| part.neighbours(index).map(move |other| (index, other)));
    let (inside, outside): (Vec<_>, Vec<_>) =
        crossing.filter(|it| !part.own.contains(&it.1)).unzip();
    let beyond = world.ask(
        &outside,
        |&cell| owners.owner(cell),
        |cells| cells.iter().map(|cell| lowest[cell - start]).collect(),
    );
    let mut joints =
        Vec::from_iter(inside.into_iter().zip(beyond).map(|(index, other)| [lowest[index], other]));
    joints.extend(
        part.own.clone().filter(|&cell| lowest[cell - start] == cell).map(|cell| [cell; 2]),
    );
    joints.sort_unstable();
    joints.dedup();

    // Each piece points to a lower one that it is joined to.
    let joints = world.gather(&joints);
    let mut lower = BTreeMap::from_iter(joints.iter().map(|&[piece, _]| (piece, piece)));
    let root = |lower: &BTreeMap<usize, usize>, mut piece: usize| {
        while lower[&piece] != piece {
            piece = lower[&piece];
        }
        piece
    };
    for pair in joints {
        let [a, b] = pair.map(|piece| root(&lower, piece));
        lower.extend([pair[0], pair[1], a.max(b)].map(|piece| (piece, a.min(b))));
    }
    let firsts =
        Vec::from_iter(lower.iter().filter(|(piece, lower)| piece == lower).map(|it| *it.0));
    for (cell, piece) in part.cells.list.iter_mut().zip(lowest) {
        let first = root(&lower, piece);
        cell.chamber = firsts.partition_point(|&other| other < first) as u32;
    }
    let own = firsts.iter().filter(|cell| part.own.contains(cell));
    world.gather(&Vec::from_iter(own.map(|cell| part.cells.list[cell - start].centre)))
}

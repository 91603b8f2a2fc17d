//! Which cells to split.

use super::neighbours::Neighbours;
use crate::parallel::ExactSums;

/// The indicators are sorted into this many classes, down from the greatest, with so many to a factor of two.
const CLASSES: usize = 400;
const PER_OCTAVE: f64 = 8.0;

/// A cell counts for at least this share of its neighbours, so that the patches of fine cells are whole.
const SPREAD: f64 = 0.5;

/// How often marks pass to coarser neighbours.
const PASSES: usize = 8;

/// The fewest cells that hold this `share` of all the `indicators` (Dörfler 1996), and those beside them. Collective.
pub fn bulk(around: &Neighbours, indicators: &[f64], share: f64) -> Vec<bool> {
    let greatest = around.world.max(indicators.iter().copied().fold(f64::MIN_POSITIVE, f64::max));
    let class = |indicator: f64| {
        ((-PER_OCTAVE * libm::log2(indicator / greatest)) as usize).min(CLASSES - 1)
    };
    let mut sums = ExactSums::new(CLASSES);
    indicators.iter().for_each(|&indicator| sums.add(class(indicator), indicator / greatest));
    sums.reduce_during(around.world, || ());
    let mut left = share * (0..CLASSES).map(|class| sums.total(class)).sum::<f64>();
    let last = (0..CLASSES).position(|class| {
        left -= sums.total(class);
        left < 0.0
    });
    let beyond = around.across(indicators);
    let spread = |(links, &own): (&std::ops::Range<usize>, &f64)| {
        beyond[links.clone()].iter().fold(own, |most, other| most.max(SPREAD * other))
    };
    around
        .cells
        .iter()
        .zip(indicators)
        .map(|cell| last.is_none_or(|last| class(spread(cell)) <= last))
        .collect()
}

/// Also marks each cell that a split would leave two levels coarser than a neighbour, and each that would be left among
/// finer ones on most of its sides. Collective.
pub fn grade(around: &Neighbours, is_marked: &mut [bool]) {
    let (mesh, level) = (around.mesh, 0.75 * f64::from(1 << around.mesh.dims()));
    let sections =
        Vec::from_iter(around.macroscopic.block.numbers().map(|cell| mesh.section(cell)));
    for _ in 0..PASSES {
        let own = Vec::from_iter(
            sections.iter().zip(&*is_marked).map(|(&section, &mark)| [section, f64::from(mark)]),
        );
        let (beyond, mut added) = (around.across(&own), 0);
        for ((links, mark), section) in
            around.cells.iter().zip(&mut *is_marked).zip(&sections).filter(|it| !*it.0.1)
        {
            let marked = || beyond[links.clone()].iter().filter(|other| other[1] > 0.0);
            *mark = marked().any(|other| level * other[0] < *section)
                || 3 * marked().count() > 2 * links.len().max(2);
            added += usize::from(*mark);
        }
        if around.world.sum(added) == 0 {
            break;
        }
    }
}

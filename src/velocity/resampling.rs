//! Interpolation between two tensor products, one axis after another.

use super::grid::VelocityGrid;
use super::line::{Line, WIDEST};

/// For each new node that is held: the old ones that it is made of, with their weights.
type Rows = Vec<Vec<(usize, f64)>>;

pub struct Resampling {
    /// For each axis that is not reduced: the old nodes that are held, and the rows.
    axes: Vec<(usize, Rows)>,
    /// What the new spacings of the reduced axes make of a value.
    scale: f64,
}

fn rows(from: &VelocityGrid, to: &VelocityGrid, axis: usize) -> Rows {
    let share = |grid: &VelocityGrid, node: usize| {
        grid.axis(axis).shares.as_ref().map_or(1.0, |shares| shares[node])
    };
    let (old, is_graded) = (from.nodes(axis), from.is_graded(axis));
    let (half, skipped) = (old.len() / 2, to.nodes(axis).len() - to.held(axis).len());
    let held = |node: usize| match from.is_even(axis) {
        true => node.max(old.len() - 1 - node) - half,
        false => node,
    };
    let lines = [0..if is_graded { half } else { old.len() }, half..old.len()]
        .map(|side| Line::new(old[side].iter().map(|&v| (v, 0.0)).collect()));
    let row = |(new, &v): (usize, &f64)| {
        // A graded axis is there for a jump at zero, which no stencil may cross.
        let side = match is_graded {
            true if v < 0.0 => 0..half,
            true => half..old.len(),
            false => 0..old.len(),
        };
        let line = &lines[usize::from(side.start > 0)];
        let terms = line.stencil(WIDEST, v).into_iter();
        let terms = terms.map(|(node, weight)| (side.start + node, weight));
        terms
            .filter(|_| v.abs() < from.max()[axis])
            .map(|(node, weight)| (held(node), weight * share(to, new) / share(from, node)))
            .collect()
    };
    to.nodes(axis).iter().enumerate().skip(skipped).map(row).collect()
}

impl Resampling {
    /// Both have the same layout. f is zero outside the first one's box.
    pub fn new(from: &VelocityGrid, to: &VelocityGrid) -> Self {
        let kept = 0..from.reduced_axes().start;
        Self {
            axes: kept.map(|axis| (from.held(axis).len(), rows(from, to, axis))).collect(),
            scale: from.reduced_axes().map(|axis| from.spacing(axis) / to.spacing(axis)).product(),
        }
    }

    /// Whether each old node is a new one, and the others are empty.
    pub fn is_extension(&self) -> bool {
        let copies = |row: &Vec<_>| matches!(row[..], [] | [(_, 1.0)]);
        self.axes
            .iter()
            .all(|(count, rows)| rows.iter().all(copies) && rows.iter().flatten().count() == *count)
    }

    /// Adds one content to `out`, times `factor`.
    pub fn add(&self, values: &[f64], factor: f64, out: &mut [f64]) {
        let (mut values, mut lines) = (values.to_vec(), 1);
        for (count, rows) in &self.axes {
            let stride = values.len() / (lines * count);
            let mut next = vec![0.0; lines * rows.len() * stride];
            for (place, next) in next.chunks_exact_mut(stride).enumerate() {
                for &(node, weight) in &rows[place % rows.len()] {
                    let old = &values[(place / rows.len() * count + node) * stride..];
                    next.iter_mut().zip(old).for_each(|(next, old)| *next += weight * old);
                }
            }
            (values, lines) = (next, lines * rows.len());
        }
        out.iter_mut().zip(values).for_each(|(out, value)| *out += factor * self.scale * value);
    }
}

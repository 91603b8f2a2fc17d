//! The nodes along one axis of the velocity grid.

use std::num::NonZeroUsize;

use gauss_quad::GaussLegendre;

/// Symmetric about zero, where it has no node.
#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    pub nodes: Vec<f64>,
    /// On a graded axis, each node's weight over the mean one.
    pub shares: Option<Vec<f64>>,
    /// The nodes and their shares, a register at a time. The last is filled up with nodes of no weight.
    pub(super) registers: Vec<[Register; 2]>,
}

pub(super) type Register = [f64; 4];

impl Axis {
    fn new(nodes: Vec<f64>, shares: Option<Vec<f64>>) -> Self {
        let share = |node: usize| shares.as_ref().map_or(1.0, |shares| shares[node]);
        let register = |first: usize| {
            let numbers =
                [0, 1, 2, 3].map(|lane| Some(first + lane).filter(|&node| node < nodes.len()));
            [
                numbers.map(|node| node.map_or(0.0, |node| nodes[node])),
                numbers.map(|node| node.map_or(0.0, share)),
            ]
        };
        Self { registers: (0..nodes.len()).step_by(4).map(register).collect(), nodes, shares }
    }

    pub fn uniform(points: usize, max: f64) -> Self {
        let count = points as f64;
        Self::new((0..points).map(|j| (2.0 * j as f64 + 1.0 - count) * max / count).collect(), None)
    }

    /// On each half, Gauss's rule in t, with `|v| = max t^2`. A wall makes f jump at zero, and the
    /// slow molecules beside the jump carry much of a rarefied flow along it.
    pub fn graded(points: usize, max: f64) -> Self {
        let rule = GaussLegendre::new(NonZeroUsize::MIN.saturating_add(points / 2 - 1));
        let mut half: Vec<_> =
            rule.iter().map(|(node, weight)| (0.5 * (node + 1.0), *weight)).collect();
        half.sort_by(|a, b| a.0.total_cmp(&b.0));
        let signed =
            half.iter().rev().map(|&rule| (-1.0, rule)).chain(half.iter().map(|&rule| (1.0, rule)));
        let (nodes, shares) = signed
            .map(|(sign, (t, weight))| (sign * max * t * t, t * weight * half.len() as f64))
            .unzip();
        Self::new(nodes, Some(shares))
    }

    /// The number of the node at `v`, with a fraction between two, and no further than the ends.
    pub fn place(&self, v: f64) -> f64 {
        let below =
            self.nodes.partition_point(|&node| node <= v).clamp(1, self.nodes.len() - 1) - 1;
        below as f64
            + ((v - self.nodes[below]) / (self.nodes[below + 1] - self.nodes[below]))
                .clamp(0.0, 1.0)
    }

    /// The widest gap between nodes up to `speed`.
    pub fn gap(&self, speed: f64) -> f64 {
        let positive = self.nodes[self.nodes.len() / 2 - 1..].windows(2);
        positive
            .take_while(|pair| pair[0] < speed)
            .map(|pair| pair[1] - pair[0])
            .fold(0.0, f64::max)
    }
}

//! The nodes along one coordinate of a velocity set, and interpolation between them.

use arrayvec::ArrayVec;

/// The most nodes of a stencil.
pub const WIDEST: usize = 6;

/// Nodes that are nearer than this share of their mean gap are the same.
const SAME: f64 = 1e-9;

/// The numbers of some nodes, with their weights.
pub type Stencil = ArrayVec<(usize, f64), WIDEST>;

#[derive(Clone, Debug)]
pub struct Line {
    /// Those that are held, with their quadrature weights.
    pub nodes: Vec<(f64, f64)>,
    /// In rising order, with their images beyond the ends, and the node that each stands for.
    places: Vec<f64>,
    numbers: Vec<usize>,
}

impl Line {
    pub fn new(nodes: Vec<(f64, f64)>) -> Self {
        let places = nodes.iter().map(|&(place, _)| place).collect();
        Self { numbers: (0..nodes.len()).collect(), places, nodes }
    }

    /// Goes on with the images of all its places, which `image` gives.
    pub fn continued<const N: usize>(self, images: [&dyn Fn(f64) -> f64; N]) -> Self {
        let own = || self.places.iter().copied().zip(self.numbers.iter().copied());
        let more = images.into_iter().flat_map(|image| own().map(|(at, node)| (image(at), node)));
        let mut all: Vec<_> = own().chain(more).collect();
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (places, numbers) = all.into_iter().unzip();
        Self { places, numbers, nodes: self.nodes }
    }

    /// Lagrange's polynomial through `width` nodes. Beyond the ends it is the value of the nearest.
    pub fn stencil(&self, width: usize, at: f64) -> Stencil {
        let places = &self.places[..];
        let slack = SAME * (places[places.len() - 1] - places[0]) / places.len() as f64;
        let above = places.partition_point(|&place| place < at - slack);
        if above == 0 || above == places.len() || places[above] - at <= slack {
            return [(self.numbers[above.min(places.len() - 1)], 1.0)].into_iter().collect();
        }
        let width = width.min(places.len());
        let first = above.saturating_sub(width / 2).min(places.len() - width);
        let weight = |own: usize| {
            let others = (first..first + width).filter(|&other| other != own);
            others.map(|other| (at - places[other]) / (places[own] - places[other])).product()
        };
        (first..first + width).map(|own| (self.numbers[own], weight(own))).collect()
    }

    /// The weights of the nodes before `node`, and this share of its own.
    pub fn measure(&self, node: usize, share: f64) -> f64 {
        self.nodes[..node].iter().map(|(_, weight)| weight).sum::<f64>()
            + share * self.nodes[node].1
    }

    /// The gap between the nodes about `at`, as a continuous function.
    pub fn gap(&self, at: f64) -> f64 {
        let (places, last) = (&self.places[..], self.places.len() - 1);
        let around = |node: usize| {
            let (below, above) = (node.saturating_sub(1), (node + 1).min(last));
            (places[above] - places[below]) / (above - below).max(1) as f64
        };
        let above = places.partition_point(|&place| place < at);
        if above == 0 || above > last {
            return around(above.min(last));
        }
        let share = (at - places[above - 1]) / (places[above] - places[above - 1]);
        (1.0 - share) * around(above - 1) + share * around(above)
    }
}

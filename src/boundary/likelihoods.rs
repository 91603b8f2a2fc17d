//! What a [kernel](super::kernel) observes of a molecule: a noisy value of each of its three speeds.

use std::collections::BTreeMap;

use ndarray::{Array1, Array2};

/// The gaps between the observed values, in the noise's standard deviation.
const STEP: f64 = 1.3;
/// Counts below this are all told apart.
const SMALL_COUNT: f64 = 6.0;

/// A likelihood below this is none.
pub const NEGLIGIBLE: f64 = 1e-100;

/// Of each observation, for each node: a factor of its first speed, times one of the other two.
///
/// Nodes with the same speeds share a row, so on a set that is a product the cost goes as the nodes times the values of
/// one speed, and not of all three.
#[derive(Default)]
pub struct Likelihoods {
    first: Array2<f64>,
    rest: Array2<f64>,
    /// Those of each node, in the two tables.
    rows: Vec<[usize; 2]>,
}

/// One node for each combination of these speeds, and the combination of each node.
pub fn distinct<const N: usize>(speeds: [&[f64]; N]) -> (Vec<usize>, Vec<usize>) {
    let (mut known, mut firsts) = (BTreeMap::new(), Vec::new());
    let places = Vec::from_iter((0..speeds[0].len()).map(|node| {
        *known.entry(speeds.map(|all| (all[node] * 1e10).round() as i64)).or_insert_with(|| {
            firsts.push(node);
            firsts.len() - 1
        })
    }));
    (firsts, places)
}

impl Likelihoods {
    /// `table` gets the place of one of the `speeds` and some of its values, and gives a row for each.
    pub fn new(speeds: &[Vec<f64>; 3], table: impl Fn(usize, &[f64]) -> Array2<f64>) -> Self {
        let ((singles, own), (pairs, shared)) =
            (distinct([&speeds[0]]), distinct([&speeds[1], &speeds[2]]));
        let [first, second, third] = [(0, &singles), (1, &pairs), (2, &pairs)]
            .map(|(k, nodes)| table(k, &Vec::from_iter(nodes.iter().map(|&node| speeds[k][node]))));
        let mut products = Vec::with_capacity(second.len() * third.ncols());
        for (second, third) in second.rows().into_iter().zip(third.rows()) {
            second
                .iter()
                .for_each(|factor| products.extend(third.iter().map(|part| factor * part)));
        }
        let rest = Array2::from_shape_vec((pairs.len(), second.ncols() * third.ncols()), products);
        Self {
            first,
            rest: rest.expect("each pair has its row"),
            rows: own.into_iter().zip(shared).map(|(own, shared)| [own, shared]).collect(),
        }
    }

    /// How many numbers it holds.
    pub fn len(&self) -> usize {
        self.first.len() + self.rest.len() + 2 * self.rows.len()
    }

    /// The flux of each observation, from those of the nodes.
    pub fn observe(&self, fluxes: &Array1<f64>) -> Array2<f64> {
        let mut sums = Array2::zeros((self.rest.nrows(), self.first.ncols()));
        for (&[own, shared], &flux) in self.rows.iter().zip(fluxes) {
            sums.row_mut(shared).scaled_add(flux, &self.first.row(own));
        }
        sums.t().dot(&self.rest)
    }

    /// The transpose of that.
    pub fn draw(&self, ratios: &Array2<f64>) -> Array1<f64> {
        let sums = self.rest.dot(&ratios.t()).as_standard_layout().into_owned();
        self.rows.iter().map(|&[own, shared]| sums.row(shared).dot(&self.first.row(own))).collect()
    }
}

fn likelihoods(values: &[f64], count: usize, logarithm: impl Fn(f64, usize) -> f64) -> Array2<f64> {
    let mut table = Array2::from_shape_fn((values.len(), count), |(node, k)| {
        libm::exp(logarithm(values[node], k))
    });
    for mut row in table.rows_mut() {
        let total = row.sum();
        row.mapv_inplace(|part| if part > NEGLIGIBLE * total { part / total } else { 0.0 });
    }
    table
}

/// Of a tangential speed that keeps the share `memory` of itself. If it `is_even`, only its size is told.
pub fn gaussian(speeds: &[f64], memory: f64, fastest: f64, is_even: bool) -> Array2<f64> {
    if memory < 1e-3 || fastest == 0.0 {
        return Array2::ones((speeds.len(), 1));
    }
    let noise = (memory.recip() - 1.0).sqrt();
    let half = ((fastest / noise + 3.0) / STEP).ceil() as usize;
    let whole = likelihoods(speeds, 2 * half, |speed, k| {
        -0.5 * (speed / noise - STEP * (k as f64 + 0.5 - half as f64)).powi(2)
    });
    match is_even {
        true => Array2::from_shape_fn((speeds.len(), half), |(node, k)| {
            whole[[node, half + k]] + whole[[node, half - 1 - k]]
        }),
        false => whole,
    }
}

/// Of a normal speed whose energy keeps that share.
pub fn poisson(speeds: &[f64], memory: f64, fastest: f64) -> Array2<f64> {
    if memory < 1e-3 {
        return Array2::ones((speeds.len(), 1));
    }
    let rate = 0.5 * memory / (1.0 - memory);
    let most = rate * fastest * fastest + 4.0 * rate.sqrt() * fastest + 2.0;
    let gap = |count: f64| if count < SMALL_COUNT { 1.0 } else { (STEP * count.sqrt()).floor() };
    let (mut counts, mut count, mut before) = (Vec::new(), 0.0, 1.0);
    while count <= most {
        counts.push((count, libm::log(0.5 * (before + gap(count))) - libm::lgamma(count + 1.0)));
        (count, before) = (count + gap(count), gap(count));
    }
    likelihoods(speeds, counts.len(), |speed, k| {
        let mean = rate * speed * speed;
        counts[k].0 * libm::log(mean) - mean + counts[k].1
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shared_rows_give_the_plain_sums() {
        let speeds = [3, 4, 5].map(|count| Vec::from_iter((0..90).map(|k| f64::from(k % count))));
        let table =
            |axis: usize, speeds: &[f64]| gaussian(speeds, 0.2 + 0.1 * axis as f64, 4.0, false);
        let (shared, fluxes) = (
            Likelihoods::new(&speeds, table),
            Array1::from_iter((0..90).map(|k| f64::from(k).sin())),
        );
        assert_eq!((shared.first.nrows(), shared.rest.nrows()), (3, 20));
        let ([a, b, c], observed) =
            ([0, 1, 2].map(|k| table(k, &speeds[k])), shared.observe(&fluxes));
        for ((i, k), sum) in observed.indexed_iter() {
            let plain = &a.column(i) * &b.column(k / c.ncols()) * c.column(k % c.ncols());
            assert!((sum - plain.dot(&fluxes)).abs() < 1e-14);
        }
        let square = (&observed * &observed).sum();
        assert!((shared.draw(&observed).dot(&fluxes) / square - 1.0).abs() < 1e-12);
    }
}

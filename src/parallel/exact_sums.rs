//! Sums that do not depend on the order of their terms, and so not on the number of ranks.
//!
//! Each is a long fixed-point number (Kulisch's accumulator) in digits of 32 bits, held in 64 so
//! that carries can wait. Adding integers is associative, also inside MPI.

use super::World;

const DIGITS: usize = 18;
/// The lowest digit counts units of `2^LOWEST`. Bits below are dropped, term by term.
const LOWEST: i32 = -352;

#[derive(Clone)]
pub struct ExactSums {
    local: Vec<[i64; DIGITS]>,
    total: Vec<[i64; DIGITS]>,
}

impl ExactSums {
    /// Terms must be smaller than this. Larger ones and NaN are left out, so check for them.
    pub const LARGEST: f64 = 1e50;

    pub fn new(count: usize) -> Self {
        Self { local: vec![[0; DIGITS]; count], total: vec![[0; DIGITS]; count] }
    }

    /// The sums of the columns of all the ranks' rows. Collective.
    pub fn of<const K: usize>(world: World, rows: impl Iterator<Item = [f64; K]>) -> [f64; K] {
        let mut sums = Self::new(K);
        rows.for_each(|row| row.into_iter().enumerate().for_each(|(k, term)| sums.add(k, term)));
        sums.reduce_during(world, || ());
        std::array::from_fn(|k| sums.total(k))
    }

    pub fn clear(&mut self) {
        self.local.fill([0; DIGITS]);
    }

    pub fn add(&mut self, index: usize, term: f64) {
        let bits = term.to_bits();
        let position = (bits >> 52 & 0x7ff) as i32 - 1075 - LOWEST;
        if position > -53 && term.abs() < Self::LARGEST {
            let mantissa = (bits & ((1 << 52) - 1) | 1 << 52) >> (-position).max(0);
            let position = position.max(0) as usize;
            let shifted = u128::from(mantissa) << (position % 32);
            let sign = if term < 0.0 { -1 } else { 1 };
            for (place, digit) in self.local[index][position / 32..][..3].iter_mut().enumerate() {
                *digit += sign * i64::from((shifted >> (32 * place)) as u32);
            }
        }
    }

    /// Sums over the ranks while `work` runs. Collective.
    pub fn reduce_during<R>(&mut self, world: World, work: impl FnOnce() -> R) -> R {
        world.sum_during(self.local.as_flattened(), self.total.as_flattened_mut(), work)
    }

    /// A sum as of the last reduction, to within a unit in the last place.
    pub fn total(&self, index: usize) -> f64 {
        let (mut carry, mut sum, mut unit) = (0_i64, 0.0, 2.0_f64.powi(LOWEST));
        for digit in self.total[index] {
            // Digits of either sign keep a small negative sum from being a difference of large ones.
            let value = digit + carry;
            let balanced = value as i32;
            carry = (value - i64::from(balanced)) >> 32;
            sum += f64::from(balanced) * unit;
            unit *= 4_294_967_296.0;
        }
        sum + carry as f64 * unit
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sum(terms: impl Iterator<Item = f64>) -> f64 {
        let mut sums = ExactSums::new(1);
        terms.for_each(|term| sums.add(0, term));
        sums.reduce_during(World::ALONE, || ());
        sums.total(0)
    }

    #[test]
    fn large_terms_cancel_exactly_in_any_order() {
        let large = (1..2000).map(|k| f64::from(k).sin() * 10.0_f64.powi(k % 97 - 50));
        for rest in [0.0, -3.25e-40, 0.1, -7e48] {
            let terms = large.clone().chain([rest]).chain(large.clone().map(|term| -term));
            assert_eq!(sum(terms.clone()), sum(terms.clone().rev()));
            assert!((sum(terms) - rest).abs() <= f64::EPSILON * rest.abs(), "{rest}");
        }
    }
}

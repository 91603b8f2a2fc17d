//! Several threads on the transforms of one cell, for a rank that has more threads than cells.

use rayon::prelude::*;

use super::{Multiplier, Spectrum, Transform};
use crate::simd::loops::update;
use crate::simd::{Aligned, Real};

/// A transform of fewer bytes is over before another thread has heard of it.
const WORTHWHILE: usize = 4096;

/// What gives one field.
pub type Weighted<'a, T> = (&'a Multiplier<T>, &'a Spectrum<T>);

/// The results do not depend on its size.
#[derive(Clone)]
pub struct Crew<T> {
    /// Each with room for a product, if there are several.
    members: Vec<(Transform<T>, Aligned<T>)>,
}

impl<T: Real> Crew<T> {
    pub fn new(transform: Transform<T>, threads: usize) -> Self {
        let field = transform.field();
        let members = match threads > 1 && size_of_val(&*field) >= WORTHWHILE {
            true => vec![(transform, field); threads],
            false => vec![(transform, Aligned::zeros(0))],
        };
        Self { members }
    }

    /// For work that is not shared.
    pub fn leader(&mut self) -> &mut Transform<T> {
        &mut self.members[0].0
    }

    /// Calls `work` for each of `items`, with its number.
    pub fn share<I: Send>(
        &mut self,
        items: &mut [I],
        work: impl Fn(&mut Transform<T>, usize, &mut I) + Sync,
    ) {
        let each = items.len().div_ceil(self.members.len());
        let run =
            |(member, ((transform, _), items)): (usize, (&mut (Transform<T>, _), &mut [I]))| {
                (member * each..)
                    .zip(items)
                    .for_each(|(number, item)| work(transform, number, item))
            };
        match &mut self.members[..] {
            [alone] => run((0, (alone, items))),
            members => {
                members.par_iter_mut().zip(items.par_chunks_mut(each)).enumerate().for_each(run)
            }
        }
    }

    /// Sets `sum` to that of `count` products, added in their order.
    pub fn sum_products<'a>(
        &mut self,
        count: usize,
        factors: impl Fn(usize) -> [Weighted<'a, T>; 2] + Sync,
        sum: &mut [T],
    ) {
        sum.fill(T::ZERO);
        if let [(transform, _)] = &mut self.members[..] {
            return (0..count).for_each(|number| transform.add_product(factors(number), sum));
        }
        let size = self.members.len();
        for first in (0..count).step_by(size) {
            let members = &mut self.members[..size.min(count - first)];
            members.par_iter_mut().enumerate().for_each(|(member, (transform, product))| {
                product.fill(T::ZERO);
                transform.add_product(factors(first + member), product);
            });
            members
                .iter()
                .for_each(|(_, product)| update(sum, [product], |sum, [product]| sum + product));
        }
    }
}

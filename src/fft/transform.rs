//! Periodic convolutions of real fields on a 2V or 3V grid.

use std::sync::Arc;

use super::modes::Shape;
use super::plan::{Plan, Runs};
use super::spectrum::{EVEN, Multiplier, Parity, Spectrum, signed, turned};
use crate::simd::loops::update;
use crate::simd::{Aligned, Real, SimdPath};

/// A plan with its scratch memory. A *field* has its nodes in row-major order, in [runs](Self::runs)
/// with zeros between them.
#[derive(Clone)]
pub struct Transform<T> {
    plan: Arc<Plan<T>>,
    chunks: [Aligned<T>; 3],
    /// The two factors of a product, before the pass along the first axis.
    columns: [Aligned<T>; 2],
    /// And after it, where that pass is not a fast one.
    factors: [Aligned<T>; 2],
}

/// A function of the modes, in the order of a spectrum.
pub type Table = Vec<f64>;

impl<T: Real> Transform<T> {
    /// The path must be available.
    pub fn new(shape: Shape, path: SimdPath) -> Self {
        let plan = Plan::new(shape, path);
        let (field, pair) =
            ((shape.first + 1) * plan.span.pitch, |len| [Aligned::zeros(len), Aligned::zeros(len)]);
        Self {
            chunks: std::array::from_fn(|_| Aligned::zeros(plan.scratch())),
            columns: pair(field),
            factors: pair(if plan.fast().is_some() { 0 } else { field }),
            plan: Arc::new(plan),
        }
    }

    pub fn runs(&self) -> Runs {
        self.plan.runs()
    }

    pub fn field(&self) -> Aligned<T> {
        Aligned::zeros(self.columns[0].len())
    }

    /// Room for the result of [`Self::forward`].
    pub fn spectrum(&self) -> Spectrum<T> {
        let modes = self.plan.modes;
        Spectrum { values: Aligned::zeros(2 * modes.len()), parity: EVEN, part: modes.part() }
    }

    /// Tabulates a function of the signed wave numbers.
    pub fn tabulate(&self, weight: impl Fn([i32; 3]) -> f64) -> Table {
        let modes = self.plan.modes;
        (0..modes.len()).map(|index| modes.mode(index).map_or(0.0, &weight)).collect()
    }

    /// The parts of a function that are even or odd along each halved axis, but for those that vanish.
    pub fn parts(&self, weight: impl Fn([i32; 3]) -> f64) -> Vec<(Parity, Table)> {
        let mut parities = vec![EVEN];
        for axis in self.plan.modes.shape.halved().into_iter().flatten() {
            let odd = parities
                .clone()
                .into_iter()
                .map(|parity| [0, 1, 2].map(|other| parity[other] || other == axis));
            parities.extend(odd);
        }
        let image = |flips: &Parity| {
            self.tabulate(|mode| {
                weight([0, 1, 2].map(|axis| if flips[axis] { -mode[axis] } else { mode[axis] }))
            })
        };
        let images: Vec<_> = parities.iter().map(image).collect();
        let largest = |table: &Table| {
            table.iter().fold(0.0, |largest: f64, weight| largest.max(weight.abs()))
        };
        let part = |number: usize| {
            let sign = |image: usize| {
                if (image & number).count_ones().is_multiple_of(2) { 1.0 } else { -1.0 }
            };
            let sum = |mode: usize| {
                images
                    .iter()
                    .enumerate()
                    .map(|(image, table)| sign(image) * table[mode])
                    .sum::<f64>()
            };
            (
                parities[number],
                (0..images[0].len()).map(|mode| sum(mode) / images.len() as f64).collect(),
            )
        };
        (0..parities.len())
            .map(part)
            .filter(|(_, table)| largest(table) > 1e-13 * largest(&images[0]))
            .collect()
    }

    /// A table must be even under `k -> -k`, or odd if it is to be multiplied by i.
    pub fn multiplier(
        &self,
        table: impl IntoIterator<Item = f64>,
        parity: Parity,
        is_imaginary: bool,
    ) -> Multiplier<T> {
        Multiplier {
            weights: table.into_iter().map(T::narrow).collect(),
            parity: self.of_halved(parity),
            is_imaginary,
        }
    }

    fn of_halved(&self, parity: Parity) -> Parity {
        [0, 1, 2].map(|axis| parity[axis] && self.plan.modes.shape.halved().contains(&Some(axis)))
    }

    /// Whether a field is odd along the middle axis, and along the last. Each brings a factor i.
    fn oddness(&self, parity: Parity) -> ([bool; 2], usize) {
        let odd = self.plan.modes.shape.halved().map(|axis| axis.is_some_and(|axis| parity[axis]));
        (odd, usize::from(odd[0]) + usize::from(odd[1]))
    }

    pub fn forward(&mut self, field: &[T], parity: Parity, spectrum: &mut Spectrum<T>) {
        spectrum.parity = self.of_halved(parity);
        let (odd, turns) = self.oddness(spectrum.parity);
        let Self { plan, chunks, columns: [columns, _], .. } = self;
        plan.hartley(field, columns);
        for (chunk, out) in spectrum.values.chunks_exact_mut(2 * plan.modes.part()).enumerate() {
            let waves = plan.analyse((chunk, odd), columns, chunks);
            for (out, (sign, waves)) in
                out.chunks_exact_mut(plan.modes.part()).zip(turned(4 - turns, waves))
            {
                let scale = signed::<T>(sign, plan.scale);
                update(out, [waves], move |_, [wave]| scale * wave);
            }
        }
        // The way back leaves the row of the Nyquist mode as it is.
        columns[plan.modes.shape.first / 2 * plan.span.pitch..][..plan.span.pitch].fill(T::ZERO);
    }

    /// The field whose spectrum is `multiplier spectrum`.
    pub fn inverse(&mut self, multiplier: &Multiplier<T>, spectrum: &Spectrum<T>, field: &mut [T]) {
        self.fill_columns(0, multiplier, spectrum);
        self.plan.hartley(&self.columns[0], field);
    }

    /// Adds the product of two [inverses](Self::inverse).
    pub fn add_product(&mut self, factors: [(&Multiplier<T>, &Spectrum<T>); 2], sum: &mut [T]) {
        for (index, (multiplier, spectrum)) in factors.into_iter().enumerate() {
            self.fill_columns(index, multiplier, spectrum);
        }
        let Self { plan, columns: [a, b], factors: [first, second], .. } = self;
        if let Some(passes) = plan.fast() {
            return passes.multiply(plan.span, [a, b], sum);
        }
        plan.hartley(a, first);
        plan.hartley(b, second);
        update(sum, [first, second], |sum, [a, b]| sum + a * b);
    }

    /// The passes along all axes but the first.
    fn fill_columns(&mut self, index: usize, multiplier: &Multiplier<T>, spectrum: &Spectrum<T>) {
        let (odd, turns) = self.oddness(spectrum.parity_with(multiplier));
        let (turns, part) = (turns + usize::from(multiplier.is_imaginary), self.plan.modes.part());
        let chunks =
            spectrum.values.chunks_exact(2 * part).zip(multiplier.weights.chunks_exact(part));
        for (chunk, (values, weights)) in chunks.enumerate() {
            let [(a, re), (b, im)] = turned(turns, values);
            self.plan.synthesise(
                (chunk, odd),
                (([a, b], weights), [re, im]),
                &mut self.chunks,
                &mut self.columns[index],
            );
        }
    }
}

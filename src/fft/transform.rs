//! Periodic convolutions of real fields on a 2V or 3V grid.

use super::general::General;
use super::tuned::Tuned;
use super::{Multiplier, Product, Spectrum};
use crate::simd::{Buffer, SimdPath};

/// A plan with its scratch memory. The Nyquist modes are dropped.
///
/// A *field* holds the nodes in the order that suits the transform, which is all the same to work
/// that is done node by node. [`Self::import`] and [`Self::export`] translate.
#[derive(Clone)]
pub struct Transform(Method);

#[derive(Clone)]
enum Method {
    Tuned(Box<Tuned>),
    General(General),
}

/// Evaluates an expression for whichever method is in use.
macro_rules! either {
    ($method:expr, $name:ident => $work:expr) => {
        match $method {
            Method::Tuned($name) => $work,
            Method::General($name) => $work,
        }
    };
}

impl Transform {
    /// The fastest transform for a grid with this even number of points on each axis.
    pub fn new(points: &[usize]) -> Self {
        Self::tuned(points, SimdPath::current()).unwrap_or_else(|| Self::general(points))
    }

    /// None unless each axis has 16, 24, 32, 48 or 64 points. The path must be available.
    pub fn tuned(points: &[usize], path: SimdPath) -> Option<Self> {
        Some(Self(Method::Tuned(Box::new(Tuned::new(points, path)?))))
    }

    pub fn general(points: &[usize]) -> Self {
        Self(Method::General(General::new(points)))
    }

    /// About the bytes of one multiplier, and of the scratch memory of [`Self::new`].
    /// A spectrum takes two multipliers' worth.
    pub fn memory(points: &[usize]) -> (u64, u64) {
        let padded = |&count: &usize| count as u64 + 2;
        let field = 8 * points.iter().map(padded).product::<u64>();
        let is_tuned = points.iter().all(|&count| Tuned::serves(count));
        if is_tuned { (field / 2, 3 * field) } else { (field, 4 * field) }
    }

    /// Room for the result of [`Self::forward`].
    pub fn spectrum(&self) -> Spectrum {
        Spectrum::zeros(either!(&self.0, method => method.modes()))
    }

    /// Tabulates a function of the signed wave numbers. It must be even under `k -> -k`, or odd if
    /// it is to act on a [rotated](Spectrum::rotate) spectrum.
    pub fn tabulate(&self, weight: impl Fn([i32; 3]) -> f64) -> Buffer {
        let at = |index| either!(&self.0, method => method.mode(index)).map_or(0.0, &weight);
        (0..either!(&self.0, method => method.modes())).map(at).collect()
    }

    /// Makes [tables](Self::tabulate) ready for use. Those that are made together share memory.
    pub fn multipliers(&self, tables: impl IntoIterator<Item = Buffer>) -> Vec<Multiplier> {
        let (len, width) = either!(&self.0, method => method.line_shape());
        Multiplier::pack(tables.into_iter(), len, width)
    }

    /// Makes a field of row-major values.
    pub fn import(&self, values: &[f64], field: &mut [f64]) {
        either!(&self.0, method => method.import(values, field));
    }

    /// Makes row-major values of a field.
    pub fn export(&self, field: &[f64], values: &mut [f64]) {
        either!(&self.0, method => method.export(field, values));
    }

    pub fn forward(&mut self, field: &[f64], spectrum: &mut Spectrum) {
        either!(&mut self.0, method => method.forward(field, spectrum));
    }

    /// The field whose spectrum is `multiplier spectrum`.
    pub fn inverse(&mut self, multiplier: &Multiplier, spectrum: &Spectrum, field: &mut [f64]) {
        either!(&mut self.0, method => method.inverse(multiplier, spectrum, field));
    }

    /// Adds the products of the [inverses](Self::inverse). That is faster for the spectrum of a
    /// [separable](super::product) field.
    pub fn add_products(
        &mut self,
        products: &[Product],
        spectrum: &Spectrum,
        is_separable: bool,
        sum: &mut [f64],
    ) {
        match &mut self.0 {
            Method::Tuned(method) => method.add_products(products, spectrum, is_separable, sum),
            Method::General(method) => method.add_products(products, spectrum, sum),
        }
    }
}

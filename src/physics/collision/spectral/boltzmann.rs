//! The Boltzmann operator, by the fast spectral method of Mouhot and Pareschi (2006).

use std::sync::Arc;

use super::bilinear::{Arguments, transform};
use super::carleman::{self, Pair};
use super::kernel::Kernel;
use super::reach::{Padding, truncation_radius};
use crate::fft::{EVEN, Multiplier};
use crate::physics::collision::model::{Collision, Usage};
use crate::simd::loops::{largest, max, sums, update};
use crate::simd::{Aligned, Buffer, Real};
use crate::velocity::{Maxwellian, VelocityGrid};

struct Tables<T> {
    grid: VelocityGrid,
    padding: Option<Padding>,
    multipliers: Vec<Multiplier<T>>,
    /// The numbers of the two multipliers of each product in the gain of `Q(f)`.
    quadratic: Vec<[usize; 2]>,
    /// The same for `Q(h, g) + Q(g, h)`, of which the first acts on h.
    bilinear: Vec<[usize; 2]>,
    loss: Multiplier<T>,
    /// Of the products and of the loss frequency.
    unit: f64,
}

#[derive(Clone)]
pub struct Boltzmann<T> {
    tables: Arc<Tables<T>>,
    arguments: Arguments<T>,
    gain: Aligned<T>,
    /// The loss frequencies of the two arguments.
    losses: [Aligned<T>; 2],
    /// On the padded grid: M, and the loss frequencies of `M + h` and of M.
    values: [Buffer; 3],
    /// There too, if it is another grid: h, and the result.
    padded: [Buffer; 2],
    has_loss_floor: bool,
    /// That of the last evaluation.
    floor: f64,
}

/// 1 or -1, if the two tables of a product are that much alike.
fn likeness((_, [first, second]): &Pair) -> Option<f64> {
    let tolerance = 1e-13 * largest(first, f64::abs);
    [1.0, -1.0]
        .into_iter()
        .find(|sign| first.iter().zip(second).all(|(a, b)| (a - sign * b).abs() <= tolerance))
}

/// The floor of the loss frequency of `M + share h`, and the rate at which what it takes is given back.
fn floor([frequency, m, h]: [&[f64]; 3], share: f64) -> [f64; 2] {
    let [loss, mass] = sums([frequency, m, h], move |[frequency, m, h]| {
        [frequency * (m + share * h).abs(), (m + share * h).abs()]
    });
    let floor = 0.5 * loss / (mass + 1e-300);
    let [taken] = sums([frequency, m, h], move |[frequency, m, h]| {
        [max(floor - frequency, 0.0) * (m + share * h)]
    });
    [floor, taken / (mass + 1e-300)]
}

impl<T: Real> Boltzmann<T> {
    /// `angles` must pass [`Kernel::check_angles`], and in 2V the kernel must be Maxwell's.
    pub fn new(grid: &VelocityGrid, kernel: Kernel, angles: usize) -> Self {
        assert!(grid.dims() == 3 || (grid.dims() == 2 && kernel == Kernel::Maxwell));
        let padding = Padding::new(grid);
        let outer = padding.as_ref().map_or(grid, |padding| &padding.outer);
        let transform = transform::<T>(outer);
        let pairs =
            carleman::gain_pairs(outer, &transform, truncation_radius(grid), kernel, angles);
        // With the same quadrature as the gain, the loss conserves mass to rounding.
        let loss = |mode: usize| pairs.iter().map(|(_, [a, b])| a[mode] * b[mode]).sum::<f64>();
        let unit = loss(0);
        let loss = transform.multiplier(
            (0..pairs[0].1[0].len()).map(|mode| loss(mode) / unit),
            EVEN,
            false,
        );
        let (mut multipliers, mut quadratic, mut bilinear) = (Vec::new(), Vec::new(), Vec::new());
        for pair in pairs {
            let mut add = |index: usize, factor: f64| {
                let scale = factor / unit.sqrt();
                multipliers.push(transform.multiplier(
                    pair.1[index].iter().map(|weight| scale * weight),
                    pair.0,
                    false,
                ));
                multipliers.len() - 1
            };
            let [first, second] = [add(0, 1.0), add(1, 1.0)];
            quadratic.push([first, second]);
            match likeness(&pair) {
                Some(sign) => bilinear.push([first, add(0, 2.0 * sign)]),
                None => bilinear.extend([[first, second], [second, first]]),
            }
        }
        Self {
            gain: transform.field(),
            losses: [transform.field(), transform.field()],
            values: std::array::from_fn(|_| Buffer::zeros(outer.size())),
            padded: std::array::from_fn(|_| {
                Buffer::zeros(if padding.is_some() { outer.size() } else { 0 })
            }),
            tables: Arc::new(Tables {
                grid: grid.clone(),
                padding,
                multipliers,
                quadratic,
                bilinear,
                loss,
                unit,
            }),
            arguments: Arguments::new(transform),
            has_loss_floor: false,
            floor: 0.0,
        }
    }

    /// The cut of the kernel leaves the corners of the box almost without collisions, and under the
    /// penalty of the two-step scheme, waves grow there. To damp everywhere, the loss frequency is kept
    /// above half its mean over f. By the triangle inequality, that of the uncut kernel is never below it.
    /// The mass that this takes is given back in proportion to f.
    pub fn used(self, usage: Usage) -> Self {
        Self {
            has_loss_floor: usage.damps_everywhere,
            arguments: self.arguments.shared_by(usage.threads),
            ..self
        }
    }

    /// Sets `out` to `Q(f)`, and returns the largest loss frequency.
    pub fn apply(&mut self, f: &[f64], out: &mut [f64]) -> f64 {
        self.values[0].fill(0.0);
        self.collide(f, true, out)
    }

    /// With M in the first of `values`. Where that is zero, half of the products serve.
    fn collide(&mut self, h: &[f64], is_alone: bool, out: &mut [f64]) -> f64 {
        let Self {
            tables,
            arguments,
            gain,
            losses,
            values: [m, frequency, base],
            padded: [padded, result],
            ..
        } = self;
        let (h, rate) = match &tables.padding {
            None => (h, &mut *out),
            Some(padding) => {
                padding.pad(h, padded);
                (&padded[..], &mut result[..])
            }
        };
        let [small, large] = arguments.load(m, h);
        let Arguments { crew, inputs, .. } = arguments;
        let (products, second) =
            if is_alone { (&tables.quadratic, 0) } else { (&tables.bilinear, 1) };
        let factors = |number: usize| {
            let [a, b] = products[number].map(|index| &tables.multipliers[index]);
            [(a, &inputs[0].1), (b, &inputs[second].1)]
        };
        crew.sum_products(products.len(), factors, gain);
        crew.share(losses, |transform, number, loss| {
            transform.inverse(&tables.loss, &inputs[number].1, loss)
        });

        let (of_h, of_g, scale) =
            (0.5 * small * tables.unit, large * tables.unit, small * large * tables.unit);
        let losses = [&losses[0][..], &losses[1]];
        arguments.export(losses, [], frequency, move |[h, g], []| of_g * g + of_h * h);
        if self.has_loss_floor {
            arguments.export(losses, [], base, move |[h, g], []| of_g * g - of_h * h);
            let ([least, refund], [base_least, base_refund]) =
                (floor([frequency, m, h], 1.0), floor([base, m, h], 0.0));
            self.floor = least;
            arguments.export(
                [gain],
                [frequency, base, m, h],
                rate,
                move |[gain], [frequency, base, m, h]| {
                    let loss = max(frequency, least) * (m + h) - max(base, base_least) * m;
                    scale * gain - loss + (refund * (m + h).abs() - base_refund * m.abs())
                },
            );
        } else {
            arguments.export(
                [gain, losses[0]],
                [frequency, m, h],
                rate,
                move |[gain, loss], [frequency, m, h]| {
                    scale * gain - (frequency * h + 2.0 * of_h * loss * m)
                },
            );
        }
        tables.padding.iter().for_each(|padding| padding.fold(result, out));
        largest(frequency, |frequency| frequency)
    }
}

impl<T: Real> Collision for Boltzmann<T> {
    fn evaluate(&mut self, equilibrium: &Maxwellian, deviation: &[f64], out: &mut [f64]) -> f64 {
        let Tables { grid, padding, .. } = &*self.tables;
        equilibrium.fill(grid, if padding.is_some() { out } else { &mut self.values[0] });
        padding.iter().for_each(|padding| padding.pad(out, &mut self.values[0]));
        self.collide(deviation, false, out)
    }

    fn frequencies(&mut self, out: &mut [f64]) -> bool {
        match &self.tables.padding {
            None => out.copy_from_slice(&self.values[1]),
            Some(padding) => padding.crop(&self.values[1], out),
        }
        let floor = max(self.floor, 0.0);
        update(out, [], move |frequency, []| max(frequency, floor));
        true
    }

    fn fork(&self) -> Box<dyn Collision> {
        Box::new(self.clone())
    }
}

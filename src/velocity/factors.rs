//! A Maxwellian as a product of one factor an axis, and how it is fitted to the grid.

use std::f64::consts::TAU;

use super::exponent::Exponent;
use super::gaussian::{SLIGHT, gaussian, tilt};
use super::{Conserved, Content, Primitive, Storage, VelocityGrid};
use crate::simd::elementary::exp;
use crate::simd::loops::{sums, update};
use crate::simd::{Buffer, prefetch_all, vectorized, vectorized_fused};

/// The mean and the central moments of one factor.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Shape {
    pub mean: f64,
    pub variance: f64,
    pub third: f64,
    pub fourth: f64,
}

/// M is the density times a shape of unit mass. The shape is well defined whatever moments it is
/// asked for, so that a vacuum needs no special case elsewhere.
#[derive(Clone, Debug)]
pub struct Factors {
    pub(super) gas: Primitive,
    /// The variance in the exponent, which a fit moves a little from the temperature.
    pub(super) width: f64,
    pub(super) factors: [Buffer; 3],
    pub(super) shapes: [Shape; 3],
    /// Along each reduced axis, the sums of the factor times 1, `v^2` and `v^4`.
    sums: [[f64; 3]; 3],
    /// Each of the grid's contents over f.
    pub(super) scales: [f64; 4],
    /// On a listed set, this takes the place of the factors along the axes that are not reduced.
    pub(super) exponent: Option<Box<Exponent>>,
}

impl Factors {
    /// An empty one, with room for `grid`.
    pub fn new(grid: &VelocityGrid) -> Self {
        Self {
            gas: Primitive::default(),
            width: 1.0,
            factors: std::array::from_fn(|axis| grid.nodes(axis).iter().map(|_| 1.0).collect()),
            shapes: Default::default(),
            sums: [[1.0; 3]; 3],
            scales: [1.0; 4],
            exponent: (!grid.is_tensor()).then(Box::default),
        }
    }

    pub fn prefetch(&self) {
        prefetch_all(self);
        self.factors.iter().for_each(|factor| prefetch_all(&factor[..]));
    }

    /// Without allocating.
    pub fn copy_from(&mut self, other: &Self) {
        (self.gas, self.width, self.shapes) = (other.gas, other.width, other.shapes);
        (self.sums, self.scales) = (other.sums, other.scales);
        other.exponent.iter().for_each(|exponent| self.set_exponent(**exponent));
        self.factors
            .iter_mut()
            .zip(&other.factors)
            .for_each(|(own, other)| own.copy_from_slice(other));
    }

    /// Takes the values of the continuous Maxwellian at the nodes, with one temperature an axis.
    pub fn sample(
        &mut self,
        grid: &VelocityGrid,
        density: f64,
        velocity: [f64; 3],
        temperatures: [f64; 3],
    ) {
        self.gas = Primitive { density, velocity, temperature: temperatures[0] };
        self.width = temperatures[0];

        for axis in 0..grid.dims() {
            let (mean, variance) = (velocity[axis], temperatures[axis]);
            let peak = 1.0 / (TAU * variance).sqrt();
            let (factor, exponent) = (&mut self.factors[axis], [mean, -0.5 / variance, 0.0]);
            let powers = vectorized_fused(
                #[inline(always)]
                |fused| gaussian(fused, factor, grid.axis(axis), exponent),
            );
            self.scale_factor(axis, peak, powers);
            self.shapes[axis] =
                Shape { mean, variance, third: 0.0, fourth: 3.0 * variance * variance };
        }
        if !grid.is_tensor() {
            let kept = grid.reduced_axes().start;
            let peaks = temperatures[..kept].iter().map(|variance| 1.0 / (TAU * variance).sqrt());
            let peak = peaks.chain(grid.reduced_axes().map(|axis| self.sums[axis][0])).product();
            let rates =
                [0, 1, 2].map(|axis| if axis < kept { -0.5 / temperatures[axis] } else { 0.0 });
            self.set_exponent(Exponent { centre: velocity, rates, peak, inverse: None });
        }
        self.set_rotation(grid, temperatures.iter().sum::<f64>() / 3.0);
    }

    pub(super) fn set_rotation(&mut self, grid: &VelocityGrid, temperature: f64) {
        for (scale, content) in self.scales.iter_mut().zip(grid.contents()).skip(1) {
            let energy = match *content {
                Content::Square(axis) => self.sums[axis][1] / self.sums[axis][0],
                _ => 0.5 * grid.rotational_dof() as f64 * temperature,
            };
            *scale = energy / grid.energy_unit();
        }
    }

    /// The factor along `axis`, at the nodes that are held.
    #[inline]
    pub(super) fn held(&self, grid: &VelocityGrid, axis: usize) -> &[f64] {
        match grid.layout()[axis] {
            Storage::Whole => &self.factors[axis],
            Storage::Half => &self.factors[axis][self.factors[axis].len() / 2..],
            Storage::Reduced => &self.sums[axis][..1],
        }
    }

    /// For each plane, what multiplies the two factors that lie in it.
    pub(super) fn across(&self, grid: &VelocityGrid) -> impl Iterator<Item = f64> {
        let factor = self.held(grid, grid.plane_axes()[0]);
        self.scales[..grid.contents().len()]
            .iter()
            .flat_map(move |scale| factor.iter().map(move |value| scale * value))
    }

    /// Along each reduced axis, the mean of `v^2` over what a plane holds of M. Zero along the others.
    /// Where M is multiplied by a polynomial, this stands for `v^2`.
    #[inline]
    pub fn hidden_squares(&self, grid: &VelocityGrid, plane: usize) -> [f64; 3] {
        let mut squares = [0.0; 3];
        for axis in grid.reduced_axes() {
            let power = usize::from(grid.content_of(plane) == Content::Square(axis));
            squares[axis] = self.sums[axis][power + 1] / self.sums[axis][power];
        }
        squares
    }

    /// What a factor `exp(rate v^2)` along a reduced axis makes of the sums of M and of `v^2 M`, as ratios.
    pub fn tilted(&self, grid: &VelocityGrid, axis: usize, rate: f64) -> [f64; 2] {
        // Far in the tails M is a floor value, which a large exponent must not lift.
        let negligible = 1e-90 * self.sums[axis][0];
        let gains = sums(
            [&self.factors[axis], grid.nodes(axis)],
            #[inline(always)]
            move |[w, v]| {
                let gain = if w > negligible { w } else { 0.0 } * (exp(rate * v * v) - 1.0);
                [gain, v * v * gain]
            },
        );
        [0, 1].map(|power| 1.0 + gains[power] / self.sums[axis][power])
    }

    /// Becomes the equilibrium of `moments`: the one whose sums over the grid are those moments
    /// if `exact`, and otherwise the sampled one.
    pub fn set(&mut self, grid: &VelocityGrid, moments: Conserved, exact: bool) {
        let gas = representable(grid, moments.gas(grid.freedoms()));
        if let Some(listing) = grid.listing.as_ref().filter(|_| exact) {
            self.fit_listed(grid, listing, gas)
        } else if exact {
            self.fit(grid, gas)
        } else {
            self.sample(grid, gas.density, gas.velocity, [gas.temperature; 3])
        }
    }

    /// Finds the discrete equilibrium `exp(a + b.c + q |c|^2)` of Mieussens (2000) by Newton's
    /// method. The axes are coupled only through q, so an iteration costs a few sums an axis.
    fn fit(&mut self, grid: &VelocityGrid, gas: Primitive) {
        // A resolved state takes two iterations, and one that the grid barely holds takes five.
        const ITERATIONS: usize = 12;
        let dims = grid.dims();
        let widest = grid.max().iter().fold(0.0_f64, |widest, max| widest.max(max * max));
        let (mut linear, mut width) = ([0.0; 3], gas.temperature);
        let mut powers = [[0.0; 5]; 3];
        // The last change of the exponent, as multiples of c along each axis and of `c^2`, if it was slight.
        let mut slight: Option<([f64; 3], f64)> = None;
        // Two even axes with the same nodes have the same factor.
        let has_twin = dims == 3 && grid.is_even(1) && grid.is_even(2) && grid.has_twin_axes();
        let (distinct, mut is_last) = (dims - usize::from(has_twin), false);
        for _ in 0..ITERATIONS {
            self.width = width;
            // All the axes at once, so that none waits for the divisions of another.
            let (factors, powers) = (&mut self.factors, &mut powers);
            vectorized_fused(
                #[inline(always)]
                |fused| {
                    for (axis, (factor, powers)) in
                        factors.iter_mut().zip(&mut powers[..distinct]).enumerate()
                    {
                        let (target, nodes) = (gas.velocity[axis], grid.axis(axis));
                        *powers = match slight {
                            None => gaussian(
                                fused,
                                factor,
                                nodes,
                                [target + linear[axis] * width, -0.5 / width, target],
                            ),
                            Some((slopes, rate)) => {
                                tilt(fused, factor, nodes, [slopes[axis], rate, target])
                            }
                        };
                    }
                },
            );
            if has_twin {
                powers[2] = powers[1];
            }
            let (mut excess, mut offset) = (-(dims as f64) * gas.temperature, 0.0_f64);
            let (mut pull, mut stiffness) = (0.0, 0.0);
            let mut rows = [[0.0; 2]; 3];
            for axis in 0..dims {
                let target = gas.velocity[axis];
                let shape = self.measure(grid, axis, powers[axis], target);
                let miss = shape.mean - target;
                let coupling = shape.third + 2.0 * miss * shape.variance;
                excess += shape.variance + miss * miss;
                offset = offset.max(miss.abs());
                pull += coupling * miss / shape.variance;
                stiffness +=
                    shape.fourth - shape.variance.powi(2) - shape.third.powi(2) / shape.variance;
                rows[axis] = [miss / shape.variance, coupling / shape.variance];
            }
            let speed = gas.velocity.iter().fold(gas.temperature.sqrt(), |sum, u| sum + u.abs());
            let error = (4.0 * offset).max(excess.abs() / gas.temperature.sqrt());
            if is_last || error < 2e-15 * speed {
                break;
            }
            // The limits keep the shape sensible when the grid has no such equilibrium.
            let quadratic = -0.5 / width;
            let change = ((pull - excess) / stiffness).max(quadratic).min(-0.5 * quadratic);
            let wanted = -0.5 / (quadratic + change);
            width = wanted.min(widest).max(0.25 * gas.temperature);
            let (mut slopes, mut is_slight) = ([0.0; 3], width == wanted);
            for axis in 0..dims {
                let limit = grid.max()[axis] / width;
                slopes[axis] = -rows[axis][0] - rows[axis][1] * change;
                let next = linear[axis] + slopes[axis];
                linear[axis] = next.max(-limit).min(limit);
                let reach = grid.max()[axis] + gas.velocity[axis].abs();
                is_slight &= linear[axis] == next
                    && reach * (slopes[axis].abs() + reach * change.abs()) < SLIGHT;
            }
            slight = is_slight.then_some((slopes, change));
            // Newton's method squares the error, so that what is left of this one is round-off.
            is_last = is_slight && error < 2e-9 * gas.temperature.sqrt();
        }
        if let ([_, y, z], true) = (&mut self.factors, has_twin) {
            z.copy_from_slice(y);
        }
        for (axis, powers) in powers.into_iter().enumerate().take(dims) {
            self.scale_factor(axis, 1.0 / (powers[0] * grid.spacing(axis)), powers);
        }
        self.gas = gas;
        self.set_rotation(grid, gas.temperature);
    }

    /// `powers` are its sums before that.
    pub(super) fn scale_factor(&mut self, axis: usize, scale: f64, powers: [f64; 5]) {
        update(&mut self.factors[axis], [], move |w, []| w * scale);
        self.sums[axis] = [0, 2, 4].map(|power| scale * powers[power]);
    }

    /// Sets the shape of a factor from its sums about `origin`, which is near its mean.
    pub(super) fn measure(
        &mut self,
        grid: &VelocityGrid,
        axis: usize,
        powers: [f64; 5],
        origin: f64,
    ) -> Shape {
        let scale = powers[0].recip();
        let [_, m1, m2, m3, m4] = powers.map(|power| power * scale);
        let (m1, m3) = if grid.is_even(axis) { (0.0, 0.0) } else { (m1, m3) };
        self.shapes[axis] = Shape {
            mean: origin + m1,
            // A factor that sits on a single node still has to be divided by.
            variance: (m2 - m1 * m1).max(1e-30 * self.width),
            third: m3 - m1 * (3.0 * m2 - 2.0 * m1 * m1),
            fourth: m4 - m1 * (4.0 * m3 - m1 * (6.0 * m2 - 3.0 * m1 * m1)),
        };
        self.shapes[axis]
    }

    /// On a tensor product, visits the rows of `out` along the last axis, each with its first node and its vx. On a row,
    /// each of these Maxwellians is a number times a factor, so no table has to be stored or read.
    /// `visit` should be `#[inline(always)]`, and loop with `update_inline`.
    #[inline]
    pub fn rows<const K: usize>(
        maxwellians: [&Self; K],
        grid: &VelocityGrid,
        out: &mut [f64],
        visit: impl Fn(&mut [f64], usize, f64, [(f64, &[f64]); K]),
    ) {
        let [_, first, last] = grid.plane_axes();
        let (height, width) = (grid.held(first).len(), grid.held(last).len());
        let mut scales = maxwellians.map(|m| m.across(grid));
        for (plane, out) in out.chunks_exact_mut(height * width).enumerate() {
            let parts: [_; K] = std::array::from_fn(|k| {
                let (m, scale) = (maxwellians[k], scales[k].next().expect("each plane has one"));
                (
                    m.gas.density * scale,
                    &m.held(grid, first)[..height],
                    &m.held(grid, last)[..width],
                )
            });
            let (constant, slope, _) = grid.speed(0, plane);
            let (nodes, visit) = (grid.held(first), &visit);
            vectorized(
                #[inline(always)]
                move || {
                    for (row, (out, node)) in out.chunks_exact_mut(width).zip(nodes).enumerate() {
                        let mut values = [(0.0, nodes); K];
                        for (value, (scale, rows, columns)) in values.iter_mut().zip(parts) {
                            *value = (scale * rows[row], columns);
                        }
                        visit(out, (plane * height + row) * width, constant + slope * node, values);
                    }
                },
            );
        }
    }

    /// The kinetic flux splitting `<vx m M>`, over `vx < 0` and over `vx > 0`.
    pub fn split_flux(&self, grid: &VelocityGrid) -> [Conserved; 2] {
        let half = grid.points()[0] / 2;
        let [_, y, z] = self.shapes;
        let transverse = y.variance + y.mean * y.mean + z.variance + z.mean * z.mean;
        [0..half, half..2 * half].map(|side| {
            let inputs = [&self.factors[0][side.clone()], &grid.nodes(0)[side]];
            let [first, second, third] = sums(inputs, |[w, v]| [v * w, v * v * w, v * v * v * w]);
            let energy = 0.5 * (third + first * transverse);
            Conserved([first, second, first * y.mean, first * z.mean, energy])
                * (self.gas.density * grid.spacing(0))
        })
    }
}

/// The nearest state that has a shape on the grid. Only a near vacuum, where velocity and
/// temperature are ratios of round-off, or a grid far too coarse is changed.
pub fn representable(grid: &VelocityGrid, mut gas: Primitive) -> Primitive {
    let (mut coldest, mut hottest) = (0.0, 0.0);
    for axis in 0..grid.dims() {
        let limit = if grid.is_even(axis) { 0.0 } else { grid.fastest(axis) - grid.spacing(axis) };
        gas.velocity[axis] = gas.velocity[axis].max(-limit).min(limit);
    }
    let mut gaps = [0, 1, 2].map(|axis| grid.spacing(axis));
    if let Some(chart) = grid.chart() {
        gas.velocity = chart.within(gas.velocity);
        let (axes, [radial, arc]) =
            (chart.design.coordinates.curved_axes(), chart.gaps(gas.velocity, 0.0));
        gaps[axes.clone()].fill(arc);
        gaps[axes.start] = radial;
    }
    for (gap, max) in gaps.into_iter().zip(grid.max()) {
        // Between two nodes, no distribution has a variance below a quarter of the spacing squared.
        coldest += 0.3 * gap.powi(2) / grid.dims() as f64;
        hottest += max.powi(2) / grid.dims() as f64;
    }
    gas.temperature = gas.temperature.max(coldest).min(hottest);
    gas
}

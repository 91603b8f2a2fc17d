//! The flux of one species through its velocity grid, and its divergence.

use std::f64::consts::PI;
use std::sync::Arc;

use super::deviation::{Convolution, ENTRIES, entry};
use super::maxwellian::{Diffusion, greatest_diffusion};
use crate::simd::Buffer;
use crate::simd::loops::{largest, sums, update};
use crate::velocity::{Conserved, Maxwellian, Primitive, VelocityGrid, along_axis};

/// Another species, as this one sees it.
#[derive(Clone, Copy)]
pub struct Partner<'a> {
    pub gas: Primitive,
    /// c for a unit of its mass density, and `m/m'`.
    pub coupling: f64,
    pub mass_ratio: f64,
    /// Of its deviation.
    pub convolution: Option<&'a Convolution>,
}

struct Tables {
    grid: VelocityGrid,
    velocities: [Buffer; 3],
    /// For each axis: the derivative of a function that is even along it, and of one that is odd.
    derivatives: [[Vec<f64>; 2]; 3],
}

/// One thread's memory for one species.
#[derive(Clone)]
pub struct Flux {
    tables: Arc<Tables>,
    gas: Primitive,
    f: Buffer,
    gradient: [Buffer; 3],
    /// With one partner, and with all so far.
    part: [Buffer; 3],
    total: [Buffer; 3],
    /// The coefficient of diffusion across the relative velocity, and what that along it has more, over the square.
    diffusion: [Buffer; 2],
    along: Buffer,
}

/// The spectral derivative without the Nyquist mode, with a row for each node that is read.
fn derivative(grid: &VelocityGrid, axis: usize, is_odd: bool) -> Vec<f64> {
    let points = grid.points()[axis];
    let whole = |to: usize, from: usize| {
        let sign = if (to + from).is_multiple_of(2) { 0.5 } else { -0.5 };
        let angle = PI * (to as f64 - from as f64) / points as f64;
        if to == from { 0.0 } else { sign * PI / (grid.max()[axis] * libm::tan(angle)) }
    };
    let held = || points - grid.shape()[axis]..points;
    let image = f64::from(grid.is_even(axis)) * if is_odd { -1.0 } else { 1.0 };
    held()
        .flat_map(|from| {
            held().map(move |to| whole(to, from) + image * whole(to, points - 1 - from))
        })
        .collect()
}

impl Flux {
    /// For a uniform box in 3V.
    pub fn new(grid: &VelocityGrid) -> Self {
        let zeros = |_| Buffer::zeros(grid.size());
        let tables = Tables {
            grid: grid.clone(),
            velocities: [0, 1, 2].map(|axis| grid.velocities().map(|v| v[axis]).collect()),
            derivatives: [0, 1, 2]
                .map(|axis| [false, true].map(|is_odd| derivative(grid, axis, is_odd))),
        };
        let [gradient, part, total] = [(); 3].map(|()| [(); 3].map(zeros));
        let (f, along, diffusion) = (zeros(()), zeros(()), [(); 2].map(zeros));
        Self {
            tables: Arc::new(tables),
            gas: Primitive::default(),
            f,
            gradient,
            part,
            total,
            diffusion,
            along,
        }
    }

    /// Starts with no partner, for `M + h`. M has this `gas`, and its gradient is taken exactly: so two Maxwellians of one
    /// velocity and temperature have no flux.
    pub fn load(&mut self, gas: Primitive, equilibrium: &Maxwellian, h: &[f64]) {
        let (Tables { grid, velocities, derivatives }, rate) =
            (&*self.tables, gas.temperature.recip());
        equilibrium.fill(grid, &mut self.f);
        for (axis, (gradient, u)) in self.gradient.iter_mut().zip(gas.velocity).enumerate() {
            along_axis(grid.shape(), axis, &derivatives[axis][0], h, gradient);
            update(gradient, [&self.f, &velocities[axis]], move |slope, [m, v]| {
                slope - rate * (v - u) * m
            });
            self.total[axis].fill(0.0);
        }
        update(&mut self.f, [h], |m, [h]| m + h);
        self.gas = gas;
    }

    /// Adds the flux with one `partner`. Gives what this species gains from it, and a bound on the coefficient of diffusion.
    pub fn add(&mut self, partner: Partner) -> (Conserved, f64) {
        let Self { tables, gas, f, gradient, part, total, diffusion: [across, more], along } = self;
        let (grid, [x, y, z]) = (&tables.grid, tables.velocities.each_ref().map(|it| &it[..]));
        let Primitive { density, velocity: centre @ [u, v, w], temperature } = partner.gas;
        let spacing = (0..3).map(|axis| grid.spacing(axis)).fold(0.0, f64::max);
        let (law, scale) = (Diffusion::new(temperature, spacing), partner.coupling * density);
        let drag = partner.mass_ratio / temperature;
        for (node, ((across, more), along)) in
            across.iter_mut().zip(more.iter_mut()).zip(along.iter_mut()).enumerate()
        {
            let square = (x[node] - u).powi(2) + (y[node] - v).powi(2) + (z[node] - w).powi(2);
            let [normal, parallel] = law.at(square).map(|part| scale * part);
            (*across, *along) = (normal, drag * parallel);
            *more = if square > 0.0 { (parallel - normal) / square } else { 0.0 };
        }
        let [a, b, c] = gradient.each_ref().map(|it| &it[..]);
        update(along, [more, f, x, y, z, a, b, c], move |along, [more, f, x, y, z, a, b, c]| {
            along * f + more * ((x - u) * a + (y - v) * b + (z - w) * c)
        });
        // The drag of a colder partner is stronger than that of the penalty.
        let mut bound = scale * greatest_diffusion(temperature, spacing);
        bound = bound.max(
            bound.min(scale * temperature / gas.temperature.powf(1.5)) * drag * gas.temperature,
        );
        let mut gain = Conserved::default();
        for (row, (part, centre)) in part.iter_mut().zip(centre).enumerate() {
            let speeds = &tables.velocities[row][..];
            update(
                part,
                [across, &gradient[row], along, speeds],
                move |_, [d, slope, along, v]| d * slope + along * (v - centre),
            );
            if let Some(Convolution { results, .. }) = partner.convolution {
                let (coupling, ratio) = (partner.coupling, partner.mass_ratio);
                let [p, q, r] = [0, 1, 2].map(|column| &results[entry(row, column)][..]);
                update(
                    part,
                    [p, q, r, a, b, c, &results[ENTRIES.len() + row], f],
                    move |flux, [p, q, r, a, b, c, k, f]| {
                        flux + coupling * (p * a + q * b + r * c - ratio * k * f)
                    },
                );
                bound += coupling * largest(&results[row], f64::abs);
            }
            let [force, work] = sums([part, speeds], |[flux, v]| [flux, flux * v]);
            gain.0[1 + row] = -grid.weight() * force * f64::from(!grid.is_even(row));
            gain.0[Conserved::ENERGY] -= grid.weight() * work;
            update(&mut total[row], [part], |total, [part]| total + part);
        }
        (gain, bound)
    }

    /// Adds the divergence of all the fluxes to `out`.
    pub fn diverge(&mut self, out: &mut [f64]) {
        let Tables { grid, derivatives, .. } = &*self.tables;
        for (axis, flux) in self.total.iter().enumerate() {
            along_axis(grid.shape(), axis, &derivatives[axis][1], flux, &mut self.along);
            update(out, [&self.along], |out, [part]| out + part);
        }
    }
}

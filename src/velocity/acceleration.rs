//! The acceleration term `-a.df/dv` on a velocity set.

use std::sync::Arc;

use super::grid::VelocityGrid;
use super::lattice::Lattice;
use crate::fft::Derivative;
use crate::simd::Buffer;
use crate::simd::loops::update;

/// Along one axis. Along a curved one it is the spectral derivative on the set's box.
#[derive(Clone)]
pub struct Acceleration {
    pub axis: usize,
    derivative: Derivative,
    detour: Option<Detour>,
}

#[derive(Clone)]
struct Detour {
    lattice: Arc<Lattice>,
    /// f on the lattice, its term there, a slab, and that term on the set.
    buffers: [Buffer; 4],
}

impl Acceleration {
    pub fn new(grid: &VelocityGrid, axis: usize) -> Self {
        let (max, is_straight) =
            (grid.max()[axis], grid.design().is_some() && !grid.is_curved(axis));
        if is_straight {
            let derivative = Derivative::new(&[grid.plane_count(), grid.plane_size()], 0, max);
            return Self { axis, derivative, detour: None };
        }
        let detour = (!grid.is_tensor()).then(|| {
            let lattice = Lattice::new(grid, grid.as_box());
            let [values, term] = [(); 2].map(|()| Buffer::zeros(lattice.grid.node_count()));
            let buffers = [values, term, lattice.slab(), Buffer::zeros(grid.node_count())];
            Detour { lattice: Arc::new(lattice), buffers }
        });
        Self { axis, derivative: Derivative::new(grid.shape(), axis, max), detour }
    }

    /// For one content: `out -= shift df/dv + damping (the shortest waves of f)`.
    pub fn add(&mut self, f: &[f64], shift: f64, damping: f64, out: &mut [f64]) {
        self.add_term(f, out, |derivative, f, out| derivative.add(f, -shift, damping, out));
    }

    /// For one content: adds to `out` the x of `x + shift dx/dv = f`.
    pub fn add_solution(&mut self, f: &[f64], shift: f64, out: &mut [f64]) {
        if self.detour.is_none() {
            return self.derivative.add_solution(f, shift, out);
        }
        // What the lattice does not resolve passes as it is.
        update(out, [f], |out, [f]| out + f);
        self.add_term(f, out, |derivative, f, out| {
            derivative.add_solution(f, shift, out);
            update(out, [f], |out, [f]| out - f);
        });
    }

    fn add_term(
        &mut self,
        f: &[f64],
        out: &mut [f64],
        add: impl FnOnce(&mut Derivative, &[f64], &mut [f64]),
    ) {
        let Some(Detour { lattice, buffers: [values, term, slab, gathered] }) = &mut self.detour
        else {
            return add(&mut self.derivative, f, out);
        };
        lattice.scatter(f, slab, values);
        term.fill(0.0);
        add(&mut self.derivative, values, term);
        lattice.gather(term, slab, gathered);
        update(out, [gathered], |out, [term]| out + term);
    }
}

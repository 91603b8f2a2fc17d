//! A spectral operator on a curvilinear velocity set.
//!
//! Of `Q(M + h) - Q(M)`, only the loss `-nu h` is as rough as h is. So the rest is found on a tensor product and
//! interpolated, and the loss is taken at the set's own nodes (after Wu, Reese and Zhang 2014).

use std::sync::Arc;

use super::model::Collision;
use crate::simd::Buffer;
use crate::simd::loops::{largest, max, update};
use crate::velocity::{Conserved, Lattice, Maxwellian, VelocityGrid};

/// One thread's memory for one species.
#[derive(Clone)]
pub struct Bridge {
    lattice: Arc<Lattice>,
    /// On the lattice: M, h, and the operator's result.
    pub equilibrium: Maxwellian,
    pub deviation: Buffer,
    pub result: Buffer,
    slab: Buffer,
    /// The loss frequency at the set's nodes.
    pub frequencies: Buffer,
}

impl Bridge {
    /// `None` for a tensor product, which needs none. The set holds f alone.
    pub fn new(set: &VelocityGrid) -> Option<Self> {
        let lattice = (!set.is_tensor()).then(|| Lattice::new(set, set.spectral_box()))?;
        let [deviation, result] = [(); 2].map(|()| Buffer::zeros(lattice.grid.size()));
        Some(Self {
            equilibrium: Maxwellian::new(&lattice.grid),
            deviation,
            result,
            slab: lattice.slab(),
            frequencies: Buffer::zeros(set.size()),
            lattice: Arc::new(lattice),
        })
    }

    pub fn load(&mut self, equilibrium: &Maxwellian, deviation: &[f64]) {
        let grid = &self.lattice.grid;
        self.equilibrium.set(grid, Conserved::of_gas(equilibrium.gas(), grid.dims()), true);
        self.lattice.scatter(deviation, &mut self.slab, &mut self.deviation);
    }

    /// Sets `out` from the result, in which the lattice's nodes had these loss `frequencies`. Gives the set's largest.
    pub fn unload(&mut self, frequencies: &[f64], deviation: &[f64], out: &mut [f64]) -> f64 {
        update(&mut self.result, [frequencies, &self.deviation], |q, [nu, h]| q + nu * h);
        self.lattice.gather(&mut self.result, &mut self.slab, out);
        self.lattice.interpolate(frequencies, &mut self.slab, &mut self.frequencies);
        update(&mut self.frequencies, [], |nu, []| max(nu, 0.0));
        update(out, [&self.frequencies, deviation], |gain, [nu, h]| gain - nu * h);
        largest(&self.frequencies, |nu| nu)
    }
}

struct Bridged {
    inner: Box<dyn Collision>,
    bridge: Bridge,
    frequencies: Buffer,
}

/// The operator that `make` gives for a tensor product, on any set.
pub fn on_any_set(
    set: &VelocityGrid,
    make: impl FnOnce(&VelocityGrid) -> Box<dyn Collision>,
) -> Box<dyn Collision> {
    let Some(bridge) = Bridge::new(set) else { return make(set) };
    let (inner, frequencies) = (make(&bridge.lattice.grid), bridge.result.clone());
    Box::new(Bridged { inner, bridge, frequencies })
}

impl Collision for Bridged {
    fn evaluate(&mut self, equilibrium: &Maxwellian, deviation: &[f64], out: &mut [f64]) -> f64 {
        let Self { inner, bridge, frequencies } = self;
        bridge.load(equilibrium, deviation);
        inner.evaluate(&bridge.equilibrium, &bridge.deviation, &mut bridge.result);
        inner.frequencies(frequencies);
        bridge.unload(frequencies, deviation, out)
    }

    fn frequencies(&mut self, out: &mut [f64]) -> bool {
        out.copy_from_slice(&self.bridge.frequencies);
        true
    }

    fn fork(&self) -> Box<dyn Collision> {
        let (bridge, frequencies) = (self.bridge.clone(), self.frequencies.clone());
        Box::new(Self { inner: self.inner.fork(), bridge, frequencies })
    }
}

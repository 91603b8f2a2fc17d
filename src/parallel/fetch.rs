//! Reading a fixed list of sites, wherever they are.

use super::decomposition::Decomposition;
use super::halo::{Halo, Request};
use super::world::World;
use crate::simd::Buffer;

pub struct Fetch {
    size: usize,
    halo: Halo,
    slots: Vec<usize>,
}

impl Fetch {
    /// For the sites of these `numbers`, each of `size` values. Collective.
    pub fn new(
        world: World,
        decomposition: &Decomposition,
        size: usize,
        numbers: impl Iterator<Item = usize>,
    ) -> Self {
        let requests: Vec<_> = numbers.map(Request::whole).collect();
        let (halo, slots) = Halo::new(world, decomposition, size, &requests);
        Self { size, halo, slots }
    }

    /// Those sites, one after another, where this rank has the sites `owned`. Collective.
    pub fn get(&mut self, owned: &[f64]) -> Buffer {
        let (mut ghosts, mut out) =
            (self.halo.ghosts(), Buffer::zeros(self.slots.len() * self.size));
        self.halo.pack(owned);
        self.halo.exchange_during(&mut ghosts, || ());
        let sites = self.halo.sites(owned, &ghosts);
        for (out, &slot) in out.chunks_exact_mut(self.size).zip(&self.slots) {
            out.copy_from_slice(sites.get(slot));
        }
        out
    }
}

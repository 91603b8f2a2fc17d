//! The iteration, as a scheme whose steps count for time.

use std::borrow::Cow;

use super::anderson;
use super::control::Control;
use super::iteration::Steady;
use crate::equation::{Ledger, State};
use crate::parallel::Stopwatch;
use crate::solve::scheme::{Convergence, Scheme};
use crate::solve::weights::Weights;
use crate::transport::{Background, Outflow, Transport};

impl Scheme for Steady {
    fn step(&mut self, _: Weights, watch: &mut Stopwatch) {
        self.take_step(watch);
    }

    fn convergence(&self) -> Option<Convergence> {
        Some(self.control.convergence())
    }

    fn ledger(&self) -> &Ledger {
        &self.ledger
    }

    fn ledger_mut(&mut self) -> &mut Ledger {
        &mut self.ledger
    }

    fn distribution(&self, species: usize) -> Cow<'_, [f64]> {
        Cow::Borrowed(&self.members[species].f)
    }

    fn outflows(&self, species: usize, visit: &mut dyn FnMut(Outflow)) {
        self.members[species].transport.outflows(visit);
    }

    fn state(&mut self) -> State<'_> {
        let cells = self.ledger.decomposition.clone();
        self.controls.fill(self.control);
        let mut state = self.ledger.state();
        for (number, (member, part)) in
            self.members.iter_mut().zip(&mut self.moments.parts).enumerate()
        {
            let (species, size) = (Some(number), member.equation.problem.grid.size());
            state.add(species, &cells, &[("distribution", size)], &mut member.f);
            state.add(
                species,
                &cells,
                &[("corrections", anderson::site_size(size))],
                &mut member.histories,
            );
            state.add(
                species,
                &cells,
                &[("background", Background::SIZE)],
                bytemuck::cast_slice_mut(&mut part.backgrounds),
            );
        }
        state.add(
            None,
            &cells,
            &[("iteration", Control::SIZE)],
            bytemuck::cast_slice_mut(&mut self.controls),
        );
        state
    }

    fn refresh(&mut self, _: f64) {
        let own: [f64; Control::SIZE] =
            bytemuck::cast(self.controls.first().copied().unwrap_or_default());
        self.control = bytemuck::cast(own.map(|number| self.world.root_value(number)));
        self.members
            .iter_mut()
            .zip(self.ledger.each())
            .for_each(|(member, ledger)| member.rebuild(ledger));
    }
}

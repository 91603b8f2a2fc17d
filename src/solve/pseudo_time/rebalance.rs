//! The diffusion of ions through a fixed gas, which the steps alone would take thousands of iterations to finish.
//!
//! Their f is scaled by `1 + psi`, where psi gives the flux `Gamma psi - n D psi'` that the residual of their mass calls for.
//! D is the ambipolar coefficient. It is taken too large where in doubt, so that psi falls short.

use std::f64::consts::{PI, TAU};

use super::sweep::Medium;
use crate::discrete::MacroscopicState;
use crate::equation::Problem;
use crate::mesh::Point;
use crate::physics::BySpecies;
use crate::velocity::Conserved;

/// A line is rebalanced if sound would meet so many collisions on its way across.
const DEEP: f64 = 2.0;

/// The bounds on psi.
const TRUSTED: [f64; 2] = [-0.5, 1.0];

/// One species in a cell.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Slab {
    /// The mass that it gains in unit time.
    pub gain: f64,
    pub flux: f64,
    /// What would leave it through an open side, if it were at rest.
    pub effusion: f64,
    /// Its width over `n D`.
    pub resistance: f64,
    /// The collisions that sound meets in it.
    pub depth: f64,
}

/// The rate at which the species `own` loses its drift to the fixed ones, where all have these `moments`.
fn friction(problem: &Problem, own: usize, moments: &[Conserved], point: Point) -> f64 {
    let members = problem.members();
    let exchanged = problem.exchange_of(own).filter(|&(_, other)| members[other].is_fixed);
    let exchanged = exchanged.map_or(0.0, |(exchange, other)| {
        let [ion, atom] = [own, other].map(|it| members[it].bounded_gas(moments[it]));
        let slip = ion.velocity[0] - atom.velocity[0];
        let speed = (slip * slip + 8.0 / PI * (ion.temperature + atom.temperature)).sqrt();
        atom.density / members[other].units.mass() * exchange.rate(speed)
    });
    let scattered = problem.colliding_mixture().and_then(|mixture| {
        let mut gases = mixture.gases(moments.iter().copied());
        let friction = mixture.friction(&gases, point)?;
        gases.iter_mut().zip(members).for_each(|(gas, it)| gas.density *= f64::from(it.is_fixed));
        Some(friction.slip_rate(&gases[..members.len()], own))
    });
    exchanged + scattered.unwrap_or(0.0)
}

/// Those of this rank's cells for the species `own`, if another is fixed. It has so many full `steps` to
/// answer in.
pub fn slabs(
    problem: &Problem,
    macroscopic: &MacroscopicState,
    own: usize,
    (media, residuals): (&[Medium], &[f64]),
    steps: f64,
) -> Option<Vec<Slab>> {
    let (ions, each) = (problem.members().get(own)?, macroscopic.each());
    let electrons = problem.electrons().map_or(0.0, |it| it.potential * ions.charge.abs());
    let slab = |(index, (medium, residual)): (usize, (&Medium, &[f64]))| {
        let all: BySpecies<_> = each.iter().map(|part| part.cells[index].moments.value).collect();
        let (moments, gas) = (all[own], ions.bounded_gas(all[own]));
        let friction = friction(problem, own, &all, macroscopic.centres[index]);
        // The flux follows a new gradient only in a collision time.
        let answered = -libm::expm1(-steps * friction / (medium.rate + friction));
        let square = gas.temperature + electrons;
        Slab {
            gain: medium.width * Conserved::of(&ions.grid, residual).density(),
            flux: moments.momentum()[0],
            effusion: gas.density * (gas.temperature / TAU).sqrt(),
            resistance: medium.width * friction * answered / (square * gas.density.max(1e-300)),
            depth: medium.width * friction / square.sqrt(),
        }
    };
    let cells = media.iter().zip(residuals.chunks_exact(ions.grid.size()));
    problem.each().any(|it| it.is_fixed).then(|| cells.enumerate().map(slab).collect())
}

/// Psi in each cell of a line, unless that is too thin to need it.
pub fn rebalance(slabs: &[Slab], is_open: [bool; 2]) -> Option<Vec<f64>> {
    if slabs.iter().map(|slab| slab.depth).sum::<f64>() < DEEP {
        return None;
    }
    let leaving = |side: usize, slab: &Slab, sign: f64| {
        f64::from(is_open[side]) * (sign * slab.flux).max(slab.effusion)
    };
    // The flux through each face is the first of these times psi before it, less the second times psi behind it.
    let inner = slabs.windows(2).map(|pair| {
        let flux = 0.5 * (pair[0].flux + pair[1].flux);
        let conductance = 2.0 / (pair[0].resistance + pair[1].resistance).max(1e-300);
        [conductance + flux.max(0.0), conductance - flux.min(0.0)]
    });
    let ends = [[0.0, leaving(0, slabs.first()?, -1.0)], [leaving(1, slabs.last()?, 1.0), 0.0]];
    let faces = Vec::from_iter([ends[0]].into_iter().chain(inner).chain([ends[1]]));
    // Thomas's algorithm, in a form with no differences: psi is `own + kept` times the next.
    let (mut rows, mut escape, mut own) = (Vec::new(), faces[0][1], 0.0);
    for (slab, pair) in slabs.iter().zip(faces.windows(2)) {
        let pivot = escape + pair[1][0];
        let kept = pair[1][1] / pivot;
        (escape, own) = (escape * kept, (slab.gain + pair[0][0] * own) / pivot);
        rows.push([own, kept]);
    }
    let (mut psi, mut next) = (vec![0.0; slabs.len()], 0.0);
    for (psi, [own, kept]) in psi.iter_mut().zip(rows).rev() {
        next = own + kept * next;
        *psi = next;
    }
    let excess = psi.iter().flat_map(|psi| TRUSTED.map(|bound| psi / bound)).fold(1.0, f64::max);
    psi.iter().all(|psi| psi.is_finite()).then(|| psi.iter().map(|psi| psi / excess).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_even_source_beside_a_mirror_gives_a_parabola() {
        let slab = Slab { gain: 1e-4, flux: 0.0, effusion: 0.5, resistance: 2.0, depth: 1.0 };
        let psi = rebalance(&[slab; 20], [false, true]).unwrap();
        for (cell, psi) in (0..20).zip(psi) {
            let exact = 1e-4 * (20.0 / 0.5 + f64::from(20 * 19 - cell * (cell + 1)));
            assert!((psi / exact - 1.0).abs() < 1e-12, "{cell}: {psi}");
        }
    }
}

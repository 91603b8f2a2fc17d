//! Transport over faces and its coarse operator, against a sum that is taken node by node.

mod divergence;
mod galerkin;

use super::gradient::Sides;
use super::gradient::{Gradient, Term};
use crate::boundary::{Scratch, Surface};
use crate::mesh::{Face, difference, dot};
use crate::tests::{Setup, upwind_rate};
use crate::transport::Spatial;
use crate::velocity::Mirrors;

/// A gas that is uneven enough for the limiter to act.
const UNEVEN: &str = "initial=[{density='1 + 0.3*sin(3*x + 2*y)', velocity=['0.3*y', '-0.2*x'], \
                      temperature='1 + 0.1*cos(2*x - 5*y)'}]";

const WALL: &str = "{type='wall', temperature=1.1}";

/// `-v.grad f`, where each cell keeps this share of its gradient. The mesh must have no mirrors.
fn plain_rate(setup: &Setup, limiters: &[f64], f: &[f64]) -> Vec<f64> {
    let (domain, grid) = (setup.domain(), &setup.problem().grid);
    let at = |cell: usize| &f[cell * grid.size()..][..grid.size()];
    let whole = crate::mesh::Subdomain::new(domain.mesh, domain.block(), 2);
    let inside = |cell: usize, face: &Face| {
        let (way, mut values) =
            (difference(face.centre, domain.mesh.centre(cell)), at(cell).to_vec());
        for Term { source: other, weight, .. } in Gradient::new(
            &whole,
            Sides { boundaries: domain.boundaries, mirrors: Mirrors::OF_BOX },
            cell,
            Spatial::Linear,
        )
        .terms
        {
            for ((value, other), own) in values.iter_mut().zip(at(other.cell)).zip(at(cell)) {
                *value += limiters[cell] * dot(weight, way) * (other - own);
            }
        }
        values
    };
    let scratch = &mut Scratch::new(grid);
    upwind_rate(setup.problem(), inside, |boundary, face, values| {
        let surface = Surface::new(grid, face, 0.0);
        domain.condition(boundary).enter(&surface, scratch, values);
    })
}

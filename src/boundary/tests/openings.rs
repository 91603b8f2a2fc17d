//! Openings that hold a pressure.

use super::{ALONG_X, OBLIQUE, condition, face};
use crate::boundary::{Scratch, Surface};
use crate::tests::{assert_below, distance};
use crate::velocity::{Maxwellian, Primitive, VelocityGrid};

/// The grid misses its temperature by 1e-4.
#[test]
fn the_gas_outside_comes_back_as_it_is_on_a_coarse_grid() {
    let grid = VelocityGrid::new(&[12; 2], &[7.4; 2]);
    let (mut maxwellian, mut outside) = (Maxwellian::new(&grid), vec![0.0; grid.size()]);
    maxwellian.sample(&grid, Primitive { density: 0.7, velocity: [0.0; 3], temperature: 1.0 });
    maxwellian.fill(&grid, &mut outside);
    for kind in ["pressure", "reservoir"] {
        let opening = condition(&format!("{{type='{kind}', pressure=0.7, temperature=1}}"));
        for (normal, grip) in [(ALONG_X, 0.01), (OBLIQUE, 0.5), (OBLIQUE, 1.0)] {
            let (face, mut f) = (face(normal), outside.clone());
            let surface = Surface { grip, ..Surface::new(&grid, &face, 0.0) };
            opening.enter(&surface, &mut Scratch::new(&grid), &mut f);
            assert_below(kind, distance(&f, &outside), 1e-10);
        }
    }
}

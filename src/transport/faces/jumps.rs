//! What the gradients make of a few numbers a cell.

use super::stencils::{Beyond, Stencils};
use crate::transport::Spatial;
use crate::transport::divergence::{Domain, Jump};
use crate::velocity::Mirrors;

pub fn jumps<const N: usize>(
    domain: Domain,
    spatial: Spatial,
    values: &[[f64; N]],
    visit: &mut dyn FnMut(Jump<N>),
) {
    let (stencils, mut halo) = Stencils::new(domain, spatial, Mirrors::OF_BOX, N);
    let mut ghosts = halo.ghosts();
    halo.pack(values.as_flattened());
    halo.exchange_during(&mut ghosts, || ());
    let (sites, slots) = (halo.sites(values.as_flattened(), &ghosts), halo.slot_count());
    let get = |source: usize, k: usize| {
        let (slot, reversed) =
            source.checked_sub(slots).map_or((source, [false; 3]), |image| stencils.images[image]);
        sites.get(slot)[k] * if reversed.get(k) == Some(&true) { -1.0 } else { 1.0 }
    };
    let value = |slope, way, k| {
        stencils.value(slope, way, 1.0).map(|(source, weight)| weight * get(source, k)).sum::<f64>()
    };
    for (index, own) in values.iter().enumerate() {
        for link in stencils.links(index) {
            let Beyond::Cell(slope, far) = link.beyond else { continue };
            // Each face is seen from both of its cells, and counts half each time.
            visit(Jump {
                area: 0.5 * link.face.area,
                normal: link.face.normal,
                distance: link.distance(),
                cells: [*own, std::array::from_fn(|k| get(stencils.slopes[slope].centre, k))],
                size: std::array::from_fn(|k| value(slope, far, k) - value(index, link.way, k)),
            });
        }
    }
}

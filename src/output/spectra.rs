//! The flux that arrives at each side, by kinetic energy.

use super::container::{attach_scale, create_dataset, create_scale};
use super::surface::groups_of;
use crate::boundary::Beyond;
use crate::equation::Problem;
use crate::mesh::dot;
use crate::parallel::{ExactSums, World};
use crate::solve::Scheme;
use crate::transport::Outflow;

const BINS: usize = 200;

/// For each species, boundary and bin.
pub struct Spectra(ExactSums);

/// In kinetic energy for a unit mass. The last ends where the grid does along its widest axis.
fn bin_width(own: &Problem) -> f64 {
    0.5 * own.grid.max().iter().fold(0.0_f64, |most, max| most.max(max * max)) / BINS as f64
}

/// The mass flux in each bin, for the f of the face's cell. It gains `fall` on its way to the face, and each node stands
/// for the energies of its own spacing.
fn binned(
    own: &Problem,
    Outflow { face, arriving, .. }: Outflow,
    f: &[f64],
    fall: f64,
) -> [f64; BINS] {
    let (grid, width, mut bins) = (&own.grid, bin_width(own), [0.0; BINS]);
    for (v, &f) in grid.velocities().zip(&f[..grid.node_count()]) {
        let speed = dot(v, face.normal);
        if speed <= 0.0 || f <= 0.0 || 0.5 * speed * speed + fall < 0.0 {
            continue;
        }
        let spread = [0, 1, 2]
            .map(|axis| v[axis] * if axis < grid.dims() { grid.gap(axis, v, 0.0) } else { 0.0 });
        let [lower, upper] = [-0.5, 0.5].map(|side| {
            ((0.5 * dot(v, v) + fall + side * dot(spread, spread).sqrt()) / width)
                .clamp(0.0, BINS as f64 - 0.5 + side)
        });
        for (bin, flux) in
            bins.iter_mut().enumerate().take(upper.ceil() as usize).skip(lower as usize)
        {
            let overlap = upper.min(bin as f64 + 1.0) - lower.max(bin as f64);
            *flux += grid.weight() * speed * f * overlap / (upper - lower);
        }
    }
    let sum: f64 = bins.iter().sum();
    bins.map(|flux| if sum > 0.0 && arriving > 0.0 { flux * arriving / sum } else { flux })
}

/// Where nothing comes back from a face: the gain that gives the arrivals from this `f` the energy that leaves there.
fn exact_fall(
    own: &Problem,
    Outflow { face, load, arriving, .. }: Outflow,
    f: &[f64],
) -> Option<f64> {
    let arrivals = own.grid.velocities().zip(&f[..own.grid.node_count()]);
    let [mass, energy] = arrivals.fold([0.0; 2], |[mass, energy], (v, f)| {
        let flux = dot(v, face.normal).max(0.0) * f.max(0.0);
        [mass + flux, energy + 0.5 * dot(v, v) * flux]
    });
    (own.has_sheaths() && mass > 0.0 && (load.density() - arriving).abs() < 1e-9 * arriving)
        .then(|| load.energy() / arriving - energy / mass)
}

impl Spectra {
    /// Collective.
    pub fn gather(world: World, problem: &Problem, scheme: &dyn Scheme, time: f64) -> Self {
        let (macroscopic, sides) = (scheme.macroscopic(), problem.boundaries.len());
        let potential = macroscopic.field.as_ref().map(|field| field.whole_potential(time));
        let mut sums = ExactSums::new(problem.each().count() * sides * BINS);
        for (species, own) in problem.each().enumerate().filter(|(_, own)| !own.is_fixed) {
            let f = scheme.distribution(species);
            scheme.outflows(species, &mut |outflow| {
                let Outflow { boundary, cell: (cell, _), face, .. } = outflow;
                let index = macroscopic.block.index(cell).expect("the cell is this rank's");
                let drop =
                    potential.as_ref().map_or(0.0, |all| all[cell + 1] - all[cell + 2 * boundary]);
                let f = &f[index * own.grid.size()..];
                let fall = exact_fall(own, outflow, f).unwrap_or(own.charge * drop);
                let bins = binned(own, outflow, f, fall);
                let first = (species * sides + boundary) * BINS;
                (first..)
                    .zip(bins)
                    .for_each(|(sum, flux)| sums.add(sum, face.area * flux / own.units.mass()));
            });
        }
        sums.reduce_during(world, || ());
        Self(sums)
    }

    /// As molecules in unit area, time and energy, which in SI is the electronvolt.
    pub fn write(&self, problem: &Problem, file: &hdf5::File) -> hdf5::Result<()> {
        for (boundary, group) in groups_of(problem, |side| side.beyond() == Beyond::Prescribed) {
            let area: f64 = problem.mesh.boundary_faces(boundary).map(|face| face.area).sum();
            for (species, own) in problem.each().enumerate().filter(|(_, own)| !own.is_fixed) {
                let width =
                    bin_width(own) * own.units.mass() / (own.units.charge() * own.units.field());
                let suffix =
                    own.species.as_ref().map_or(String::new(), |_| format!("_{}", own.name()));
                let (axis, first) = (
                    format!("{group}/energy{suffix}"),
                    (species * problem.boundaries.len() + boundary) * BINS,
                );
                create_scale(
                    file,
                    &axis,
                    &Vec::from_iter((0..BINS).map(|bin| (bin as f64 + 0.5) * width)),
                )?;
                let dataset = create_dataset::<f64>(
                    file,
                    &format!("{group}/energy_spectrum{suffix}"),
                    &[BINS],
                )?;
                dataset.write_raw(&Vec::from_iter(
                    (first..first + BINS).map(|sum| self.0.total(sum) / (area * width)),
                ))?;
                attach_scale(&dataset, 0, &file.dataset(&axis)?)?;
            }
        }
        Ok(())
    }
}

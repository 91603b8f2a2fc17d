//! The Boltzmann model, with its kernels.

use std::sync::Arc;

use serde::Deserialize;

use super::bridge::on_any_set;
use super::medium::Medium;
use super::model::{Beta, Collision, Model, Penalty, Precision, RegistryEntry, Usage};
use super::spectral::{self, Kernel};
use crate::keys::{Checked, Key, Reader, Rule, Table, names};
use crate::text::rounded;
use crate::velocity::{Primitive, VelocityGrid};

/// The viscosity exponent of argon (Bird 1994).
const ARGON_OMEGA: f64 = 0.81;
const MAX_ANGLES: usize = 1 << 16;

const VHS_OMEGA: Rule = Rule {
    wanted: "from 0.5 to 1 for the vhs kernel",
    holds: |omega| (0.5..=1.0).contains(&omega),
};

#[derive(Deserialize)]
struct Keys {
    kernel: Key<Molecules>,
    omega: Key<f64>,
    angles: Key<usize>,
    beta: Key<Beta>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Molecules {
    Maxwell,
    HardSphere,
    Vhs,
}

pub const ENTRY: RegistryEntry =
    RegistryEntry { name: "boltzmann", least_dims: 2, keys: names::<Keys>, read };

fn read<'a>(reader: &mut Reader<'a>, table: &Table<'a>, medium: Medium) -> Checked<Arc<dyn Model>> {
    let keys: Keys = reader.keys(table);
    let (dims, own) = (medium.dims, medium.species.map(|species| species.omega));
    let default = match own {
        None | Some(1.0) => Molecules::Maxwell,
        Some(0.5) => Molecules::HardSphere,
        Some(_) => Molecules::Vhs,
    };
    let molecules = reader.choice(&keys.kernel, default)?;
    if let Some(omega) = own.filter(|_| molecules != default && molecules != Molecules::Vhs) {
        let cause = format!(
            "this kernel is not that of a gas with omega = {omega}: leave collision.kernel out, \
             or set omega in [[species]]"
        );
        return Err(reader.fault_at(&keys.kernel, cause));
    }
    let kernel = match molecules {
        Molecules::Maxwell => fixed_omega(reader, &keys, 1.0).map(|()| Kernel::Maxwell)?,
        _ if dims != 3 => {
            let cause = "the hard-sphere and vhs kernels need velocity.dims = 3; with dims = 2 \
                         use kernel = \"maxwell\"";
            return Err(reader.fault_at(&keys.kernel, cause));
        }
        Molecules::HardSphere => fixed_omega(reader, &keys, 0.5).map(|()| Kernel::HardSphere)?,
        Molecules::Vhs => {
            Kernel::Vhs { omega: medium.omega(reader, &keys.omega, VHS_OMEGA, ARGON_OMEGA)? }
        }
    };
    let mut angles = kernel.default_angles(dims);
    match reader.entry(&keys.angles) {
        // Angles on a circle say nothing of how many a sphere needs.
        Some(entry) if reader.written_for_other_dims(&entry, dims) => {
            let note =
                format!("is ignored: it was chosen for another velocity.dims; using {angles}");
            reader.notes.push(entry.fault(note));
        }
        Some(entry) => {
            angles = entry.count(1, MAX_ANGLES)?;
            let refuse = |cause| entry.fault(format!("cannot be {angles}: {cause}"));
            kernel.check_angles(dims, angles).map_err(refuse)?;
        }
        None => {}
    }
    reader.set(&keys.angles, angles);
    Ok(Arc::new(Boltzmann { kernel, angles, beta: reader.choice(&keys.beta, Beta::Loss)? }))
}

/// Deals with an `omega` beside a kernel that has its own. Written together, the two contradict
/// each other; otherwise `omega` is left over from the model that `--set` has replaced.
fn fixed_omega(reader: &mut Reader, keys: &Keys, own: f64) -> Checked<()> {
    let Some(entry) = reader.entry(&keys.omega) else { return Ok(()) };
    let omega = entry.real(Rule::FINITE)?;
    if omega == own {
        return Ok(());
    }
    let reason = format!("this kernel has omega = {own}; kernel = \"vhs\" (in 3V) takes others");
    if reader.entry(&keys.kernel).is_some_and(|kernel| kernel.is_override() == entry.is_override())
    {
        return Err(entry.fault(format!("cannot be {}: {reason}", rounded(omega))));
    }
    reader.notes.push(entry.fault(format!("is ignored: {reason}")));
    Ok(())
}

#[derive(Debug)]
struct Boltzmann {
    kernel: Kernel,
    angles: usize,
    beta: Beta,
}

impl Model for Boltzmann {
    fn operator(&self, grid: &VelocityGrid, usage: Usage) -> Box<dyn Collision> {
        on_any_set(grid, |grid| match usage.precision {
            Precision::Single => Box::new(
                spectral::Boltzmann::<f32>::new(grid, self.kernel, self.angles).used(usage),
            ),
            Precision::Double => Box::new(
                spectral::Boltzmann::<f64>::new(grid, self.kernel, self.angles).used(usage),
            ),
        })
    }

    fn stress_rate(&self, gas: Primitive, dims: usize) -> f64 {
        spectral::stress_rate(gas, dims, self.kernel.on_stress())
    }

    fn prandtl(&self, dims: usize) -> f64 {
        1.0 - 1.0 / dims as f64
    }

    fn penalty(&self) -> Penalty {
        Penalty::Relaxation(self.beta)
    }

    fn memory(&self, grid: &VelocityGrid, precision: Precision) -> (u64, u64) {
        let grid = &grid.spectral_box();
        let (field, factors) = (
            spectral::field_bytes(&spectral::padded_points(grid), grid, precision),
            (grid.dims() - 1) * self.angles,
        );
        ((field / 2).saturating_mul(factors as u64 + 8), 18 * field)
    }

    fn work(&self, grid: &VelocityGrid) -> f64 {
        let lattice = grid.spectral_box();
        (self.angles * spectral::padded_points(&lattice).iter().product::<usize>()) as f64
            / lattice.points().iter().product::<usize>() as f64
            * (lattice.size() as f64 / grid.size() as f64)
    }

    fn angles(&self) -> Option<usize> {
        Some(self.angles)
    }

    /// Every set of directions gives the same rate of stress to an uncut kernel.
    fn lighter(&self, dims: usize) -> Option<Arc<dyn Model>> {
        let angles = self.kernel.default_angles(dims);
        (self.angles > angles).then(|| Arc::new(Self { angles, ..*self }) as _)
    }

    fn stand_in(&self, dims: usize) -> Option<Arc<dyn Model>> {
        Some(super::shakhov::like(self, dims))
    }

    fn stress_kernel(&self, _: usize) -> Option<(f64, f64)> {
        Some(self.kernel.on_stress())
    }
}

//! `[collision]`. A new model needs a line in `MODELS` and a function that reads its keys.

use super::Reader;
use crate::case::entry::{Rule, Table};
use crate::case::fault::{Checked, rounded};
use crate::case::formula::Formula;
use crate::case::sampling::Sampler;
use crate::collision::{Beta, Kernel, Model};
use crate::space::Profile;

#[derive(Clone, Copy)]
struct Form {
    /// The fewest velocity dimensions in which the model means something.
    least_dims: usize,
    /// Its keys, other than `model` and `conserve`.
    keys: &'static [&'static str],
    /// Reads them, for a number of velocity dimensions.
    read: fn(&mut Reader, &Table, usize) -> Checked<Model>,
}

const MODELS: &[(&str, Form)] = &[
    (
        "boltzmann",
        Form {
            least_dims: 2,
            keys: &["knudsen", "kernel", "omega", "angles", "beta"],
            read: boltzmann,
        },
    ),
    ("landau", Form { least_dims: 2, keys: &["knudsen", "gamma"], read: landau }),
    ("bgk", Form { least_dims: 1, keys: &["knudsen", "omega"], read: bgk }),
    ("es-bgk", Form { least_dims: 2, keys: &["knudsen", "omega", "prandtl"], read: es_bgk }),
    ("shakhov", Form { least_dims: 1, keys: &["knudsen", "omega", "prandtl"], read: shakhov }),
    ("none", Form { least_dims: 1, keys: &[], read: |_, _, _| Ok(Model::None) }),
];

/// The viscosity exponent of argon (Bird 1994).
const ARGON_OMEGA: f64 = 0.81;
const MONATOMIC_PRANDTL: f64 = 2.0 / 3.0;
const MAX_ANGLES: usize = 1 << 16;

const KERNELS: &[(&str, Kernel)] = &[
    ("maxwell", Kernel::Maxwell),
    ("hard-sphere", Kernel::HardSphere),
    ("vhs", Kernel::Vhs { omega: ARGON_OMEGA }),
];

const VHS_OMEGA: Rule = Rule {
    wanted: "from 0.5 to 1 for the vhs kernel",
    holds: |omega| (0.5..=1.0).contains(&omega),
};
const GAMMA: Rule = Rule { wanted: "from -3 to 1", holds: |gamma| (-3.0..=1.0).contains(&gamma) };

impl Reader<'_> {
    /// The model, the Knudsen number and `conserve`.
    pub(super) fn collision(
        &mut self,
        dims: usize,
        sampler: &Sampler,
    ) -> Checked<(Model, Profile, bool)> {
        let table = self.root.table("collision")?;
        let entry = table.require("model", "\"boltzmann\"")?;
        let (name, form) = entry.choice(MODELS)?;
        if dims < form.least_dims {
            let others: Vec<_> = MODELS
                .iter()
                .filter(|(_, form)| form.least_dims <= dims)
                .map(|&(name, _)| name)
                .collect();
            return Err(entry.fault(format!(
                "\"{name}\" needs velocity.dims = 2 or 3; the models for dims = {dims} are {}",
                others.join(", ")
            )));
        }
        self.record.push(entry.path, name);
        self.note_unused(
            &table,
            &[&["model", "conserve"], form.keys].concat(),
            &format!("the model \"{name}\""),
        );
        let model = (form.read)(self, &table, dims)?;

        let mut knudsen = Formula::constant(f64::INFINITY);
        if model != Model::None {
            knudsen = sampler.read(&table.require("knudsen", "0.01")?, Rule::POSITIVE)?;
            self.record.push(table.key("knudsen"), knudsen.clone());
        }
        Ok((model, knudsen.profile(), self.flag(&table, "conserve", true)?))
    }
}

fn boltzmann(reader: &mut Reader, table: &Table, dims: usize) -> Checked<Model> {
    let kernel = match reader.choice(table, "kernel", KERNELS)? {
        Kernel::Maxwell => fixed_omega(reader, table, 1.0).map(|()| Kernel::Maxwell)?,
        _ if dims != 3 => {
            let cause = "the hard-sphere and vhs kernels need velocity.dims = 3; \
                         with dims = 2 use kernel = \"maxwell\"";
            return Err(table.fault_at("kernel", cause));
        }
        Kernel::HardSphere => fixed_omega(reader, table, 0.5).map(|()| Kernel::HardSphere)?,
        Kernel::Vhs { omega } => {
            Kernel::Vhs { omega: reader.real(table, "omega", VHS_OMEGA, omega)? }
        }
    };
    let mut angles = kernel.default_angles(dims);
    match table.get("angles") {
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
    reader.record.push(table.key("angles"), angles);
    let beta = reader.choice(table, "beta", &[("loss", Beta::Loss), ("ratio", Beta::Ratio)])?;
    Ok(Model::Boltzmann { kernel, angles, beta })
}

/// Deals with an `omega` beside a kernel that has its own. Written together, the two contradict
/// each other; otherwise `omega` is left over from the model that `--set` has replaced.
fn fixed_omega(reader: &mut Reader, table: &Table, own: f64) -> Checked<()> {
    let Some(entry) = table.get("omega") else { return Ok(()) };
    let omega = entry.real(Rule::FINITE)?;
    if omega == own {
        return Ok(());
    }
    let reason = format!("this kernel has omega = {own}; kernel = \"vhs\" (in 3V) takes others");
    if table.get("kernel").is_some_and(|kernel| kernel.is_override() == entry.is_override()) {
        return Err(entry.fault(format!("cannot be {}: {reason}", rounded(omega))));
    }
    reader.notes.push(entry.fault(format!("is ignored: {reason}")));
    Ok(())
}

fn landau(reader: &mut Reader, table: &Table, _dims: usize) -> Checked<Model> {
    Ok(Model::Landau { gamma: reader.real(table, "gamma", GAMMA, -3.0)? })
}

fn bgk(reader: &mut Reader, table: &Table, _dims: usize) -> Checked<Model> {
    Ok(Model::Bgk { omega: reader.real(table, "omega", Rule::FRACTION, 1.0)? })
}

fn es_bgk(reader: &mut Reader, table: &Table, dims: usize) -> Checked<Model> {
    let omega = reader.real(table, "omega", Rule::FRACTION, 1.0)?;
    let prandtl = reader.real(table, "prandtl", Rule::POSITIVE, MONATOMIC_PRANDTL)?;
    // Below this the covariance of the Gaussian need not be positive definite.
    if prandtl < (dims - 1) as f64 / dims as f64 {
        let cause = format!(
            "es-bgk in {dims}V needs collision.prandtl of at least \"{}/{dims}\", but it is {prandtl}; \
             model = \"shakhov\" takes any",
            dims - 1
        );
        return Err(table.fault_at("prandtl", cause));
    }
    Ok(Model::EsBgk { omega, prandtl })
}

fn shakhov(reader: &mut Reader, table: &Table, _dims: usize) -> Checked<Model> {
    let omega = reader.real(table, "omega", Rule::FRACTION, 1.0)?;
    let prandtl = reader.real(table, "prandtl", Rule::POSITIVE, MONATOMIC_PRANDTL)?;
    Ok(Model::Shakhov { omega, prandtl })
}

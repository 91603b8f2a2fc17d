//! The field in a step of either order.

use crate::discrete::{Cell, Rates};
use crate::physics::{Field, MassRate};
use crate::solve::bdf2::Bdf2;

/// The field after a step, and the currents in its outer circuit: that which the gas returns, and
/// that which a changing voltage takes.
#[derive(Clone, Copy, Default)]
pub struct Electric {
    pub field: f64,
    circuit: f64,
    charging: f64,
    /// The part of that current which the memory of the last step supplies.
    remembered: f64,
}

impl Electric {
    /// Takes `field` through the step that ends with these `densities`, and `then` lends it. Gives what each cell needs
    /// of that. Collective.
    pub fn advance<'a>(
        field: &'a mut Field,
        mass_rates: &[MassRate],
        densities: &mut dyn Iterator<Item = f64>,
        bdf2: Bdf2,
        then: &mut dyn FnMut(&mut Field),
    ) -> impl Fn(usize) -> Self + Sync + use<'a> {
        let circuit = field.conduct(mass_rates);
        field.equilibrate(densities, bdf2.memory, bdf2.dt, bdf2.end());
        let charging = field.advance(bdf2.memory, bdf2.dt, bdf2.end());
        then(field);
        let field = &*field;
        let applied = |time| field.applied(time).unwrap_or_default();
        let remembered = if bdf2.is_multistep() {
            let earlier = bdf2.start - bdf2.length() / bdf2.ratio;
            bdf2.memory * (applied(earlier) - applied(bdf2.start)) / bdf2.dt
        } else {
            0.0
        };
        move |index| Self { field: field.at(index), circuit, charging, remembered }
    }

    /// The field that acts on the gas of `cell` in the step.
    pub fn acting(self, cell: &Cell, bdf2: Bdf2) -> f64 {
        // BDF2 amplifies the plasma oscillation with the extrapolated field, and damps it a third
        // as much with the new one. Half a difference further on, it does neither.
        let ahead = cell.field_ahead(bdf2.lead);
        if bdf2.is_multistep() { 1.5 * self.field - 0.5 * ahead } else { ahead }
    }

    /// Counts the work of the outer circuit in `rates`.
    pub fn add_circuit(self, cell: &Cell, acting: f64, rates: &mut Rates) {
        rates.add_circuit(self.circuit, acting);
        // The source pays exactly for the field that it builds up, whose energy may dwarf the gas's.
        rates.add_circuit(self.charging, 0.5 * (cell.field + self.field));
        rates.add_circuit(self.remembered, 0.5 * (self.field - cell.field_ahead(-1.0)));
    }
}

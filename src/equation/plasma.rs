//! What a problem's charges, and the fields that act on them, amount to.

use super::initial::Population;
use super::problem::Problem;
use crate::boundary::Beyond;
use crate::keys::{Amount, Formula};
use crate::mesh::Point;
use crate::physics::collision::Model;
use crate::physics::{BoltzmannElectrons, ChargeExchange, Ends};
use crate::velocity::{Conserved, Primitive};

impl Problem {
    /// Whether a field carries the jump that f has at a side away from vx = 0, into a sheath.
    pub fn has_sheaths(&self) -> bool {
        self.field.is_some() && self.sides().any(|(_, side)| side.beyond() == Beyond::Prescribed)
    }

    /// Whether a force moves f upwind along vx, since a wall or charge exchange gives it an edge.
    pub fn is_upwinded(&self) -> bool {
        let is_pushed = self.field.is_some() || !self.forces.is_empty();
        let is_ion = self.effects.partner.is_some() && self.effects.terminal.is_finite();
        !self.is_fixed
            && (self.has_sheaths()
                || is_ion && is_pushed && self.grid.is_tensor() && !self.grid.is_graded(0))
    }

    /// Whether it has a field, a fixed species, charge exchange, or species under Landau's model.
    pub fn is_plasma(&self) -> bool {
        self.field.is_some()
            || self.charge_exchange.is_some()
            || self.each().any(|own| own.is_fixed || own.is_member && own.is_diffusive())
    }

    pub fn has_field_on_it(&self) -> bool {
        self.field.is_some() && !self.is_fixed
    }

    /// Whether the `side` of a 1D mesh lets this species in.
    pub fn inflows_at(&self, side: usize) -> bool {
        let opening = self.boundaries[side].as_ref().filter(|it| it.is_opening() && !self.is_fixed);
        opening
            .and_then(|it| it.gas(&self.mesh.boundary_face(side, 0), 0.0))
            .is_some_and(|gas| gas.density > 0.0)
    }

    pub fn electrons(&self) -> Option<BoltzmannElectrons> {
        self.field.as_ref()?.electrons
    }

    /// Whether each species gains just the work that is done on it. Otherwise they gain what the cell's field loses.
    pub fn counts_own_work(&self) -> bool {
        self.has_sheaths() || self.electrons().is_some()
    }

    /// Whether the direct method takes a strong field implicitly. Kinetic electrons would leave it little to gain.
    pub fn softens_force(&self) -> bool {
        self.has_sheaths() && self.electrons().is_some()
    }

    /// The square of the fastest frequency of a cell of this `width`, where the species have these `moments`. Boltzmann
    /// `electrons` of this charge density screen the ions, and leave an acoustic wave as short as the cell.
    pub fn oscillation(
        &self,
        moments: impl Iterator<Item = Conserved>,
        electrons: Option<f64>,
        width: f64,
    ) -> f64 {
        let square: f64 =
            self.each().zip(moments).map(|(own, it)| own.response() * it.density()).sum();
        let screening = electrons
            .zip(self.electrons())
            .map_or(0.0, |(charge, it)| width * width * charge / it.potential);
        square / (1.0 + screening)
    }

    /// Whether a side has a given potential.
    pub fn holds_potential(&self) -> bool {
        matches!(self.field.as_ref().map(|it| &it.ends), Some(Ends::Sides(sides)) if sides.iter().any(Option::is_some))
    }

    /// The model and the Knudsen number of its collisions as a sphere, if it has any.
    pub fn sphere_model(&self) -> Option<(&dyn Model, &Formula)> {
        match self.is_diffusive() {
            true => self.with_neutrals.as_ref().map(|(model, knudsen)| (&**model, knudsen)),
            false => self.model.as_deref().map(|model| (model, &self.knudsen)),
        }
    }

    /// The square of its plasma frequency at unit density.
    pub fn response(&self) -> f64 {
        if self.is_fixed { 0.0 } else { self.charge * self.charge }
    }

    /// Whether a magnetic field turns its velocity along `axis`.
    pub fn is_turned(&self, axis: usize) -> bool {
        self.response() > 0.0 && self.field.as_ref().is_some_and(|field| field.turns(axis))
    }

    /// Whether a magnetic field lies across x, so that no molecule flies far along it.
    pub fn is_tied_across(&self) -> bool {
        self.is_turned(0) && self.field.as_ref().is_some_and(|field| !field.has_parallel_part())
    }

    /// As a vector, with the sign of the charge.
    pub fn gyrofrequency(&self, point: Point) -> Point {
        let field = self.field.as_ref().and_then(|field| field.magnetic(point));
        field.filter(|_| !self.is_fixed).unwrap_or_default().map(|part| self.charge * part)
    }

    /// Whether it is known to, everywhere.
    pub fn starts_as_one_maxwellian(&self) -> bool {
        let is_absent = |amount: &Amount| match amount {
            Amount::Share { fractions, own, total } => {
                let is_zero = |formula: &Formula| formula.as_constant() == Some(0.0);
                is_zero(&fractions[*own].0)
                    || matches!(&**total, Amount::Density(it) | Amount::Pressure(it) if is_zero(it))
            }
            _ => false,
        };
        let mut parts = self.initial.iter().filter(
            |part| !matches!(part, Population::Maxwellian { amount, .. } if is_absent(amount)),
        );
        match (parts.next(), parts.next()) {
            (Some(Population::Maxwellian { temperatures, .. }), None) => {
                temperatures.iter().all(|it| *it == temperatures[0])
            }
            (first, _) => first.is_none(),
        }
    }

    /// The gas of these moments. In a near vacuum they are round-off, so it is kept within the grid.
    pub fn bounded_gas(&self, moments: Conserved) -> Primitive {
        let grid = &self.grid;
        let (gas, most) = (moments.gas(grid.freedoms()), grid.fastest(0));
        Primitive {
            density: gas.density.max(0.0),
            velocity: [0, 1, 2]
                .map(|axis| gas.velocity[axis].clamp(-grid.fastest(axis), grid.fastest(axis))),
            temperature: gas.temperature.clamp(1e-12 * most * most, most * most),
        }
    }

    /// If the species `own` exchanges charge: how, and with which.
    pub fn exchange_of(&self, own: usize) -> Option<(&ChargeExchange, usize)> {
        let exchange = self.charge_exchange.as_ref().filter(|it| it.pair.contains(&own))?;
        Some((exchange, exchange.pair[usize::from(exchange.pair[0] == own)]))
    }

    /// A bound on the relative speed of the pair that exchanges charge.
    pub fn exchange_speed(&self) -> f64 {
        let corner = |own: usize| {
            self.members()[own].grid.max().iter().map(|max| max * max).sum::<f64>().sqrt()
        };
        self.charge_exchange.iter().flat_map(|it| it.pair).map(corner).sum()
    }

    /// A bound on the frequency of that exchange, for each unit of the partner's number density.
    pub fn exchange_rate(&self) -> f64 {
        let Some(exchange) = &self.charge_exchange else { return 0.0 };
        let fastest = self.exchange_speed();
        (1..=32).map(|k| exchange.rate(fastest * f64::from(k) / 32.0)).fold(0.0, f64::max)
    }
}

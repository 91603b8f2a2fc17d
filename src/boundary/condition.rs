//! What every boundary condition provides.

use std::sync::Arc;

use super::exchange::arrival_speed;
use super::meter::{Demand, Meter};
use super::opening::Aperture;
use super::side::Side;
use super::surface::{Scratch, Surface};
use crate::keys::{Checked, Reader};
use crate::mesh::{Face, dot};
use crate::simd::loops::{sums, update};
use crate::velocity::{Conserved, Fluxes, Primitive, VelocityGrid};

pub type Boundary = Arc<dyn Condition>;

/// A condition as the case file has it.
pub struct RegistryEntry {
    pub name: &'static str,
    pub keys: fn() -> &'static [&'static str],
    pub read: for<'a> fn(&mut Reader<'a>, &Side<'a, '_>) -> Checked<Boundary>,
}

/// What a stencil finds beyond a boundary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Beyond {
    /// The gas inside, continued through the values that [`Condition::enter`] gives the face.
    Prescribed,
    /// The nearest cell again.
    Constant,
    /// The mirror image of the gas inside.
    Mirrored,
}

pub trait Condition: Send + Sync {
    /// `f` is the gas on the face, as seen from inside. Replaces the molecules that enter.
    fn enter(&self, surface: &Surface, scratch: &mut Scratch, f: &mut [f64]);

    fn beyond(&self) -> Beyond {
        Beyond::Prescribed
    }

    /// The gas that it sends in, as far as that is known before the run. The velocity grid has to
    /// hold it. A wall gives unit density.
    fn gas(&self, _face: &Face, _time: f64) -> Option<Primitive> {
        None
    }

    /// For one species of a mixture: the same, if all that it sends in were of that kind.
    fn pooled(&self) -> Option<Boundary> {
        None
    }

    /// Whether it sets the pressure of the gas that crosses it, and leaves the velocity to that gas.
    fn holds_pressure(&self) -> bool {
        false
    }

    /// Whether that pressure is the static one also where gas enters, so that it costs nothing to enter fast.
    fn is_static(&self) -> bool {
        false
    }

    /// For such an opening: the same, once the rest of the case is known.
    fn with_aperture(&self, _aperture: &Aperture) -> Option<Boundary> {
        None
    }

    /// For an opening whose gas outside follows from its flow.
    fn meter(&self) -> Option<&Meter> {
        None
    }

    fn with_meter(&self, _meter: Meter) -> Option<Boundary> {
        None
    }

    /// Its [gas](Self::gas), if its meter had this scale.
    fn scaled_gas(&self, _face: &Face, _time: f64, _scale: f64) -> Option<Primitive> {
        None
    }

    /// The share of the molecules that reach `face` and never come back.
    fn sticking(&self, _face: &Face, _time: f64) -> f64 {
        f64::from(self.is_permeable())
    }

    /// Of a wall: the mass that a unit area gives off in unit time, beside what it sends back.
    fn emission(&self, _face: &Face, _time: f64) -> f64 {
        0.0
    }

    /// For a wall that gives off molecules: the same, if it keeps all that arrive.
    fn absorbing(&self) -> Option<Boundary> {
        None
    }

    /// Whether it sends molecules back at velocities between their own and its Maxwellian's.
    fn has_lobes(&self) -> bool {
        false
    }

    /// The share of the molecules that reach `face` and are re-emitted or lost, and not reflected specularly.
    fn reemitted_share(&self, _face: &Face) -> f64 {
        f64::from(self.beyond() != Beyond::Mirrored)
    }

    /// The velocity of a solid surface, whose loads are reported.
    fn wall_velocity(&self, _face: &Face, _time: f64) -> Option<[f64; 3]> {
        None
    }

    fn is_wall(&self) -> bool {
        false
    }

    /// Whether it may take or give mass. Any other must send back all that reaches it, and its flux of
    /// mass is then zero to the last bit.
    fn is_permeable(&self) -> bool {
        !self.is_wall() && self.beyond() != Beyond::Mirrored
    }

    /// The first values of the numbers that the whole boundary owns, such as the temperature of a body or
    /// the pressure of a vessel. They are part of the solution.
    fn unknowns(&self) -> Vec<f64> {
        Vec::new()
    }

    /// Changes them over a step of `dt`, in which the gas lost `load` to the whole boundary in unit time.
    /// An iteration towards a steady state has no `dt`.
    fn advance(&self, _unknowns: &mut [f64], _load: Conserved, _dt: Option<f64>) {}

    /// The same condition with these values of its unknowns, if it has any.
    fn with_unknowns(&self, _unknowns: &[f64]) -> Option<Boundary> {
        None
    }

    /// Whether it may set the gas moving along an axis that space lacks. If nothing does, f is even along it.
    fn may_drive(&self, _axis: usize) -> bool {
        true
    }
}

impl dyn Condition {
    /// Whether gas crosses it, and is not only taken up or given off.
    pub fn is_opening(&self) -> bool {
        self.is_permeable() && !self.is_wall()
    }

    /// The Maxwellian whose molecules it would send into a vacuum.
    pub fn source(&self, face: &Face, time: f64) -> Option<Primitive> {
        let gas = self.gas(face, time)?;
        let given_off = || self.emission(face, time) / arrival_speed(gas.temperature);
        Some(if self.is_wall() { Primitive { density: given_off(), ..gas } } else { gas })
    }

    /// For a feed, whose first face this is: the net mass that enters in unit time.
    pub fn fed_mass(&self, face: &Face, time: f64) -> Option<f64> {
        let Demand::Flow { own: flow, .. } = &self.meter()?.demand else { return None };
        Some(flow.density(face.centre, time, self.gas(face, time)?.temperature))
    }

    /// Whether it is an outlet of a mixture that takes its composition from the flow.
    pub fn is_free_outlet(&self) -> bool {
        self.meter().is_some_and(|meter| matches!(meter.demand, Demand::Outlet))
    }

    /// What leaves the gas through a unit area in unit time, where f on the face has these `values`.
    pub fn flux(&self, grid: &VelocityGrid, face: &Face, values: &[f64]) -> Conserved {
        let mut flux = Fluxes::along(grid, values, face.normal);
        if !self.is_permeable() {
            // What the sum gives is round-off.
            flux.0[0] = 0.0;
        }
        flux
    }

    /// Turns a small `change` of the gas on a face into what [`Condition::enter`] makes of it.
    /// `answered` is what that makes of the gas `base` itself.
    ///
    /// With `lags`, the gas outside an opening does not follow the change. One that did would offer no
    /// resistance, and far from a steady state a correction would then overshoot without bound.
    pub fn answer(
        &self,
        surface: &Surface,
        scratch: &mut Scratch,
        [base, answered]: [&[f64]; 2],
        lags: bool,
        change: &mut [f64],
    ) {
        // Most conditions are linear, and for those a large difference loses the fewest digits.
        // One that follows the gas is not, and in a dense gas its small resistance decides the flow.
        let share = if self.holds_pressure() { 3e-8 } else { 1e-4 };
        let [gas, size] = sums([base, change], |[base, change]| [base.abs(), change.abs()]);
        let scale = if gas > 0.0 && size > 1e-200 { share * gas / size } else { 1.0 };
        update(change, [base], move |change, [base]| base + scale * change);
        let is_still = self.holds_pressure() && surface.grip < 1.0 && {
            let gas = Conserved::of(surface.grid, base).gas(surface.grid.freedoms());
            gas.speed() < share * gas.temperature.sqrt()
        };
        self.enter(&Surface { is_still, ..*surface }, scratch, change);
        let inverse = scale.recip();
        update(change, [answered], move |changed, [answered]| inverse * (changed - answered));
        if lags && self.holds_pressure() {
            surface.mix_entering(change, 0.0, 0.0, answered);
        }
    }

    /// What leaves the gas, with the energy taken in the frame of a wall.
    pub fn load(&self, face: &Face, time: f64, mut outflow: Conserved) -> Conserved {
        let velocity = self.wall_velocity(face, time).unwrap_or_default();
        outflow.0[Conserved::ENERGY] -= dot(outflow.momentum(), velocity);
        outflow
    }
}

//! How much the iteration is held back, and how far it is from its end.
//!
//! It starts free, which is fastest for a slow flow. Where that asks too much of the gas, a term of
//! pseudo-time damps it, and is then taken away again. The constants here were chosen on cavities,
//! channels and bodies up to Mach 10. They decide the number of iterations, and not the answer.

/// A correction that would be cut in this share of the cells is dropped. With at most the second
/// share, the damping falls.
const VIOLENT: f64 = 0.1;
const CALM: f64 = 0.01;
/// As inverse Courant numbers: the first damping, that from which no correction is dropped, and
/// that below which there is none, unless that has already proved too soon.
const FIRST_DAMPING: f64 = 0.05;
const MOST_DAMPING: f64 = 0.2;
const LEAST_DAMPING: f64 = 1e-3;
/// Where a few cells are cut again and again, the damping rises until a step is like an explicit one.
const EXPLICIT: f64 = 2.0;
/// The matrix is built again when the gas has moved this far from its own on average. If it has
/// moved twice as far in some cell, the matrix is first used for a few steps.
const DRIFT: f64 = 0.05;
const MATRIX_STEPS: f64 = 4.0;
/// A limiter can swing the gas to and fro so far that the earlier corrections are of no use. After
/// this many such steps with no gain, only half of each is taken, and so on down to an eighth.
const PATIENCE: f64 = 6.0;
const LEAST_MIXING: f64 = 0.125;

/// A correction of this many times the densest gas leaves an f from which there is no way back. The iteration then
/// begins again, at most so often, and each time with ten times the damping and half of the second level.
const WILD: f64 = 300.0;
const RETREATS: f64 = 2.0;

/// The least and the most iterations of an opening, in which the sweeps work alone. Between them it lasts while some
/// cell's step is cut: a matrix that is made before a wake or a plume has formed sends the gas there astray.
const OPENING: [f64; 2] = [4.0, 16.0];

/// The most iterations of a warm start, and the error at which they end: in a mixture, and in one gas, whose cheap
/// model differs from the true one by about that.
const WARM_START: f64 = 60.0;
const WARM_ENOUGH: [f64; 2] = [1e-2, 4e-2];

/// Single precision leaves about 1e-7 of the flow's departure in each residual. It serves while the
/// corrections are above the first of these shares of it, or above the second and still falling, and for no more steps
/// than a flow should need.
const ROUGH: [f64; 2] = [3e-5, 5e-7];
const ROUGH_STEPS: f64 = 100.0;

/// The fields, in this order, are part of the checkpoint format.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Control {
    /// The inverse of the Courant number of the pseudo-time term.
    pub damping: f64,
    /// The last one with which a step was taken, and that below which there is none.
    last_damping: f64,
    least_damping: f64,
    /// The share of each correction that is used.
    pub mixing: f64,
    /// The least correction since the last change of course, and the steps since it.
    best: f64,
    idle: f64,
    /// The steps that have been taken, those with the present matrix, and those that still say
    /// something of the next.
    steps: f64,
    age: f64,
    usable: f64,
    /// The sizes of the last corrections, newest first.
    sizes: [f64; 4],
    error: f64,
    is_noise: f64,
    /// The share of the second level that is used.
    pub synthetic: f64,
    /// The last correction over the flow's departure, or zero if it was held back.
    free_size: f64,
    /// The most iterations that are left of a warm start.
    warming: f64,
    /// How often the iteration has gone back to the first guess.
    retreats: f64,
    /// The most iterations that are left of an opening.
    opening: f64,
}

/// What one step found. Sizes are those of a `Measure`.
pub struct Findings {
    /// As it was used, and the step that was made of it.
    pub correction: f64,
    pub step: f64,
    /// The share of the cells whose step was cut.
    pub cut: f64,
    /// The share of the correction that the synthetic acceleration may have missed.
    pub missing: f64,
    /// Whether the [inertia](super::inertia) held it back.
    pub is_held: bool,
    pub survey: Survey,
}

/// The scales of an iterate, against which its error and its matrix are judged.
pub struct Survey {
    /// Of the flow, from uniform equilibrium.
    pub departure: f64,
    /// What rounding can make of a correction.
    pub noise: f64,
    /// How far the gas has moved from that of the matrix: on average, and at most.
    pub drift: [f64; 2],
}

/// The sum of the steps after one, over that one, if they shrink at this rate.
fn to_come(rate: f64) -> f64 {
    rate.clamp(0.5, 0.99) / (1.0 - rate.min(0.99))
}

impl Control {
    pub fn new() -> Self {
        Self {
            error: 1.0,
            mixing: 1.0,
            synthetic: 1.0,
            best: f64::MAX,
            least_damping: LEAST_DAMPING,
            ..Self::default()
        }
    }

    /// For a first guess that needs no start of its own.
    pub fn near() -> Self {
        Self { steps: 1.0, ..Self::new() }
    }

    /// That of the last correction, or zero before the first.
    pub fn last_size(&self) -> f64 {
        self.sizes[0]
    }

    pub fn steps(&self) -> usize {
        self.steps as usize
    }

    pub fn usable(&self) -> usize {
        self.usable as usize
    }

    pub fn needs_matrix(&self) -> bool {
        self.age == 0.0
    }

    /// That of a warm start says nothing of the true equations.
    pub fn error(&self) -> f64 {
        if self.is_warming() { 1.0 } else { self.error }
    }

    pub fn is_noise(&self) -> bool {
        self.is_noise > 0.0 && !self.is_warming()
    }

    /// Of the last correction, over the flow's departure, unless it was held back.
    pub fn free_size(&self) -> Option<f64> {
        (self.free_size > 0.0 && !self.is_warming()).then_some(self.free_size)
    }

    /// Whether collisions may still be taken in single precision.
    pub fn is_rough(&self) -> bool {
        let rate = if self.sizes[1] > 0.0 { self.sizes[0] / self.sizes[1] } else { 0.0 };
        let is_falling = self.sizes[0] < 0.5 * self.sizes[3];
        self.steps < ROUGH_STEPS && self.error > ROUGH[usize::from(is_falling)] * to_come(rate)
    }

    pub fn has_never_damped(&self) -> bool {
        self.damping == 0.0 && self.last_damping == 0.0
    }

    pub fn is_opening(&self) -> bool {
        self.opening > 0.0
    }

    pub fn begin_opening(&mut self) {
        self.opening = OPENING[1];
    }

    /// After a step of it, which says nothing of the error or of the next corrections.
    pub fn count_opening(&mut self, cut: f64) {
        self.steps += 1.0;
        self.opening = if cut > 0.0 || self.steps < OPENING[0] { self.opening - 1.0 } else { 0.0 };
        self.start_afresh();
    }

    pub fn is_warming(&self) -> bool {
        self.warming > 0.0
    }

    pub fn begin_warm_start(&mut self) {
        self.warming = WARM_START;
    }

    /// After an iteration of a warm start. At its end it forgets all that it knows of the error, for other
    /// equations take over.
    pub fn count_warm_start(&mut self, is_one_gas: bool) {
        self.warming -= 1.0;
        let is_over = self.warming == 0.0 || self.error < WARM_ENOUGH[usize::from(is_one_gas)];
        if is_over && is_one_gas {
            // Both models have one matrix.
            *self = Self {
                warming: 0.0,
                usable: 0.0,
                sizes: [0.0; 4],
                error: 1.0,
                is_noise: 0.0,
                free_size: 0.0,
                best: f64::MAX,
                idle: 0.0,
                ..*self
            };
        } else if is_over {
            *self = Self {
                steps: self.steps,
                damping: self.damping,
                last_damping: FIRST_DAMPING,
                retreats: self.retreats,
                ..Self::new()
            };
        }
    }

    /// Whether to go back to the first guess. If so, it readies itself for that.
    pub fn retreats(&mut self) -> bool {
        let is_lost = self.is_wild() && self.retreats < RETREATS;
        if is_lost {
            *self = Self {
                steps: self.steps,
                warming: self.warming,
                retreats: self.retreats + 1.0,
                damping: MOST_DAMPING * 10_f64.powf(self.retreats),
                synthetic: 0.5_f64.powf(self.retreats + 1.0),
                ..Self::new()
            };
        }
        is_lost
    }

    /// This one, to go on from its iterate after the steps of a `later` one have been undone.
    pub fn resumed(self, later: &Self) -> Self {
        Self { steps: later.steps, age: 0.0, usable: 0.0, ..self }
    }

    /// Whether to drop a correction that would have to be cut in the share `cut` of the cells.
    pub fn rejects(&mut self, cut: f64) -> bool {
        if cut <= VIOLENT || self.damping >= MOST_DAMPING {
            return false;
        }
        if self.damping > 0.0 {
            self.damping *= 4.0;
        } else if self.last_damping > 0.0 {
            self.damping = self.last_damping / 3.0;
            if self.least_damping < LEAST_DAMPING {
                self.halve_mixing();
            }
            self.least_damping = self.least_damping.min(self.damping) / 30.0;
        } else {
            self.damping = FIRST_DAMPING;
        }
        true
    }

    /// After a correction was dropped.
    pub fn start_afresh(&mut self) {
        (self.age, self.usable, self.error, self.is_noise) = (0.0, 0.0, 1.0, 0.0);
        self.free_size = 0.0;
    }

    /// For another residual with the same matrix.
    pub fn begin_stage(&mut self) {
        *self = Self { steps: self.steps, age: self.age, damping: self.damping, ..Self::new() };
    }

    /// Whether the last correction left an f from which there is no way back.
    pub fn is_wild(&self) -> bool {
        self.sizes[0] > WILD || self.sizes[0].is_nan()
    }

    /// Gives the error that is left, as a size. It is infinite if the step was held back.
    pub fn observe(&mut self, found: &Findings) -> f64 {
        let correction = found.correction / self.mixing;
        let left = self.estimate(correction, found);
        let (damping, shares) = (self.damping, [self.mixing, self.synthetic]);
        self.steer(correction, found.cut);
        if found.is_held {
            (self.best, self.idle) = (f64::MAX, 0.0);
        }
        let [mean, most] = found.survey.drift;
        let has_moved = self.damping != damping || found.is_held || mean > DRIFT;
        let is_stale = has_moved || (most > 2.0 * DRIFT && self.age + 1.0 >= MATRIX_STEPS);
        let forgets = has_moved || [self.mixing, self.synthetic] != shares || found.cut > 0.0;
        self.steps += 1.0;
        self.age = if is_stale { 0.0 } else { self.age + 1.0 };
        self.usable = if forgets { 0.0 } else { self.usable + 1.0 };
        left
    }

    /// The error left is the sum of the steps to come, if they shrink as the last ones did. A step
    /// that was held back says nothing of it.
    fn estimate(&mut self, correction: f64, found: &Findings) -> f64 {
        let Survey { departure, noise, .. } = found.survey;
        let known = self.sizes.iter().take_while(|&&size| size > 0.0).count();
        let rate = match known {
            0 => 1.0,
            _ => (correction / self.sizes[known - 1]).powf(1.0 / known as f64),
        };
        let (size, is_free) = (
            correction.max(found.step),
            self.damping == 0.0 && !found.is_held && found.cut == 0.0 && found.missing < 0.5,
        );
        let is_noise = is_free && size <= noise && correction >= 0.3 * self.sizes[0];
        let to_come = if is_noise { 1.0 } else { to_come(rate) };
        // A uniform equilibrium has no departure for an error to be a share of.
        let left = if is_noise && departure <= noise {
            0.0
        } else {
            (size * to_come / departure.max(noise)).min(1.0)
        };
        self.error = if is_free { left } else { left.max(self.error) };
        self.is_noise = f64::from(is_noise);
        self.free_size = if is_free { size / departure.max(noise) } else { 0.0 };
        self.sizes.rotate_right(1);
        self.sizes[0] = correction;
        if is_free { size * to_come } else { f64::INFINITY }
    }

    /// Also where the damping has to come back, since that alone has then not helped.
    fn halve_mixing(&mut self) {
        self.mixing = (0.5 * self.mixing).max(LEAST_MIXING);
    }

    fn steer(&mut self, correction: f64, cut: f64) {
        self.idle += 1.0;
        if self.damping > 0.0 {
            self.last_damping = self.damping;
        }
        if self.damping > 0.0 && cut <= CALM {
            self.damping =
                Some(self.damping / 3.0).filter(|&less| less >= self.least_damping).unwrap_or(0.0);
            (self.best, self.idle) = (f64::MAX, 0.0);
        } else if correction < 0.7 * self.best {
            (self.best, self.idle) = (correction, 0.0);
        } else if self.idle >= 0.5 * PATIENCE && cut > CALM && self.damping < EXPLICIT {
            if self.last_damping > self.damping {
                self.halve_mixing();
            }
            (self.damping, self.best, self.idle) =
                ((4.0 * self.damping).max(MOST_DAMPING), f64::MAX, 0.0);
        } else if self.idle >= PATIENCE && self.usable < PATIENCE && self.mixing > LEAST_MIXING {
            self.halve_mixing();
            (self.best, self.idle) = (f64::MAX, 0.0);
        } else if self.idle >= PATIENCE && self.usable >= PATIENCE {
            // Grad's moments can overshoot where molecules fly far, as between polished walls.
            self.synthetic = if self.synthetic < 1.0 { 1.0 } else { 0.5 };
            (self.best, self.idle) = (f64::MAX, 0.0);
        }
    }
}

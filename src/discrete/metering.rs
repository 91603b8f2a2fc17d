//! Finding the gas outside the metered openings, so that each evaluation has just the flows that they ask for.

use crate::boundary::{Boundary, Meter, arrival_speed};
use crate::equation::Problem;
use crate::parallel::{ExactSums, World};
use crate::physics::{BySpecies, Each};
use crate::transport::Transport;

/// The flows are nearly linear in the scales, so secants reach this change in a few trials.
const ROUND_OFF: f64 = 1e-14;
const MOST_TRIALS: usize = 12;

/// One such boundary, for all the species.
pub struct Metered {
    pub boundary: usize,
    /// The [scales](Meter::scale) that the search starts from, and those that it last found.
    pub start: Each<f64>,
    pub scales: Each<f64>,
    /// The mass that left with those in unit time.
    pub outflows: Each<f64>,
}

/// The condition of `boundary` for one species, where all have these `scales`.
pub fn metered(problem: &Problem, boundary: usize, species: usize, scales: Each<f64>) -> Boundary {
    let side = problem.each().nth(species).and_then(|own| own.boundaries[boundary].as_ref());
    let scaled = |side: &Boundary| {
        side.with_meter(Meter {
            scale: scales[species],
            company: Some(scales),
            ..side.meter()?.clone()
        })
    };
    side.and_then(scaled).expect("it has a meter for each species")
}

/// The fractions outside an outlet that are those of the net flow of molecules into it, `a - k x` for each species.
/// With a volume flow v that is `v x`, and v is what makes them sum to one.
fn stirred(lines: &[[f64; 2]]) -> Option<Each<f64>> {
    let present = || lines.iter().filter(|[a, _]| *a > 0.0);
    let least = present().map(|&[_, k]| k).reduce(f64::min)?;
    let fraction =
        |&[a, k]: &[f64; 2], excess: f64| if a > 0.0 { a / (k - least + excess) } else { 0.0 };
    let total = |excess: f64| present().map(|line| fraction(line, excess)).sum::<f64>();
    let (mut low, mut high) = (f64::MIN_POSITIVE, present().map(|[a, _]| a).sum::<f64>());
    for _ in 0..80 {
        let middle = low.sqrt() * high.sqrt();
        *if total(middle) > 1.0 { &mut low } else { &mut high } = middle;
    }
    Some(std::array::from_fn(|own| {
        lines.get(own).map_or(0.0, |line| fraction(line, high) / total(high))
    }))
}

impl Metered {
    pub fn all(problem: &Problem) -> Vec<Self> {
        let of = |(boundary, _)| {
            let mut start = Each::<f64>::default();
            for (scale, own) in start.iter_mut().zip(problem.each()) {
                let side: &Option<Boundary> = &own.boundaries[boundary];
                *scale = side.as_ref()?.meter()?.scale;
            }
            Some(Self { boundary, start, scales: start, outflows: Each::default() })
        };
        problem.sides().filter_map(of).collect()
    }

    /// Gives the transports its scales, and measures the outflows. Also gives the mass that a unit of each scale would
    /// send into a vacuum. Collective.
    fn try_scales<T: Transport + ?Sized>(
        &mut self,
        world: World,
        problem: &Problem,
        transports: &mut [Box<T>],
        f: &[&[f64]],
        time: f64,
    ) -> Each<f64> {
        let mut sums = ExactSums::new(2 * f.len());
        for (species, (transport, f)) in transports.iter_mut().zip(f).enumerate() {
            let condition = metered(problem, self.boundary, species, self.scales);
            transport.replace(self.boundary, &condition);
            transport.reevaluate(self.boundary, f);
            transport.outflows(&mut |outflow| {
                if outflow.boundary == self.boundary {
                    let gas = condition.scaled_gas(&outflow.face, time, 1.0).unwrap_or_default();
                    sums.add(2 * species, outflow.face.area * outflow.load.density());
                    sums.add(
                        2 * species + 1,
                        outflow.face.area * gas.density * arrival_speed(gas.temperature),
                    );
                }
            });
        }
        sums.reduce_during(world, || ());
        let [outflows, slopes] = [0, 1].map(|k| {
            std::array::from_fn(|own| if own < f.len() { sums.total(2 * own + k) } else { 0.0 })
        });
        self.outflows = outflows;
        slopes
    }

    /// Those that meet the demand, if each outflow falls by its slope times its scale.
    fn next_scales(&self, problem: &Problem, slopes: Each<f64>, time: f64) -> Each<f64> {
        let (face, mut scales, mut lines) =
            (problem.mesh.boundary_face(self.boundary, 0), self.scales, BySpecies::new());
        for (k, own) in problem.each().enumerate() {
            let side = own.boundaries[self.boundary].as_ref().expect("it has a meter");
            match side.fed_mass(&face, time) {
                Some(mass) => {
                    scales[k] = (scales[k] + (self.outflows[k] + mass) / slopes[k]).max(0.0)
                }
                None => lines.push(
                    [self.outflows[k] + slopes[k] * scales[k], slopes[k]]
                        .map(|part| part / own.units.mass()),
                ),
            }
        }
        stirred(&lines).unwrap_or(scales)
    }

    /// After an evaluation of the `transports` over `f`, which leaves them ready for the next. Collective.
    pub fn solve<T: Transport + ?Sized>(
        &mut self,
        world: World,
        problem: &Problem,
        transports: &mut [Box<T>],
        f: &[&[f64]],
        time: f64,
    ) {
        self.scales = self.start;
        let free = self.try_scales(world, problem, transports, f, time);
        let mut slopes = free;
        for _ in 0..MOST_TRIALS {
            let (next, before, outflows) =
                (self.next_scales(problem, slopes, time), self.scales, self.outflows);
            let floor = 1e-6 * next.iter().sum::<f64>();
            let change =
                |k: usize| (next[k] - before[k]).abs() / next[k].max(floor).max(f64::MIN_POSITIVE);
            if (0..f.len()).all(|k| change(k) <= ROUND_OFF) {
                break;
            }
            self.scales = next;
            self.try_scales(world, problem, transports, f, time);
            for k in (0..f.len()).filter(|&k| change(k) > 1e3 * ROUND_OFF) {
                let secant = (outflows[k] - self.outflows[k]) / (next[k] - before[k]);
                slopes[k] = secant.max(0.2 * free[k]).min(10.0 * free[k]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_outlet_has_the_composition_of_its_net_flow_whichever_way_that_goes() {
        for lines in [[[3.0, 1.0], [2.0, 4.0], [0.0, 0.5]], [[0.01, 1.0], [1.0, 4.0], [1e-9, 2.0]]]
        {
            let fractions = super::stirred(&lines).unwrap();
            let flows = [0, 1, 2].map(|k| lines[k][0] - lines[k][1] * fractions[k]);
            let total: f64 = flows.iter().sum();
            assert!(
                (0..3).all(|k| (flows[k] - total * fractions[k]).abs() < 1e-13),
                "{fractions:?}"
            );
        }
    }
}

//! Gauss's rule for the speeds of a curvilinear set.

use std::num::NonZeroUsize;

use gauss_quad::GaussLegendre;

use crate::linalg::diagonalize;

/// The rule is made for the Maxwellian whose thermal speed is the radius over this.
pub const ROOM: f64 = 6.5;

/// The nodes s and the weights of `int f s^power ds` up to `radius`. It is Gauss's rule in `t = asinh(s / core)`, so
/// that its gaps are even within the core and grow with s beyond it.
///
/// The recurrence of its orthogonal polynomials comes from Stieltjes's procedure, and the rule from their Jacobi
/// matrix (Golub and Welsch 1969).
pub fn radial_rule(count: usize, power: i32, radius: f64, core: f64) -> Vec<(f64, f64)> {
    let span = libm::asinh(radius / core);
    let speed = |t: f64| core * libm::sinh(span * t);
    let maxwellian = |t: f64| libm::exp(-0.5 * (ROOM * speed(t) / radius).powi(2));
    let fine = GaussLegendre::new(NonZeroUsize::MIN.saturating_add(2 * count + 100));
    let measure = fine.iter().map(|&(x, weight)| {
        let t = 0.5 * (x + 1.0);
        let stretch = 0.5 * core * span * libm::cosh(span * t);
        (t, weight * stretch * speed(t).powi(power) * maxwellian(t))
    });
    let (places, masses): (Vec<_>, Vec<_>) = measure.unzip();
    let total: f64 = masses.iter().sum();

    // Each orthonormal polynomial, times the root of the measure.
    let mut last = vec![0.0; places.len()];
    let mut current: Vec<_> = masses.iter().map(|mass| (mass / total).sqrt()).collect();
    let (mut diagonal, mut couplings) = (Vec::new(), Vec::new());
    for _ in 0..count {
        let mean: f64 = places.iter().zip(&current).map(|(t, p)| t * p * p).sum();
        let coupling = couplings.last().copied().unwrap_or(0.0);
        for ((last, p), t) in last.iter_mut().zip(&current).zip(&places) {
            *last = (t - mean) * p - coupling * *last;
        }
        let norm = last.iter().map(|p| p * p).sum::<f64>().sqrt();
        last.iter_mut().for_each(|p| *p /= norm);
        std::mem::swap(&mut last, &mut current);
        diagonal.push(mean);
        couplings.push(norm);
    }
    let mut vectors = vec![0.0; count * count];
    couplings[count - 1] = 0.0;
    diagonalize(&mut diagonal, &mut couplings, &mut vectors);
    let node = |(&t, vector): (&f64, &[f64])| (speed(t), total * vector[0].powi(2) / maxwellian(t));
    let mut rule: Vec<_> = diagonal.iter().zip(vectors.chunks_exact(count)).map(node).collect();
    rule.sort_by(|a, b| a.0.total_cmp(&b.0));
    rule
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `int s^n exp(-s^2 / 2T) ds`.
    fn exact(n: i32, temperature: f64) -> f64 {
        let half = 0.5 * f64::from(n + 1);
        0.5 * (2.0 * temperature).powf(half) * libm::tgamma(half)
    }

    #[test]
    fn few_speeds_integrate_one_maxwellian_and_graded_ones_a_wide_range() {
        let rules = [(4, 1e4, 1.0, 2e-5), (24, 0.1, 0.01, 2e-4), (96, 1e4, 0.02, 2e-5)];
        for ((count, core, coldest, tolerance), power) in
            rules.into_iter().flat_map(|rule| [(rule, 1), (rule, 2)])
        {
            let rule = radial_rule(count, power, ROOM, core);
            for (temperature, n) in [(1.0, 0), (1.0, 3), (coldest, 0), (coldest, 3)] {
                let term =
                    |&(s, w): &(f64, f64)| w * s.powi(n) * (-0.5 * s * s / temperature).exp();
                let ratio = rule.iter().map(term).sum::<f64>() / exact(power + n, temperature);
                assert!((ratio - 1.0).abs() < tolerance, "{count}, {temperature}, {n}: {ratio}");
            }
        }
    }
}

//! Restarted GMRES (Saad and Schultz 1986).

use crate::simd::loops::update;

/// The most vectors of one cycle, and the most cycles. A dozen vectors usually do. A few ill-shaped tetrahedra can make the
/// matrix indefinite, and a restart would then lose what has been learnt of them.
pub const DEPTH: usize = 150;
const CYCLES: usize = 2;

/// From so many vectors on, each is made orthogonal twice.
const LONG: usize = 20;

/// A preconditioned matrix, on one rank's share of the vectors. Both methods are collective.
pub trait Operator {
    fn apply(&mut self, x: &[f64]) -> Vec<f64>;

    /// The products of `x` with each of `others`.
    fn dots(&self, x: &[f64], others: &[&[f64]]) -> Vec<f64>;
}

/// Gives the solution, and its residual over `right`, which is at most `tolerance` if all goes well.
pub fn solve(operator: &mut impl Operator, right: &[f64], tolerance: f64) -> (Vec<f64>, f64) {
    let (mut x, mut residual) = (vec![0.0; right.len()], right.to_vec());
    let size = operator.dots(right, &[right])[0].sqrt();
    let mut left = size;
    for _ in 0..CYCLES {
        if left <= tolerance * size {
            break;
        }
        let mut basis = vec![residual.iter().map(|part| part / left).collect::<Vec<_>>()];
        let (mut columns, mut rotations, mut target) =
            (Vec::new(), Vec::<[f64; 2]>::new(), vec![left]);
        while columns.len() < DEPTH && left > tolerance * size {
            let mut next = operator.apply(&basis[columns.len()]);
            let mut column = vec![0.0; basis.len()];
            for _ in 0..1 + usize::from(basis.len() >= LONG) {
                let shares = operator.dots(&next, &Vec::from_iter(basis.iter().map(Vec::as_slice)));
                for ((vector, share), sum) in basis.iter().zip(shares).zip(&mut column) {
                    update(&mut next, [vector], move |next, [part]| next - share * part);
                    *sum += share;
                }
            }
            let length = operator.dots(&next, &[&next])[0].sqrt();
            basis.push(next.iter().map(|part| part / length.max(f64::MIN_POSITIVE)).collect());
            // Givens rotations keep the Hessenberg matrix triangular.
            for (k, &[cos, sin]) in rotations.iter().enumerate() {
                (column[k], column[k + 1]) =
                    (cos * column[k] + sin * column[k + 1], cos * column[k + 1] - sin * column[k]);
            }
            let (last, radius) = (rotations.len(), column[rotations.len()].hypot(length));
            let [cos, sin] = [column[last] / radius, length / radius];
            column[last] = radius;
            target.push(-sin * target[last]);
            target[last] *= cos;
            left = target[last + 1].abs();
            rotations.push([cos, sin]);
            columns.push(column);
        }
        for (k, (column, vector)) in columns.iter().zip(&basis).enumerate().rev() {
            let share = target[k] / column[k];
            (0..k).for_each(|row| target[row] -= share * column[row]);
            update(&mut x, [vector], move |x, [part]| x + share * part);
        }

        if left > tolerance * size {
            residual =
                operator.apply(&x).iter().zip(right).map(|(made, right)| right - made).collect();
            left = operator.dots(&residual, &[&residual])[0].sqrt();
        }
    }
    (x, left / size.max(f64::MIN_POSITIVE))
}

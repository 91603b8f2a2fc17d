//! The planes in which a velocity set is its own image.

type Vector = [f64; 3];

/// A normal may miss an axis by this, for the rounding of a mesh file.
const ROUNDING: f64 = 1e-9;

/// They are normal to the set's own axes, which a polar set turns about vz.
#[derive(Clone, Copy, Debug)]
pub struct Mirrors {
    /// The sine and the cosine of that turn.
    pub(super) frame: (f64, f64),
    pub(super) exist: [bool; 3],
}

impl Mirrors {
    pub const OF_BOX: Self = Self { frame: (0.0, 1.0), exist: [true; 3] };

    pub fn are_tilted(self) -> bool {
        self.frame != Self::OF_BOX.frame
    }

    /// The unit vector along one of its axes.
    pub fn direction(self, axis: usize) -> Vector {
        let (sin, cos) = self.frame;
        [[cos, sin, 0.0], [-sin, cos, 0.0], [0.0, 0.0, 1.0]][axis]
    }

    fn along(self, axis: usize, vector: Vector) -> f64 {
        self.direction(axis).into_iter().zip(vector).map(|(a, b)| a * b).sum()
    }

    /// That of the mirror which has this normal, if it is one of them.
    pub fn axis(self, normal: Vector) -> Option<usize> {
        let misses = |axis: usize| self.along(axis, normal).abs() < ROUNDING;
        (0..3).find(|&axis| self.exist[axis] && (0..3).all(|other| other == axis || misses(other)))
    }

    /// With its parts along the `reversed` axes turned round.
    pub fn image(self, reversed: [bool; 3], vector: Vector) -> Vector {
        (0..3).filter(|&axis| reversed[axis]).fold(vector, |vector, axis| {
            let (part, direction) = (self.along(axis, vector), self.direction(axis));
            [0, 1, 2].map(|k| vector[k] - 2.0 * part * direction[k])
        })
    }
}

//! Which Fourier modes of a real field are kept, and in what order.
//!
//! A real field needs only the modes with `kx >= 0`. Along a *halved* axis it is even or odd, and
//! needs only `k >= 0` there too. The Nyquist modes are dropped.
//!
//! A spectrum is a run of *chunks*, each of which fits the first-level cache and holds a few kx. A
//! chunk is an array of real parts and one of imaginary parts. These have a *line* for each wave number
//! of the last axis, in which that of the middle axis varies fastest.

/// The most values in a chunk, unless one kx has more.
const CHUNK: usize = 1024;

/// The nodes of a periodic box, of which some axes keep only their upper half. 2V has no middle axis.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub first: usize,
    /// The points of the whole axis, and whether it is halved.
    pub middle: Option<(usize, bool)>,
    pub last: (usize, bool),
}

impl Shape {
    /// With an even number of points on each of two or three axes. The first is never halved.
    pub fn new(points: &[usize], halved: &[bool]) -> Self {
        let axis = |axis: usize| (points[axis], halved[axis]);
        assert!(!halved[0]);
        Self {
            first: points[0],
            middle: (points.len() == 3).then(|| axis(1)),
            last: axis(points.len() - 1),
        }
    }

    /// The nodes that are kept along the middle axis, and along the last.
    pub fn kept(self) -> [usize; 2] {
        [self.middle.unwrap_or((1, false)), self.last]
            .map(|(points, halved)| points >> usize::from(halved))
    }

    /// The axis of the middle and of the last one, if that is halved.
    pub fn halved(self) -> [Option<usize>; 2] {
        [
            self.middle.is_some_and(|(_, halved)| halved).then_some(1),
            self.last.1.then_some(1 + usize::from(self.middle.is_some())),
        ]
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Modes {
    pub shape: Shape,
    /// The kx in a chunk.
    pub group: usize,
    /// The values in a line, with those that fill up its registers.
    pub line: usize,
}

/// None for the Nyquist mode.
fn wave_number(index: usize, points: usize) -> Option<i32> {
    (2 * index != points).then(|| index as i32 - if 2 * index < points { 0 } else { points as i32 })
}

impl Modes {
    /// For registers of `width` lanes.
    pub fn new(shape: Shape, width: usize) -> Self {
        let half = shape.first / 2;
        let with = |group: usize| Self {
            shape,
            group,
            line: (group * shape.kept()[0]).next_multiple_of(width),
        };
        let ways = (1..=half).rev().filter(|&group| half.is_multiple_of(group)).map(with);
        // A small chunk is worth some padding, but not much.
        let cost =
            |way: &Self| way.len() * (8 + ((2 * way.part() - 1) / CHUNK).min(4 * (way.group - 1)));
        ways.min_by_key(cost).expect("one kx a chunk always serves")
    }

    /// The values in the real or the imaginary part of a chunk.
    pub fn part(self) -> usize {
        self.shape.kept()[1] * self.line
    }

    pub fn chunks(self) -> usize {
        self.shape.first / 2 / self.group
    }

    /// The number of complex values, which is that of the weights in a table.
    pub fn len(self) -> usize {
        self.chunks() * self.part()
    }

    /// The signed wave numbers at a place of a table, unless it is padding.
    pub fn mode(self, index: usize) -> Option<[i32; 3]> {
        let (place, rows) = (index % self.line, self.shape.kept()[0]);
        let kx = (place / rows < self.group)
            .then_some(index / self.part() * self.group + place / rows)? as i32;
        let last = wave_number(index % self.part() / self.line, self.shape.last.0)?;
        Some(match self.shape.middle {
            None => [kx, last, 0],
            Some((points, _)) => [kx, wave_number(place % rows, points)?, last],
        })
    }
}

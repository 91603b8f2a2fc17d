//! What defines a curvilinear velocity set, beside the box that it stands in for.

use serde::Deserialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Coordinates {
    Box,
    /// A speed and an angle in the plane of vx and vy, times the box's vz.
    Polar,
    /// The box's vx, times a speed and an angle in the plane of vy and vz.
    Cylindrical,
    /// A speed, the angle to vx, and that about it.
    Spherical,
}

impl Coordinates {
    /// The axes that the speed and the angles take the place of.
    pub fn curved_axes(self) -> std::ops::Range<usize> {
        match self {
            Self::Box => 0..0,
            Self::Polar => 0..2,
            Self::Cylindrical => 1..3,
            Self::Spherical => 0..3,
        }
    }

    /// The count of angles is a multiple of this, so that the set has its mirrors and fills whole registers.
    pub fn angle_step(self) -> usize {
        if self == Self::Polar { 4 } else { 8 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Design {
    pub coordinates: Coordinates,
    pub speeds: usize,
    /// In a whole turn.
    pub angles: usize,
    /// See [`radial_rule`](super::radial::radial_rule).
    pub radius: f64,
    pub core: f64,
    /// Of a polar set: the angle from vx to its first axis, in degrees.
    pub tilt: f64,
    /// Of a polar set: the share by which its angles are closer at its four axes than on average.
    pub clustering: f64,
    /// Unless it is zero, the centre of a second set like the first.
    pub stream: [f64; 3],
}

impl Design {
    pub const MOST_SPEEDS: usize = 256;
    pub const MOST_ANGLES: usize = 4096;

    /// With even angles, about zero alone.
    pub fn plain(coordinates: Coordinates, speeds: usize, angles: usize, radius: f64) -> Self {
        let (core, tilt, clustering, stream) = (radius, 0.0, 0.0, [0.0; 3]);
        Self { coordinates, speeds, angles, radius, core, tilt, clustering, stream }
    }

    pub fn follows_stream(&self) -> bool {
        self.stream != [0.0; 3]
    }

    pub fn centres(&self) -> Vec<[f64; 3]> {
        [[0.0; 3]].into_iter().chain(self.follows_stream().then_some(self.stream)).collect()
    }

    /// Of a spherical set: the count of the angles to vx. Gauss's rule needs fewer than even steps do.
    pub fn polar_angles(&self) -> usize {
        (3 * self.angles / 8).next_multiple_of(2).max(8)
    }

    /// The nodes that stand in for the curved axes.
    pub fn node_count(&self) -> usize {
        let is_spherical = self.coordinates == Coordinates::Spherical;
        let rings = self.speeds * if is_spherical { self.polar_angles() } else { 1 };
        self.centres().len() * rings * self.angles
    }

    /// The one for a box that is this many times as wide, and as fine.
    pub(super) fn scaled(self, width: f64, fineness: f64) -> Self {
        let grown = |count: usize, factor: f64| (count as f64 * factor - 1e-9).ceil() as usize;
        let angles = grown(self.angles, fineness.sqrt());
        Self {
            speeds: grown(self.speeds, width * fineness).clamp(2, Self::MOST_SPEEDS),
            angles: angles.next_multiple_of(self.coordinates.angle_step()).min(Self::MOST_ANGLES),
            radius: self.radius * width,
            ..self
        }
    }
}

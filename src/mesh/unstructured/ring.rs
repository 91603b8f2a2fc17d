//! A face's identity, which is the same from both of its sides.

use arrayvec::ArrayVec;

const ABSENT: u32 = u32::MAX;

/// A face's corners as one of its cells has them: anticlockwise around the outward normal.
pub type Outline = ArrayVec<u32, 4>;

/// A face's corners, from the lowest towards the lower of its two neighbours.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Ring([u32; 4]);

impl Ring {
    /// The ring of two to four corners, and whether it runs against their order.
    pub fn new(corners: impl Iterator<Item = u32>) -> (Self, bool) {
        let mut all = [ABSENT; 4];
        let count = all.iter_mut().zip(corners).map(|(place, corner)| *place = corner).count();
        let ring = &mut all[..count];
        let lowest = (0..count).min_by_key(|&place| ring[place]).unwrap_or(0);
        ring.rotate_left(lowest);
        let reversed = if count == 2 { lowest == 1 } else { ring[1] > ring[count - 1] };
        if reversed {
            ring[1..].reverse();
        }
        (Self(all), reversed)
    }

    pub fn of(outline: &[u32]) -> Self {
        Self::new(outline.iter().copied()).0
    }

    /// Under other numbers, which are in the same order.
    pub fn renumbered(self, number: impl Fn(u32) -> u32) -> Self {
        Self(self.0.map(|corner| if corner == ABSENT { ABSENT } else { number(corner) }))
    }

    pub fn corners(&self) -> &[u32] {
        &self.0[..self.0.iter().position(|&corner| corner == ABSENT).unwrap_or(4)]
    }
}

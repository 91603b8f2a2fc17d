//! What a checkpoint keeps to know its mesh.

use xxhash_rust::xxh3::{Xxh3, xxh3_64_with_seed};

use super::{Unstructured, geometry};
use crate::mesh::face::Across;

impl Unstructured {
    /// A hash of the cells' corners in the file's order and of the boundaries, and four weighted
    /// means of the coordinates. Collective.
    ///
    /// The formats of one mesh differ in the last digit, so the means are to be compared with a
    /// tolerance. Each is positive and of the size of the coordinates, so it may be a relative one.
    pub fn fingerprint(&self) -> (u64, [f64; 4]) {
        *self.fingerprint.get_or_init(|| {
            let (hash, means) = (self.hash_connections(), self.weigh_coordinates());
            let hash = self.world.xor(if self.world.is_root() { hash } else { 0 });
            (hash, means.map(|mean| self.world.root_value(mean)))
        })
    }

    /// On the root.
    fn hash_connections(&self) -> u64 {
        let mut hash = Xxh3::new();
        self.cells_in_file_order(&mut |cells| {
            for cell in cells {
                hash.update(&[cell.shape as u8]);
                cell.corners.iter().for_each(|corner| hash.update(&corner.to_le_bytes()));
                for (index, across) in cell.around().enumerate() {
                    if let Across::Boundary(boundary) = across {
                        let name = &self.boundaries[boundary].name.verbatim;
                        hash.update(&[index as u8]);
                        hash.update(&(name.len() as u64).to_le_bytes());
                        hash.update(name.as_bytes());
                    }
                }
            }
        });
        hash.digest()
    }

    /// On the root.
    fn weigh_coordinates(&self) -> [f64; 4] {
        let reach = self.bounds().as_flattened().iter().fold(0.0, |most, end| end.abs().max(most));
        let (mut sums, mut count) = ([0.0; 4], 0_u64);
        self.points_in_order(&mut |points| {
            for &point in points {
                let [x, y, z] = point.map(|part| part + 2.0 * reach);
                for (sum, value) in [x, y, z, geometry::length(point)].into_iter().enumerate() {
                    let bits = xxh3_64_with_seed(&count.to_le_bytes(), sum as u64);
                    sums[sum] += (0.5 + bits as f64 / u64::MAX as f64) * value;
                }
                count += 1;
            }
        });
        sums.map(|sum| sum / count as f64)
    }
}

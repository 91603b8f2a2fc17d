//! Moving a rank's block of a dataset to or from its file.

use std::ptr::null;

use hdf5::Dataset;
use hdf5_sys::h5d::{H5Dread, H5Dwrite};
use hdf5_sys::h5i::hid_t;
use hdf5_sys::h5p::{
    H5FD_mpio_xfer_t, H5P_CLS_DATASET_XFER, H5P_DEFAULT, H5Pclose, H5Pcreate, H5Pset_dxpl_mpio,
};
use hdf5_sys::h5s::{H5S_seloper_t, H5Sselect_hyperslab, H5Sselect_none};
use hdf5_sys::h5t::H5T_NATIVE_DOUBLE;

use crate::parallel::{Block, World};

/// MPI-IO counts bytes in 32 bits, so no transfer is larger than this many numbers (1 GiB).
const LARGEST_TRANSFER: usize = 1 << 27;

/// The part of a dataset whose first `space_dims` axes lie in `block`.
#[derive(Clone, Copy)]
pub struct Slab {
    pub block: Block,
    pub space_dims: usize,
}

/// Cuts a block into rectangles of at most `limit` sites, which follow each other in memory.
fn pieces(block: Block, limit: usize) -> Vec<Block> {
    let (rows, columns) = ((limit / block.len[1].max(1)).max(1), limit.max(1));
    let ends = [0, 1].map(|axis| block.range(axis).end);
    let starts = block
        .range(0)
        .step_by(rows)
        .flat_map(|x| block.range(1).step_by(columns).map(move |y| [x, y]));
    starts
        .map(|start| Block {
            start,
            len: [rows.min(ends[0] - start[0]), columns.min(ends[1] - start[1])],
        })
        .collect()
}

fn checked(status: i32) -> hdf5::Result<()> {
    if status < 0 { Err(hdf5::Error::query().unwrap_or_else(|error| error)) } else { Ok(()) }
}

impl Slab {
    fn site_size(self, dataset: &Dataset) -> usize {
        dataset.shape()[self.space_dims..].iter().product()
    }

    /// Calls `transfer` with the spaces in memory and in the file of one piece, or of nothing.
    fn select(
        self,
        dataset: &Dataset,
        piece: Option<&Block>,
        transfer: impl FnOnce(hid_t, hid_t) -> i32,
    ) -> hdf5::Result<()> {
        let mut count: Vec<u64> = dataset.shape().iter().map(|&len| len as u64).collect();
        let mut start = vec![0; count.len()];
        for axis in 0..self.space_dims {
            (start[axis], count[axis]) =
                piece.map_or((0, 1), |piece| (piece.start[axis] as u64, piece.len[axis] as u64));
        }
        let shape: Vec<usize> = count.iter().map(|&len| len as usize).collect();
        let (memory, file) = (hdf5::Dataspace::try_new(shape)?, dataset.space()?);
        // SAFETY: both spaces are open, and `start` and `count` have an entry for each of the dataset's axes.
        checked(unsafe {
            match piece {
                Some(_) => H5Sselect_hyperslab(
                    file.id(),
                    H5S_seloper_t::H5S_SELECT_SET,
                    start.as_ptr(),
                    null(),
                    count.as_ptr(),
                    null(),
                ),
                None => H5Sselect_none(file.id()).min(H5Sselect_none(memory.id())),
            }
        })?;
        checked(transfer(memory.id(), file.id()))
    }

    /// Collective, also after an error, so that no rank is left waiting.
    pub fn write(self, world: World, dataset: &Dataset, mut values: &[f64]) -> hdf5::Result<()> {
        let site_size = self.site_size(dataset);
        let pieces = pieces(self.block, LARGEST_TRANSFER / site_size);
        // SAFETY: the library is open, since the dataset is. The list is closed below.
        let list = unsafe { H5Pcreate(*H5P_CLS_DATASET_XFER) };
        let mut outcome = Ok(());
        if world.size() > 1 {
            // SAFETY: HDF5 checks the handle.
            outcome =
                checked(unsafe { H5Pset_dxpl_mpio(list, H5FD_mpio_xfer_t::H5FD_MPIO_COLLECTIVE) });
        }
        for round in 0..world.max(pieces.len() as f64) as usize {
            let piece = pieces.get(round);
            let part = values
                .split_off(..piece.map_or(0, Block::count) * site_size)
                .expect("the values fill the block");
            outcome = outcome.and(self.select(dataset, piece, |memory, file| {
                // SAFETY: `part` has as many numbers as the memory space selects.
                unsafe {
                    H5Dwrite(
                        dataset.id(),
                        *H5T_NATIVE_DOUBLE,
                        memory,
                        file,
                        list,
                        part.as_ptr().cast(),
                    )
                }
            }));
        }
        // SAFETY: the list was made above, and is not used again.
        unsafe { H5Pclose(list) };
        outcome
    }

    pub fn read(self, dataset: &Dataset, mut values: &mut [f64]) -> hdf5::Result<()> {
        let site_size = self.site_size(dataset);
        pieces(self.block, LARGEST_TRANSFER / site_size).iter().try_for_each(|piece| {
            let part = values
                .split_off_mut(..piece.count() * site_size)
                .expect("the values fill the block");
            self.select(dataset, Some(piece), |memory, file| {
                // SAFETY: `part` has room for as many numbers as the memory space selects.
                unsafe {
                    H5Dread(
                        dataset.id(),
                        *H5T_NATIVE_DOUBLE,
                        memory,
                        file,
                        H5P_DEFAULT,
                        part.as_mut_ptr().cast(),
                    )
                }
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_are_small_and_cover_the_block_in_storage_order() {
        let block = Block { start: [3, 2], len: [5, 7] };
        for limit in 0..40 {
            let pieces = pieces(block, limit);
            assert!(pieces.iter().all(|piece| piece.count() <= limit.max(1)));
            let sites =
                pieces.iter().flat_map(|piece| (0..piece.count()).map(|index| piece.site(index)));
            assert!(sites.eq((0..block.count()).map(|index| block.site(index))), "{limit}");
        }
        assert!(pieces(Block::default(), 10).is_empty());
    }
}

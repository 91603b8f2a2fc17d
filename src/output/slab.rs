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

use super::scattered;
use crate::mesh::Mesh;
use crate::parallel::{Block, World, waiting};

/// MPI-IO counts bytes in 32 bits, so no transfer is larger than this many numbers (1 GiB).
const LARGEST_TRANSFER: usize = 1 << 27;

/// The part of a dataset whose first `space_dims` axes lie in `block`.
#[derive(Clone, Copy)]
pub struct Slab<'a> {
    pub block: Block,
    pub space_dims: usize,
    /// The place in the file of each site of the block, where that is not its number.
    pub order: Option<&'a [u32]>,
}

/// Cuts a block into boxes of at most `limit` sites, which follow each other in memory.
fn pieces(block: Block, limit: usize) -> Vec<Block> {
    let [_, rows, columns] = block.len.map(|len| len.max(1));
    let steps = [limit / (rows * columns), limit / columns, limit].map(|step| step.max(1));
    let [x, y, z] = [0, 1, 2].map(|axis| block.range(axis).step_by(steps[axis]));
    let starts = x
        .flat_map(|x| y.clone().map(move |y| (x, y)))
        .flat_map(|(x, y)| z.clone().map(move |z| [x, y, z]));
    let len = |start: [usize; 3]| {
        [0, 1, 2].map(|axis| steps[axis].min(block.range(axis).end - start[axis]))
    };
    starts.map(|start| Block { start, len: len(start), ..block }).collect()
}

fn checked(status: i32) -> hdf5::Result<()> {
    if status < 0 { Err(hdf5::Error::query().unwrap_or_else(|error| error)) } else { Ok(()) }
}

impl<'a> Slab<'a> {
    pub fn of(mesh: &'a Mesh, block: Block) -> Self {
        Self { block, space_dims: mesh.array_axes(), order: mesh.file_order() }
    }

    /// The place in the file of the block's site `index`.
    pub fn place(self, index: usize) -> usize {
        self.order.map_or_else(|| self.block.number(index), |order| order[index] as usize)
    }

    /// The places of its sites and the number of all sites, if they are scattered.
    fn scattered(self) -> Option<(&'a [u32], usize)> {
        self.order.map(|order| (order, self.block.whole[0]))
    }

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
        if let Some(places) = self.scattered() {
            let mut outcome = Ok(());
            scattered::deal(world, places, (values, site_size), |block, values| {
                let written = Self { block, order: None, ..self }.write(world, dataset, values);
                outcome = outcome.clone().and(written);
            });
            return outcome;
        }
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
                waiting(|| unsafe {
                    H5Dwrite(
                        dataset.id(),
                        *H5T_NATIVE_DOUBLE,
                        memory,
                        file,
                        list,
                        part.as_ptr().cast(),
                    )
                })
            }));
        }
        // SAFETY: the list was made above, and is not used again.
        unsafe { H5Pclose(list) };
        outcome
    }

    /// From the dataset of this name, which must have this shape. Not collective.
    pub fn read(
        self,
        file: &hdf5::File,
        name: &str,
        shape: &[usize],
        values: &mut [f64],
    ) -> hdf5::Result<()> {
        let dataset = file.dataset(name)?;
        if dataset.space()?.shape() != shape {
            return Err(format!("`{name}` has the wrong shape").into());
        }
        match self.scattered() {
            Some(places) => {
                scattered::collect(places, (values, self.site_size(&dataset)), |block, values| {
                    Self { block, ..self }.read_block(&dataset, values)
                })
            }
            None => self.read_block(&dataset, values),
        }
    }

    fn read_block(self, dataset: &Dataset, mut values: &mut [f64]) -> hdf5::Result<()> {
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
        let block = Block { start: [3, 2, 1], len: [5, 7, 3], whole: [9; 3] };
        for limit in 0..110 {
            let pieces = pieces(block, limit);
            assert!(pieces.iter().all(|piece| piece.count() <= limit.max(1)));
            let sites =
                pieces.iter().flat_map(|piece| (0..piece.count()).map(|index| piece.site(index)));
            assert!(sites.eq((0..block.count()).map(|index| block.site(index))), "{limit}");
        }
        assert!(pieces(Block::default(), 10).is_empty());
    }
}

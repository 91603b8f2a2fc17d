//! A solution as named arrays, which is all that a checkpoint needs to know of it.

use ndarray::{ArrayViewMut2, Axis};

use crate::parallel::Decomposition;

/// One rank's share of an array, with a row for each of its sites.
pub struct Array<'a> {
    /// `None` for what the species share.
    pub species: Option<usize>,
    pub name: &'static str,
    pub decomposition: Decomposition,
    pub values: ArrayViewMut2<'a, f64>,
}

impl Array<'_> {
    pub fn full_name(&self) -> String {
        self.species.map_or(self.name.into(), |species| format!("species_{species}.{}", self.name))
    }
}

#[derive(Default)]
pub struct State<'a> {
    pub arrays: Vec<Array<'a>>,
}

impl<'a> State<'a> {
    /// A checkpoint may lack this array, since it can be derived to within rounding.
    pub const EARLIER_MOMENTS: &'static str = "moments_previous";

    /// Adds the columns of `values`, in which each site holds these names with their lengths.
    pub fn add(
        &mut self,
        species: Option<usize>,
        decomposition: &Decomposition,
        columns: &[(&'static str, usize)],
        values: &'a mut [f64],
    ) {
        let width: usize = columns.iter().map(|&(_, len)| len).sum();
        let mut rest = ArrayViewMut2::from_shape((values.len() / width, width), values)
            .expect("the sites are whole");
        for &(name, len) in columns {
            let values;
            (values, rest) = rest.split_at(Axis(1), len);
            self.arrays.push(Array { species, name, decomposition: decomposition.clone(), values });
        }
    }

    /// The same for a shorter time, so that arrays that live no longer can join it.
    pub fn shortened<'b>(self) -> State<'b>
    where
        'a: 'b,
    {
        let shorten = |Array { species, name, decomposition, values }: Array<'a>| Array {
            species,
            name,
            decomposition,
            values: values.reborrow(),
        };
        State { arrays: self.arrays.into_iter().map(shorten).collect() }
    }

    /// Of all the ranks together.
    pub fn bytes(&self) -> f64 {
        let sites = |array: &Array| array.decomposition.shape().iter().product::<usize>() as f64;
        self.arrays.iter().map(|array| 8.0 * sites(array) * array.values.ncols() as f64).sum()
    }
}

//! A sparse system on the cells of a mesh, and the choice of its solver.

use super::bisection::Point;
use super::frontal::Frontal;
use super::krylov::{self, Operator};
use super::matrix::Row;
use super::multilevel::Level;
use super::patches::{Extent, position};
use super::share::{Product, Share};
use crate::parallel::{Block, World};

/// From cells of so many free paths on, multigrid needs a compact stand-in.
const STIFF: f64 = 4.0;

/// An iterative solve only corrects a residual, so it stops early: without that stand-in, and with it.
const TOLERANCE: [f64; 2] = [0.05, 0.005];

/// The pressure that drives a creeping flow is less than its speed by the free paths in a cell. So the tolerance is at most
/// the first of these over their number, down to the second.
const CREEPING: [f64; 2] = [0.2, 1e-6];

pub enum System {
    Direct(Box<Frontal>),
    Multilevel(Box<Preconditioned>),
}

pub struct Preconditioned {
    /// The matrix, if the levels are those of a stand-in.
    wide: Option<Product>,
    levels: Level,
    tolerance: f64,
}

impl System {
    /// This rank has the `rows` and the `centres` of the cells of `block`, each with `width` unknowns. The columns are
    /// the numbers of cells. An incomplete factorisation of rows that reach beyond their neighbours is unstable in
    /// cells of many free `paths`, so `compact` must give a stand-in that does not. Collective.
    pub fn new(
        world: World,
        (block, dims): (Block, usize),
        centres: &[Point],
        (rows, width): (Vec<Row>, usize),
        (paths, compact): (f64, impl FnOnce() -> Vec<Row>),
    ) -> Self {
        let extent = Extent { count: block.whole.iter().product(), dims };
        let place =
            |cell: usize| if extent.is_direct() { cell } else { position(block.whole, cell) };
        let share = |mut rows: Vec<Row>| {
            rows.iter_mut()
                .flat_map(|row| &mut row.columns)
                .for_each(|column| *column = place(*column));
            Share {
                extent,
                width,
                sites: block.numbers().map(place).collect(),
                centres: centres.to_vec(),
                rows,
            }
        };
        if extent.is_direct() {
            return Self::Direct(Box::new(share(rows).factorised(world)));
        }
        let is_stiff = paths > STIFF;
        let (wide, rows) = match is_stiff {
            true => (Some(Product::new(world, share(rows).dealt(world).0)), compact()),
            false => (None, rows),
        };
        Self::Multilevel(Box::new(Preconditioned {
            levels: Level::new(world, share(rows), is_stiff),
            wide,
            tolerance: (CREEPING[0] / paths).clamp(CREEPING[1], TOLERANCE[usize::from(is_stiff)]),
        }))
    }

    /// In place, on this rank's cells. Gives the share of the solution that may be missing. Collective.
    pub fn solve(&mut self, values: &mut [f64]) -> f64 {
        match self {
            Self::Direct(factors) => {
                factors.solve(values);
                0.0
            }
            Self::Multilevel(system) => {
                let right = system.levels.inward.get(values);
                let (right, tolerance) = (system.levels.precondition(&right), system.tolerance);
                let (x, missing) = krylov::solve(&mut **system, &right, tolerance);
                values.copy_from_slice(&system.levels.outward.get(&x));
                missing
            }
        }
    }
}

impl Operator for Preconditioned {
    fn apply(&mut self, x: &[f64]) -> Vec<f64> {
        let product = self.wide.as_mut().unwrap_or(&mut self.levels.matrix).times(x);
        self.levels.precondition(&product)
    }

    fn dots(&self, x: &[f64], others: &[&[f64]]) -> Vec<f64> {
        self.levels.dots(x, others)
    }
}

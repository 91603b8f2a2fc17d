//! A sparse system on the cells of a mesh, and the choice of its solver.

use super::bisection::Point;
use super::frontal::Frontal;
use super::krylov::{self, Operator};
use super::matrix::Row;
use super::multilevel::Level;
use super::patches::{Extent, position};
use super::share::{Product, Share};
use crate::parallel::{Block, World};

/// An iterative solve only corrects a residual, so it stops early: without a compact stand-in, and with one.
const TOLERANCE: [f64; 2] = [0.05, 0.005];

pub enum System {
    Direct(Box<Frontal>),
    Multilevel(Box<Preconditioned>),
}

pub struct Preconditioned {
    /// The matrix, if the levels are those of a stand-in.
    wide: Option<Product>,
    levels: Level,
}

impl System {
    /// This rank has the `rows` and the `centres` of the cells of `block`, each with `width` unknowns. The columns are
    /// the numbers of cells. An incomplete factorisation of rows that reach beyond their neighbours is unstable, so for
    /// those `compact` must give a stand-in that does not. Collective.
    pub fn new(
        world: World,
        (block, dims): (Block, usize),
        centres: &[Point],
        (rows, width): (Vec<Row>, usize),
        compact: impl FnOnce() -> Option<Vec<Row>>,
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
        let (wide, rows) = match compact() {
            Some(compact) => (Some(Product::new(world, share(rows).dealt(world).0)), compact),
            None => (None, rows),
        };
        Self::Multilevel(Box::new(Preconditioned {
            levels: Level::new(world, share(rows), wide.is_some()),
            wide,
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
                let (right, tolerance) = (
                    system.levels.precondition(&right),
                    TOLERANCE[usize::from(system.wide.is_some())],
                );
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

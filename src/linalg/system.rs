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
    rescue: Option<Rescue>,
}

/// The direct solve, for where the iterative one fails. It is factorised once it is needed.
struct Rescue {
    world: World,
    share: Option<Share>,
    factors: Option<Box<System>>,
}

impl Rescue {
    /// Collective.
    fn solve(&mut self, values: &mut [f64]) -> f64 {
        if let Some(share) = self.share.take() {
            self.factors = Some(Box::new(System::Direct(Box::new(share.factorised(self.world)))));
        }
        self.factors.as_mut().expect("it has been factorised").solve(values)
    }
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
        compact: Option<impl FnOnce() -> Vec<Row>>,
    ) -> Self {
        let extent = Extent { count: block.whole.iter().product(), dims };
        let share = |mut rows: Vec<Row>, is_direct: bool| {
            let place = |cell: usize| if is_direct { cell } else { position(block.whole, cell) };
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
        if extent.is_direct() || compact.is_some() && extent.is_direct_if_wide() {
            return Self::Direct(Box::new(share(rows, true).factorised(world)));
        }
        let rescue = (compact.is_some() && extent.can_be_rescued()).then(|| Rescue {
            world,
            share: Some(share(rows.clone(), true)),
            factors: None,
        });
        let (wide, rows) = match compact {
            Some(compact) => {
                (Some(Product::new(world, share(rows, false).dealt(world).0)), compact())
            }
            None => (None, rows),
        };
        Self::Multilevel(Box::new(Preconditioned {
            levels: Level::new(world, share(rows, false), wide.is_some()),
            wide,
            rescue,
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
                let has_failed = missing > tolerance || missing.is_nan();
                if let Some(rescue) = system.rescue.as_mut().filter(|_| has_failed) {
                    return rescue.solve(values);
                }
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

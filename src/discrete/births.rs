//! The term of the volume sources.

use crate::equation::Problem;
use crate::mesh::Point;
use crate::simd::Buffer;
use crate::simd::loops::update;
use crate::velocity::{Conserved, Maxwellian, Primitive};

/// The Maxwellian of one source, of unit density. It is fitted anew only where it differs from the last cell's.
#[derive(Clone)]
struct Shape {
    key: Option<([f64; 3], f64)>,
    values: Buffer,
    moments: Conserved,
}

/// One thread's memory for one species.
#[derive(Clone)]
pub struct Births {
    shapes: Vec<Shape>,
    pub term: Buffer,
}

impl Births {
    pub fn new(problem: &Problem) -> Option<Self> {
        let (term, count) = (|| Buffer::zeros(problem.grid.size()), problem.sources.len());
        let shape = || Shape { key: None, values: term(), moments: Conserved::default() };
        (count > 0).then(|| Self { shapes: vec![shape(); count], term: term() })
    }

    /// Leaves the `term` at `point`, and gives its moments.
    pub fn find(
        &mut self,
        problem: &Problem,
        point: Point,
        time: f64,
        spare: &mut Maxwellian,
    ) -> Conserved {
        let (grid, mut moments) = (&problem.grid, Conserved::default());
        self.term.fill(0.0);
        for (source, shape) in problem.sources.iter().zip(&mut self.shapes) {
            let gas @ Primitive { density: rate, .. } = source.gas(point, time);
            let key = Some((gas.velocity, gas.temperature));
            if rate > 0.0 && std::mem::replace(&mut shape.key, key) != key {
                spare.set(
                    grid,
                    Conserved::of_gas(Primitive { density: 1.0, ..gas }, grid.freedoms()),
                    true,
                );
                spare.fill(grid, &mut shape.values);
                shape.moments = Conserved::of(grid, &shape.values);
            }
            if rate > 0.0 {
                update(&mut self.term, [&shape.values], move |term, [shape]| term + rate * shape);
                moments += shape.moments * rate;
            }
        }
        moments
    }
}

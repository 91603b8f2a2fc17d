//! Streamlines and arrows of a vector field.

use plotters::prelude::*;

use super::canvas::{Area, Backend, Outcome, dots, size, stroke};
use crate::plot::figure::{Flow, within};

/// In pixels from the map's top left corner.
type Point = [f64; 2];

/// In pixels: between arrows or seeds, between streamlines at their closest, and along one.
const SPACING: f64 = 22.0;
const CLEARANCE: f64 = 9.0;
const STEP: f64 = 2.0;

const LINE_WIDTH: f64 = 1.3;

/// Slower than this, in the gas's own thermal units, a flow is round-off and has no direction worth drawing.
const STILL: f64 = 1e-12;

pub fn draw<B: Backend>(
    area: &Area<B>,
    flow: &Flow,
    extent: [[f64; 2]; 2],
    colour: RGBColor,
) -> Outcome {
    let ([width, height], lengths) = (size(area), extent.map(|[lower, upper]| upper - lower));
    let stretch = (height / lengths[1]) / (width / lengths[0]);
    let velocity = |[x, y]: Point| {
        let fractions = [x / width, 1.0 - y / height];
        let place = within(extent, fractions);
        let [across, up] = (flow.vector)(place)?;
        // Lines then keep clear of their own images, and the picture is symmetric.
        let is_at_mirror = [(0, width), (1, height)].into_iter().any(|(axis, pixels)| {
            let margin = 0.55 * CLEARANCE * lengths[axis] / pixels;
            flow.mirrors[axis].is_some_and(|at| (place[axis] - at).abs() < margin)
        });
        let is_inside = fractions.iter().all(|fraction| (0.0..=1.0).contains(fraction));
        let moves = (STILL..f64::INFINITY).contains(&across.hypot(up));
        (is_inside && moves && !is_at_mirror).then_some([across, -up * stretch])
    };
    let [columns, rows] = [width, height].map(|side| (side / SPACING).ceil() as usize);
    let middle = |index: usize, count: usize| (index as f64 + 0.5) / count as f64;
    let seeds = (0..columns * rows).map(|index| {
        [width * middle(index % columns, columns), height * (1.0 - middle(index / columns, rows))]
    });
    let mut seeds: Vec<_> = seeds.filter_map(|seed| Some((seed, velocity(seed)?))).collect();
    let speed = |&(_, [x, y]): &(Point, [f64; 2])| x.hypot(y);
    seeds.sort_by(|first, second| speed(second).total_cmp(&speed(first)));

    if flow.arrows {
        let reach = 0.45 * SPACING / seeds.first().map_or(1.0, speed);
        for ([x, y], [across, down]) in seeds {
            let ends = [-reach, reach].map(|reach| [x + reach * across, y + reach * down]);
            area.draw(&PathElement::new(in_dots(&ends), stroke(colour, LINE_WIDTH)))?;
            arrowhead(area, ends, (0.7 * distance(ends[0], ends[1])).clamp(2.5, 7.0), colour)?;
        }
        return Ok(());
    }
    let mut taken = Vec::new();
    for (seed, _) in seeds {
        let line = streamline(seed, &velocity, &taken);
        if line.len() as f64 * STEP > 2.0 * SPACING {
            area.draw(&PathElement::new(in_dots(&line), stroke(colour, LINE_WIDTH)))?;
            arrowhead(area, [line[line.len() / 2 - 1], line[line.len() / 2 + 1]], 9.0, colour)?;
            taken.extend(line.into_iter().step_by(2));
        }
    }
    Ok(())
}

/// Follows the flow both ways from `seed` by the midpoint rule, until it leaves the area, stops,
/// comes near a point that is `taken`, or has gone once round.
fn streamline(
    seed: Point,
    velocity: &impl Fn(Point) -> Option<[f64; 2]>,
    taken: &[Point],
) -> Vec<Point> {
    let is_near = |point: Point, others: &[Point], limit: f64| {
        others.iter().any(|[x, y]| (x - point[0]).powi(2) + (y - point[1]).powi(2) < limit * limit)
    };
    if is_near(seed, taken, 0.7 * SPACING) {
        return Vec::new();
    }
    let advance = |from: Point, slope_at: Point, step: f64| {
        let [x, y] = velocity(slope_at)?;
        Some([from[0] + step * x / x.hypot(y), from[1] + step * y / x.hypot(y)])
    };
    let mut line = vec![seed];
    for step in [-STEP, STEP] {
        line.reverse();
        loop {
            let last = line[line.len() - 1];
            let next = advance(last, last, step / 2.0).and_then(|half| advance(last, half, step));
            let Some(next) = next.filter(|&next| velocity(next).is_some()) else { break };
            let earlier = &line[..line.len().saturating_sub(3)];
            if is_near(next, taken, CLEARANCE) || is_near(next, earlier, 1.5 * STEP) {
                break;
            }
            line.push(next);
        }
    }
    line
}

fn arrowhead<B: Backend>(
    area: &Area<B>,
    [tail, tip]: [Point; 2],
    size: f64,
    colour: RGBColor,
) -> Outcome {
    let length = distance(tail, tip);
    if length > 0.0 {
        let [x, y] = [0, 1].map(|axis| size * (tip[axis] - tail[axis]) / length);
        let barb = |side: f64| [tip[0] - 0.7 * x + side * y, tip[1] - 0.7 * y - side * x];
        let corners = [[tip[0] + 0.3 * x, tip[1] + 0.3 * y], barb(0.4), barb(-0.4)];
        area.draw(&Polygon::new(in_dots(&corners), colour))?;
    }
    Ok(())
}

fn in_dots(points: &[Point]) -> Vec<(i32, i32)> {
    points.iter().map(|point| point.map(dots).into()).collect()
}

fn distance(from: Point, to: Point) -> f64 {
    (to[0] - from[0]).hypot(to[1] - from[1])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_streamline_of_a_rotation_goes_once_round_a_circle_with_the_flow() {
        let line = streamline([50.0, 0.0], &|[x, y]| Some([-y, x]), &[]);
        assert!(line.iter().all(|&point| (distance([0.0; 2], point) - 50.0).abs() < 0.01));
        assert!((line.len() as f64 * STEP - 314.0).abs() < 3.0 * STEP);
        assert!(line.windows(2).all(|pair| pair[0][0] * pair[1][1] > pair[0][1] * pair[1][0]));
    }
}

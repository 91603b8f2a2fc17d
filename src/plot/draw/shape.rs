//! The few shapes that pictures are made of, in pixels from the top left corner.

use plotters::style::RGBColor;

pub type Point = [f64; 2];

pub const INK: RGBColor = RGBColor(34, 34, 34);
pub const TEXT_SIZE: f64 = 20.0;
pub const SMALL_TEXT_SIZE: f64 = 17.0;

#[derive(Clone, Copy)]
pub struct Rectangle {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Rectangle {
    /// The point at fractions of the width and height, from the bottom left corner.
    pub fn at(&self, [across, up]: [f64; 2]) -> Point {
        [self.left + across * self.width, self.top + (1.0 - up) * self.height]
    }

    /// What is left inside margins at the left, top, right and bottom.
    pub fn inside(&self, [left, top, right, bottom]: [f64; 4]) -> Self {
        Self {
            left: self.left + left,
            top: self.top + top,
            width: self.width - left - right,
            height: self.height - top - bottom,
        }
    }
}

/// Which part of a text lies at its point. Upward texts are centred on it.
#[derive(Clone, Copy, PartialEq)]
pub enum Anchor {
    Start,
    Middle,
    End,
    Upward,
}

pub struct Text {
    pub content: String,
    pub at: Point,
    pub size: f64,
    pub anchor: Anchor,
}

pub enum Shape {
    Line {
        points: Vec<Point>,
        colour: RGBColor,
        width: f64,
    },
    Disc {
        centre: Point,
        radius: f64,
        colour: RGBColor,
    },
    Polygon {
        corners: Vec<Point>,
        colour: RGBColor,
    },
    Text(Text),
    /// The colour at fractions of the area, as `Rectangle::at` counts them.
    Picture {
        area: Rectangle,
        colour: Box<dyn Fn([f64; 2]) -> RGBColor>,
    },
}

/// Shapes, from the back to the front.
pub struct Drawing {
    pub width: f64,
    pub height: f64,
    pub shapes: Vec<Shape>,
}

impl Drawing {
    pub fn new(width: f64) -> Self {
        Self { width, height: 0.0, shapes: Vec::new() }
    }

    pub fn line(&mut self, points: &[Point], colour: RGBColor, width: f64) {
        self.shapes.push(Shape::Line { points: points.to_vec(), colour, width });
    }

    pub fn outline(&mut self, area: Rectangle) {
        let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0]];
        self.line(&corners.map(|corner| area.at(corner)), INK, 1.3);
    }

    pub fn text(&mut self, content: &str, at: Point, size: f64, anchor: Anchor) {
        if !content.is_empty() {
            let content = crate::case::printable(content);
            self.shapes.push(Shape::Text(Text { content, at, size, anchor }));
        }
    }
}

pub fn distance(from: Point, to: Point) -> f64 {
    (to[0] - from[0]).hypot(to[1] - from[1])
}

/// The point at `fraction` of the way.
pub fn between(from: Point, to: Point, fraction: f64) -> Point {
    [0, 1].map(|axis| from[axis] + fraction * (to[axis] - from[axis]))
}

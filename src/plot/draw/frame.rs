//! The box around a plot, with its ticks and labels.

use plotters::style::RGBColor;

use super::font;
use super::scale::Scale;
use super::shape::{Anchor, Drawing, INK, Point, Rectangle, SMALL_TEXT_SIZE, TEXT_SIZE};

const GRID: RGBColor = RGBColor(228, 228, 228);
pub const TICK: f64 = 5.0;

/// Room at the left, top, right and bottom for labels.
pub const MARGINS: [f64; 4] = [104.0, 28.0, 24.0, 68.0];

pub struct Frame {
    pub area: Rectangle,
    pub x: Scale,
    pub y: Scale,
}

impl Frame {
    pub fn place(&self, (x, y): (f64, f64)) -> Point {
        self.area.at([self.x.fraction(x), self.y.fraction(y)])
    }

    pub fn draw_grid(&self, drawing: &mut Drawing) {
        for (value, _) in &self.x.ticks {
            drawing.line(
                &[0.0, 1.0].map(|up| self.area.at([self.x.fraction(*value), up])),
                GRID,
                1.0,
            );
        }
        for (value, _) in &self.y.ticks {
            let up = self.y.fraction(*value);
            drawing.line(&[0.0, 1.0].map(|across| self.area.at([across, up])), GRID, 1.0);
        }
    }

    pub fn draw_axes(&self, drawing: &mut Drawing, [x_label, y_label]: [&str; 2]) {
        drawing.outline(self.area);
        let [left, bottom] = self.area.at([0.0, 0.0]);
        let [centre, middle] = self.area.at([0.5, 0.5]);
        for (value, label) in &self.x.ticks {
            let [x, _] = self.area.at([self.x.fraction(*value), 0.0]);
            drawing.line(&[[x, bottom], [x, bottom + TICK]], INK, 1.3);
            drawing.text(label, [x, bottom + 19.0], SMALL_TEXT_SIZE, Anchor::Middle);
        }
        let mut widest = 0.0_f64;
        for (value, label) in &self.y.ticks {
            let [_, y] = self.area.at([0.0, self.y.fraction(*value)]);
            drawing.line(&[[left - TICK, y], [left, y]], INK, 1.3);
            drawing.text(label, [left - TICK - 4.0, y + 1.0], SMALL_TEXT_SIZE, Anchor::End);
            widest = widest.max(font::width(label, SMALL_TEXT_SIZE));
        }
        let right = left + self.area.width;
        drawing.text(&self.x.note, [right, bottom + 45.0], SMALL_TEXT_SIZE, Anchor::End);
        drawing.text(&self.y.note, [left, self.area.top - 12.0], SMALL_TEXT_SIZE, Anchor::Start);

        let (label, size) = font::fit(x_label, TEXT_SIZE, self.area.width.max(100.0));
        drawing.text(&label, [centre, bottom + 45.0], size, Anchor::Middle);
        let (label, size) = font::fit(y_label, TEXT_SIZE, self.area.height + 50.0);
        let gap = (widest + 28.0).min(MARGINS[0] - 14.0);
        drawing.text(&label, [left - gap, middle], size, Anchor::Upward);
    }
}

//! Legends, in rows above the plots. Plotters' own stand inside one plot, where they hide data.

use plotters::style::text_anchor::HPos;

use super::canvas::{Area, Backend, Outcome, dots, write};
use super::font;
use super::pen::{Palette, Pen, all_series};
use crate::plot::figure::Panel;

const SIZE: f64 = 19.0;
const ROW_HEIGHT: f64 = 28.0;
const SAMPLE_WIDTH: f64 = 44.0;
/// Between a sample and its label, and between entries.
const GAPS: [f64; 2] = [8.0, 26.0];

#[derive(PartialEq)]
struct Entry {
    label: String,
    size: f64,
    pen: Pen,
}

impl Entry {
    fn width(&self) -> f64 {
        SAMPLE_WIDTH + GAPS[0] + font::width(&self.label, self.size) + GAPS[1]
    }
}

pub struct Legend {
    rows: Vec<Vec<Entry>>,
    width: f64,
}

impl Legend {
    pub fn of(panels: &[Panel], palette: &Palette, width: f64) -> Self {
        let mut rows: Vec<Vec<Entry>> = Vec::new();
        for series in all_series(panels).filter(|series| !series.label.is_empty()) {
            let (label, size) = font::fit(&series.label, SIZE, width - 2.0 * SAMPLE_WIDTH);
            let entry = Entry { label, size, pen: palette.pen(series) };
            if rows.iter().any(|row| row.contains(&entry)) {
                continue;
            }
            match rows.last_mut() {
                Some(row) if row_width(row) + entry.width() <= width => row.push(entry),
                _ => rows.push(vec![entry]),
            }
        }
        Self { rows, width }
    }

    pub fn height(&self) -> f64 {
        ROW_HEIGHT * self.rows.len() as f64
    }

    pub fn draw<B: Backend>(&self, area: &Area<B>, [left, top]: [f64; 2]) -> Outcome {
        for (index, row) in self.rows.iter().enumerate() {
            let y = top + ROW_HEIGHT * (index as f64 + 0.6);
            let mut x = left + (self.width - row_width(row) + GAPS[1]) / 2.0;
            for entry in row {
                let sample = |share: f64| (dots(x + share * SAMPLE_WIDTH), dots(y));
                entry.pen.stroke(area, &[sample(0.0), sample(1.0)])?;
                entry.pen.mark(area, &[sample(0.5)])?;
                write(
                    area,
                    (&entry.label, entry.size),
                    HPos::Left,
                    [x + SAMPLE_WIDTH + GAPS[0], y],
                )?;
                x += entry.width();
            }
        }
        Ok(())
    }
}

fn row_width(row: &[Entry]) -> f64 {
    row.iter().map(Entry::width).sum()
}

/// Whether one legend can serve all panels: each pen goes with one label, and each label with one pen.
pub fn can_share(panels: &[Panel], palette: &Palette) -> bool {
    let uses: Vec<_> =
        all_series(panels).map(|series| (palette.pen(series), &series.label)).collect();
    uses.iter().all(|(pen, label)| {
        label.is_empty() || uses.iter().all(|other| (other.0 == *pen) == (other.1 == *label))
    })
}

//! Plotters' bitmap backend, with round joints and the built-in font.

use plotters::prelude::BitMapBackend;
use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
};

use super::font;

pub struct Bitmap<'a>(pub BitMapBackend<'a>);

type Fault = <BitMapBackend<'static> as DrawingBackend>::ErrorType;
type Drawn = Result<(), DrawingErrorKind<Fault>>;

impl DrawingBackend for Bitmap<'_> {
    type ErrorType = Fault;

    fn get_size(&self) -> (u32, u32) {
        self.0.get_size()
    }

    fn ensure_prepared(&mut self) -> Drawn {
        self.0.ensure_prepared()
    }

    fn present(&mut self) -> Drawn {
        self.0.present()
    }

    fn draw_pixel(&mut self, point: BackendCoord, colour: BackendColor) -> Drawn {
        self.0.draw_pixel(point, colour)
    }

    fn blit_bitmap(&mut self, corner: BackendCoord, size: (u32, u32), colours: &[u8]) -> Drawn {
        self.0.blit_bitmap(corner, size, colours)
    }

    /// Segment by segment: plotters' own joints grow spikes on noisy data.
    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        path: I,
        style: &S,
    ) -> Drawn {
        let mut points: Vec<_> = path.into_iter().collect();
        points.dedup();
        for (index, pair) in points.windows(2).enumerate() {
            self.0.draw_line(pair[0], pair[1], style)?;
            if index > 0 {
                self.0.draw_circle(pair[0], style.stroke_width() / 2, style, true)?;
            }
        }
        Ok(())
    }

    /// Plotters' own text drops the side bearings of glyphs, which spaces numbers unevenly.
    fn draw_text<S: BackendTextStyle>(
        &mut self,
        text: &str,
        style: &S,
        (x, y): BackendCoord,
    ) -> Drawn {
        let em = style.size() / font::SIZE_OF_EM;
        let start = font::width(text, em)
            * match style.anchor().h_pos {
                HPos::Left => 0.0,
                HPos::Center => -0.5,
                HPos::Right => -1.0,
            };
        // As in plotters' SVG.
        let baseline = em
            * match style.anchor().v_pos {
                VPos::Top => 0.76,
                VPos::Center => 0.27,
                VPos::Bottom => -0.27,
            };
        let mut outcome = Ok(());
        font::rasterize(text, em, |[along, down], alpha| {
            let (right, down) =
                style.transform().transform(along + start as i32, down + baseline as i32);
            if let Err(error) =
                self.0.draw_pixel((x + right, y + down), BackendColor { alpha, ..style.color() })
            {
                outcome = Err(error);
            }
        });
        outcome
    }
}

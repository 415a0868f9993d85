//! Key-ups drawn over one another, in Braille dots.

use ratatui::layout::Rect;
use ratatui::style::{Color, Stylize};
use ratatui::symbols::Marker;
use ratatui::text::Line;
use ratatui::widgets::Widget;
use ratatui::widgets::canvas::{Canvas as Plot, Line as Stroke};

use super::GUTTER;
use super::canvas::{Canvas, below, indented, part, row};
use crate::tui::theme;

const LEAST_SWING_HZ: f64 = 200.0;
/// Most of what tells sets apart is over by then, and a terminal has few dots.
const LENGTH_MS: usize = 40;

/// Each trace has a point a millisecond, and none where speech hides it. Later ones lie on top.
pub fn draw(canvas: &mut Canvas, traces: &[(Vec<Option<i16>>, Color)], area: Rect) {
    let rows = usize::from(area.height).saturating_sub(1);
    let plot = part(area, GUTTER, 0, usize::MAX, rows);
    if rows < 3 || plot.is_empty() {
        return;
    }
    let points = traces.iter().flat_map(|(trace, _)| trace.iter().take(LENGTH_MS).flatten());
    let swing_hz = (points.map(|&hz| f64::from(hz).abs()).fold(LEAST_SWING_HZ, f64::max) / 100.0).ceil() * 100.0;
    let strokes = Plot::default().marker(Marker::Braille).background_color(theme::BACKGROUND).paint(|context| {
        for (trace, color) in traces {
            for (ms, pair) in (1..LENGTH_MS).zip(trace.windows(2)) {
                if let [Some(from), Some(to)] = *pair {
                    context.draw(&Stroke::new(ms as f64, from.into(), ms as f64 + 1.0, to.into(), *color));
                }
            }
        }
    });
    strokes.x_bounds([0.0, LENGTH_MS as f64]).y_bounds([-swing_hz, swing_hz]).render(plot, canvas.buffer);
    for (y, label) in [(0, format!("{swing_hz:+}")), (rows / 2, "0 Hz".into()), (rows - 1, format!("{:+}", -swing_hz))]
    {
        canvas.text(part(area, 0, y, GUTTER, 1), format!("{label:>5}").fg(theme::DIM));
    }
    let times = indented(row(below(area, rows), 0), GUTTER);
    canvas.text(times, "0".fg(theme::DIM));
    canvas.text(indented(times, 1), Line::from(format!("{LENGTH_MS} ms").fg(theme::DIM)).right_aligned());
}

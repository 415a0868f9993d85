//! Level against frequency.

use ratatui::layout::Rect;
use ratatui::style::Stylize;

use super::GUTTER;
use super::canvas::{Canvas, indented, row};
use super::ruler::{self, Ground};
use super::scale::Scale;
use crate::tui::app::App;
use crate::tui::axis::Axis;
use crate::tui::model::dbfs;
use crate::tui::theme;

/// The plot reaches this far below the darkest colour, so that the noise and its changes can be seen.
const FOOT_DB: f32 = 5.0;

pub fn draw(canvas: &mut Canvas, app: &App, axis: &Axis, scale: &Scale, area: Rect) {
    let (waterfall, plot, rows) = (&app.model.waterfall, indented(area, GUTTER), f32::from(area.height));
    let span_db = scale.high_dbfs - scale.low_dbfs + FOOT_DB;
    let height = |code| (1.0 - (scale.high_dbfs - dbfs(code)) / span_db).clamp(0.0, 1.0);
    for y in (0..area.height).rev().step_by(2) {
        let level_dbfs = scale.high_dbfs - span_db * (f32::from(y) + 0.5) / rows;
        canvas.text(row(area, y.into()), format!("{level_dbfs:5.0}").fg(theme::DIM));
    }
    if let Some(peaks) = waterfall.peaks.as_ref().filter(|_| app.peak_hold) {
        for (x, code) in (0..).zip(peaks.columns(axis)) {
            let Some(from_top) = code.map(|code| ((1.0 - height(code)) * rows).min(rows - 0.01)) else {
                continue;
            };
            canvas.put(
                plot,
                x,
                from_top as u16,
                ['▔', '─', '▁'][(from_top.fract() * 3.0).clamp(0.0, 2.0) as usize],
                theme::TEXT,
            );
        }
    }
    // A waterfall that is held shows the spectrum of its top line.
    let held = app.frozen_row.map(|row| waterfall.line(row + 1 - app.rows_per_line()..row + 1));
    let live = waterfall.trace.as_ref().filter(|_| app.model.trouble.is_none());
    let Some(trace) = held.as_ref().map_or(live, Option::as_ref) else { return };
    for (x, (code, ground)) in (0..).zip(trace.columns(axis).into_iter().zip(ruler::grounds(app, axis))) {
        // Only a signal may cover the band's edge.
        if let Some(code) = code.filter(|&code| ground != Ground::BandEdge || dbfs(code) > scale.low_dbfs + FOOT_DB) {
            canvas.column(plot, x, height(code), theme::glow);
        }
    }
}

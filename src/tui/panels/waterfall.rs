//! Level against frequency and time, with the newest at the top.

use ratatui::layout::Rect;
use ratatui::style::{Color, Stylize};

use super::GUTTER;
use super::canvas::{Canvas, indented, row};
use super::ruler::{self, Ground};
use super::scale::Scale;
use crate::text::time::brief;
use crate::tui::app::App;
use crate::tui::axis::Axis;
use crate::tui::model::ROW_S;
use crate::tui::theme;

/// Below this heat there is only noise, and the marks of the plan may show through.
const QUIET: f32 = 0.16;
const ROWS_PER_LABEL: u16 = 5;

pub fn draw(canvas: &mut Canvas, app: &App, axis: &Axis, scale: &Scale, area: Rect) {
    let (waterfall, plot, rows_per_line) = (&app.model.waterfall, indented(area, GUTTER), app.rows_per_line());
    let kept = waterfall.kept();
    if kept.is_empty() {
        return canvas.placeholder(plot, "Waiting for samples…");
    }
    // Lines are cut at fixed times, so that the picture scrolls without changing.
    let top_row = app.frozen_row.unwrap_or(kept.end - 1);
    let top_line = top_row.div_euclid(rows_per_line);
    let heats = |line: i64| {
        let sweep = waterfall.line(line * rows_per_line..((line + 1) * rows_per_line).min(top_row + 1));
        scale.heats(sweep.map_or_else(|| vec![None; axis.columns.into()], |sweep| sweep.columns(axis)))
    };
    let grounds = ruler::grounds(app, axis);
    for y in 0..area.height {
        let line = top_line - 2 * i64::from(y);
        if y % ROWS_PER_LABEL == 0 || (y + 1 == area.height && area.height <= ROWS_PER_LABEL) {
            let age_s = (kept.end - 1 - top_row + 2 * i64::from(y) * rows_per_line) as f64 * ROW_S;
            let label = if age_s == 0.0 { "now".into() } else { format!("-{}", brief(age_s)) };
            canvas.text(row(area, y.into()), format!("{label:>5}").fg(theme::DIM));
        }
        if (line + 1) * rows_per_line <= kept.start {
            continue;
        }
        for (x, ((upper, lower), &ground)) in (0..).zip(heats(line).into_iter().zip(heats(line - 1)).zip(&grounds)) {
            let (symbol, ink, paper) = cell(canvas, upper, lower, ground);
            if let Some(cell) = canvas.cell(plot, x, y) {
                cell.set_char(symbol).set_fg(ink).set_bg(paper);
            }
        }
    }
}

fn cell(canvas: &Canvas, upper: Option<f32>, lower: Option<f32>, ground: Ground) -> (char, Color, Color) {
    let Some(highest) = upper.into_iter().chain(lower).reduce(f32::max) else {
        return ('╱', theme::BORDER, theme::BACKGROUND);
    };
    let color = |heat: Option<f32>| match heat {
        Some(heat) if heat < QUIET && ground == Ground::Excluded => theme::FORBIDDEN,
        Some(heat) => theme::heat(heat),
        None => theme::BACKGROUND,
    };
    match ground {
        Ground::BandEdge if highest < QUIET => ('┊', theme::WARNING, theme::BACKGROUND),
        _ if canvas.theme.has_half_blocks() => ('▀', color(upper), color(lower)),
        _ if highest < QUIET => {
            (' ', theme::TEXT, if ground == Ground::Excluded { theme::FORBIDDEN } else { theme::BACKGROUND })
        }
        _ => (canvas.theme.shade(highest.max(0.2)), theme::glow(highest), theme::BACKGROUND),
    }
}

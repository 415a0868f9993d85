//! Pieces of a line that several lists share.

use ratatui::style::Stylize;
use ratatui::text::Span;

use super::canvas::bar;
use crate::text::time::brief;
use crate::tui::app::App;
use crate::tui::model::Over;
use crate::tui::{theme, words};

/// A full level bar is this far above the noise: about what an 8-bit receiver can take.
pub const LEVEL_RANGE_DB: f64 = 60.0;

pub fn level_bar(app: &App, spot: usize, width: usize) -> Vec<Span<'static>> {
    let above_db = app.model.level_dbfs(spot).zip(app.model.noise_dbfs(spot)).map(|(level, noise)| level - noise);
    bar(above_db.unwrap_or(0.0) / LEVEL_RANGE_DB, width, theme::glow)
}

/// Four columns.
pub fn level(app: &App, spot: usize) -> String {
    app.model.level_dbfs(spot).map_or_else(|| "   –".into(), |level| format!("{level:4.0}"))
}

/// Four columns.
pub fn mode(over: &Over) -> Span<'static> {
    format!("{:4}", words::mode(over.transmission.mode)).fg(theme::mode_color(over.transmission.mode)).bold()
}

/// One column.
pub fn sign(over: &Over) -> Span<'static> {
    let verdict = over.transmission.verdict();
    let color = theme::verdict_color(verdict);
    if over.is_flagged() {
        Span::styled(words::sign(verdict), theme::badge(color))
    } else {
        words::sign(verdict).fg(color)
    }
}

/// One column, which marks the chosen line where there is no colour.
pub fn pointer(chosen: bool) -> Span<'static> {
    if chosen { "▸" } else { " " }.fg(theme::ACCENT)
}

/// Six columns.
pub fn duration(over: &Over) -> Span<'static> {
    if over.on_air { "on air".fg(theme::GOOD) } else { format!("{:>6}", brief(over.duration_s())).fg(theme::DIM) }
}

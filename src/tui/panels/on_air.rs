//! The stations that are transmitting now, for a screen with no room for every channel.

use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::text::Line;

use super::canvas::{Canvas, part};
use super::pieces;
use crate::tui::app::App;
use crate::tui::keys::Action;
use crate::tui::theme;

/// The pointer, the channel, a sign, the mode and the level.
const ENTRY_WIDTH: usize = 14;

/// Two narrow columns where the panel is low, and otherwise one with level bars.
pub fn width(area: Rect) -> u16 {
    if area.width >= 120 { 44 } else { (2 * ENTRY_WIDTH as u16 + 3).min(area.width / 2) }
}

pub fn draw(canvas: &mut Canvas, app: &App, area: Rect) {
    let mut stations: Vec<_> = app.model.on_air.iter().collect();
    let inside = canvas.frame(area, &format!("On the air: {}", stations.len()), "dBFS");
    if stations.is_empty() || inside.is_empty() {
        return canvas.placeholder(inside, "Nobody just now.");
    }
    let rows = usize::from(inside.height);
    let columns = stations.len().div_ceil(rows).min(usize::from(inside.width) / ENTRY_WIDTH).max(1);
    stations.sort_by_key(|over| std::cmp::Reverse(over.transmission.verdict()));
    stations.truncate(rows * columns);
    stations.sort_by_key(|over| over.spot);
    let width = usize::from(inside.width) / columns;
    for (index, over) in stations.into_iter().enumerate() {
        let cell = part(inside, index / rows * width, index % rows, width, 1);
        let label = &app.model.dial.spots[over.spot].label;
        let label = format!("{:>3.3}", if label.is_empty() { "out" } else { label });
        let sign = if over.is_flagged() { pieces::sign(over) } else { " ".into() };
        let mut spans = vec![pieces::pointer(over.spot == app.selected), label.bold(), sign];
        spans.extend([pieces::mode(over), pieces::level(app, over.spot).fg(theme::TEXT), " ".into()]);
        spans.extend(pieces::level_bar(app, over.spot, width.saturating_sub(ENTRY_WIDTH + 1)));
        canvas.text(cell, Line::from(spans));
        canvas.on_click(cell, Action::Select(over.spot));
    }
}

//! The channel numbers along a plot, and the marks that run down from them.

use ratatui::layout::Rect;
use ratatui::style::{Color, Style};
use ratatui::text::Span;
use unicode_width::UnicodeWidthStr;

use super::canvas::{Canvas, part};
use crate::dial::{SPACING_HZ, Use};
use crate::tui::app::App;
use crate::tui::axis::Axis;
use crate::tui::keys::Action;
use crate::tui::theme;

/// With fewer columns to a channel than this, the numbers need two rows.
const ONE_ROW_COLUMNS: f64 = 4.0;

/// One row of ticks and one or two of numbers.
pub fn height(axis: &Axis) -> u16 {
    if SPACING_HZ / axis.column_hz >= ONE_ROW_COLUMNS { 2 } else { 3 }
}

/// What a column of a plot lies on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ground {
    Channel,
    Excluded,
    BandEdge,
    Outside,
}

pub fn grounds(app: &App, axis: &Axis) -> Vec<Ground> {
    let dial = &app.model.dial;
    let in_band = |column: u16, step: f64| dial.in_band(axis.middle_hz(column) + step * axis.column_hz);
    let ground = |column| match dial.spots[spot_under(app, axis, column)].usage {
        Use::Excluded => Ground::Excluded,
        _ if in_band(column, 0.0) => Ground::Channel,
        _ if in_band(column, -1.0) || in_band(column, 1.0) => Ground::BandEdge,
        _ => Ground::Outside,
    };
    (0..axis.columns).map(ground).collect()
}

/// A column belongs to the spot whose centre is in it, else to the nearest.
pub fn spot_under(app: &App, axis: &Axis, column: u16) -> usize {
    // A hair to the left, so that a column halfway between two channels always goes the same way.
    app.model.dial.nearest(axis.middle_hz(column) - 1.0)
}

/// Tints the excluded channels and the selected one, and draws the band's edges.
pub fn backdrop(canvas: &mut Canvas, app: &App, axis: &Axis, area: Rect) {
    for (x, ground) in (0..).zip(grounds(app, axis)) {
        let (column, spot) = (part(area, x.into(), 0, 1, usize::MAX), spot_under(app, axis, x));
        match ground {
            Ground::BandEdge => (0..area.height).for_each(|y| canvas.put(area, x, y, '┃', theme::WARNING)),
            _ if spot == app.selected => canvas.tint(column, theme::SELECTION),
            Ground::Excluded => canvas.tint(column, theme::FORBIDDEN),
            Ground::Channel | Ground::Outside => {}
        }
    }
}

pub fn make_clickable(canvas: &mut Canvas, app: &App, axis: &Axis, area: Rect) {
    for x in 0..axis.columns {
        canvas.on_click(part(area, x.into(), 0, 1, usize::MAX), Action::Select(spot_under(app, axis, x)));
    }
}

/// Rows in which labels are set without touching each other. The first to ask gets the place.
pub struct Labels {
    area: Rect,
    taken: Vec<(usize, std::ops::Range<usize>)>,
}

impl Labels {
    pub fn new(area: Rect) -> Self {
        Self { area, taken: Vec::new() }
    }

    /// Centres the label of `spot` on `column` in the first of `rows` that has room; false if none has.
    pub fn set(&mut self, canvas: &mut Canvas, spot: usize, column: u16, rows: &[usize], label: Span<'_>) -> bool {
        let width = label.content.width();
        let Some(last_x) = usize::from(self.area.width).checked_sub(width) else { return false };
        let x = usize::from(column).saturating_sub(width.saturating_sub(1) / 2).min(last_x);
        let is_free = |row: &&usize| {
            let mut in_row = self.taken.iter().filter(|(other, _)| other == *row);
            **row < self.area.height.into() && in_row.all(|(_, other)| other.end < x || x + width < other.start)
        };
        let Some(&row) = rows.iter().find(is_free) else { return false };
        self.taken.push((row, x..x + width));
        let place = part(self.area, x, row, width, 1);
        canvas.text(place, label);
        canvas.on_click(place, Action::Select(spot));
        true
    }
}

fn tick(ground: Ground) -> (char, Color) {
    match ground {
        Ground::Channel => ('─', theme::BORDER),
        Ground::Excluded => ('×', theme::DANGER),
        Ground::BandEdge => ('┃', theme::WARNING),
        Ground::Outside => ('╌', theme::BORDER),
    }
}

pub fn draw(canvas: &mut Canvas, app: &App, axis: &Axis, area: Rect) {
    let (dial, grounds) = (&app.model.dial, grounds(app, axis));
    for (x, &ground) in (0..).zip(&grounds) {
        let (symbol, color) = tick(ground);
        canvas.put(area, x, 0, symbol, color);
    }
    let mut labels = Labels::new(area);
    // The selected channel's number comes first, so that it is never the one that is left out.
    let outside = (0..dial.spots.len()).filter(|&index| dial.spots[index].usage == Use::Outside);
    let others = dial.slots.iter().copied().chain(outside).filter(|&index| index != app.selected);
    for index in [app.selected].into_iter().chain(others) {
        let spot = &dial.spots[index];
        let Some(column) = axis.column(spot.frequency_hz) else { continue };
        // A frequency is wider than a number, and would hide the band's edge or slide off its place.
        let clear = (usize::from(column).checked_sub(3)).and_then(|first| grounds.get(first..first + 7));
        if spot.usage == Use::Outside
            && index != app.selected
            && !clear.is_some_and(|around| around.iter().all(|&ground| ground == Ground::Outside))
        {
            continue;
        }
        let style = match spot.usage {
            _ if index == app.selected => theme::badge(theme::ACCENT),
            Use::Excluded => Style::new().fg(theme::DANGER),
            _ if app.model.station_on(index).is_some() => Style::new().fg(theme::TEXT).bold(),
            _ => Style::new().fg(theme::DIM),
        };
        let row = if area.height > 2 { 1 + index % 2 } else { 1 };
        let crowded = SPACING_HZ / axis.column_hz < 2.0;
        let label = if spot.usage == Use::Excluded && crowded { "×".into() } else { spot.short_name() };
        let labelled = labels.set(canvas, index, column, &[row], Span::styled(label, style));
        if labelled && matches!(grounds[usize::from(column)], Ground::Channel | Ground::Outside) {
            canvas.put(area, column, 0, '┬', theme::BORDER);
        }
    }
    if let Some(column) = axis.column(dial.spots[app.selected].frequency_hz) {
        canvas.put(area, column, 0, '▲', theme::ACCENT);
    }
}

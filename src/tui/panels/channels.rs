//! Every slot of the plan at once, with its mode, level and occupancy.

use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};

use super::canvas::{Canvas, part};
use super::pieces;
use crate::dial::Use;
use crate::text::units::Megahertz;
use crate::tui::app::App;
use crate::tui::keys::Action;
use crate::tui::theme;

/// Three columns of the CEPT plan.
const PREFERRED_ROWS: usize = 15;
/// The pointer, a mark, the mode, the level and the occupancy, beside the label.
const ESSENTIALS_WIDTH: usize = 16;
const FREQUENCY_WIDTH: usize = 7;
const PURPOSE_WIDTH: usize = 15;

pub fn draw(canvas: &mut Canvas, app: &App, area: Rect) {
    let inside = canvas.frame(area, "Channels", "mode · dBFS · busy");
    let dial = &app.model.dial;
    let label_width = dial.slots.iter().map(|&spot| dial.spots[spot].label.chars().count()).max().unwrap_or(0).min(6);
    let most_columns = (usize::from(inside.width) / (ESSENTIALS_WIDTH + label_width)).max(1);
    let comfortable_rows = dial.slots.len().div_ceil(most_columns.min(4)).max(PREFERRED_ROWS);
    let rows = comfortable_rows.min(inside.height.into()).max(1);
    // Where even the narrowest columns do not all fit, those around the selected one are shown.
    let tightest = (usize::from(inside.width) / (ESSENTIALS_WIDTH + label_width - 5)).max(1);
    let all_columns = dial.slots.len().div_ceil(rows);
    let columns = all_columns.min(tightest);
    let first = (dial.slots.partition_point(|&spot| spot < app.selected) / rows)
        .min(all_columns - 1)
        .saturating_sub(columns - 1);
    let width = usize::from(inside.width) / columns;
    canvas.drawn.grid_rows = rows;
    for (index, &spot) in dial.slots.iter().skip(first * rows).take(columns * rows).enumerate() {
        let cell = part(inside, index / rows * width, index % rows, width, 1);
        if spot == app.selected {
            canvas.tint(cell, theme::SELECTION);
        }
        canvas.text(cell, line(app, spot, label_width, width));
        canvas.on_click(cell, Action::Select(spot));
    }
}

/// A finding outranks what the scan does with the channel.
fn mark(app: &App, spot: usize) -> Span<'static> {
    match app.model.station_on(spot) {
        Some(over) if over.is_flagged() => pieces::sign(over),
        _ if app.model.now.heard.is_some_and(|heard| heard.spot == spot) => "♪".fg(theme::GOOD),
        _ if app.listening.priority.contains(&spot) => "★".fg(theme::WARNING),
        _ if app.listening.locked_out.contains(&spot) => "–".fg(theme::DIM),
        _ if app.model.dial.spots[spot].usage == Use::Excluded => "×".fg(theme::DANGER),
        _ => " ".into(),
    }
}

fn line(app: &App, index: usize, label_width: usize, width: usize) -> Line<'static> {
    let (spot, station) = (&app.model.dial.spots[index], app.model.station_on(index));
    let ink = if station.is_some() { theme::TEXT } else { theme::DIM };
    let label =
        format!("{:>label_width$}", spot.label).fg(if spot.usage == Use::Excluded { theme::DANGER } else { ink });
    let mut spans = vec![pieces::pointer(index == app.selected), if station.is_some() { label.bold() } else { label }];
    let level = pieces::level(app, index).fg(if station.is_some() { theme::TEXT } else { theme::FAINT });
    let busy = match app.model.occupancy.totals()[index].share() {
        Some(share) if share > 0.0 => format!("{:3.0}%", (share * 100.0).max(1.0)).fg(ink),
        Some(_) => "  0%".fg(theme::FAINT),
        None => "   ╱".fg(theme::FAINT),
    };
    spans.push(mark(app, index));
    let Some(mut spare) = width.checked_sub(ESSENTIALS_WIDTH + label_width) else {
        // There is room for a station's mode and level, or else for the occupancy.
        spans.extend(station.map_or_else(|| vec!["    ".into(), busy], |over| vec![pieces::mode(over), level]));
        return Line::from(spans);
    };
    let mut afford =
        |columns: usize, least_bar: usize| (spare >= columns + least_bar).then(|| spare -= columns).is_some();
    if afford(1, 1) {
        spans.push(" ".into());
    }
    if afford(FREQUENCY_WIDTH, 8) {
        spans.push(format!("{:.3} ", Megahertz(spot.frequency_hz)).fg(theme::DIM));
    }
    if afford(PURPOSE_WIDTH, 14) {
        let purpose = spot.purpose.as_deref().unwrap_or(if spot.usage == Use::Excluded { "excluded" } else { "" });
        spans.push(format!("{purpose:0$.0$} ", PURPOSE_WIDTH - 1).fg(theme::DIM));
    }
    spans.extend([station.map_or_else(|| "    ".into(), pieces::mode), level, " ".into()]);
    spans.extend(pieces::level_bar(app, index, spare));
    spans.push(busy);
    Line::from(spans)
}

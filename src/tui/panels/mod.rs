//! Lays the screen out. Each panel has a file of its own.

mod band;
mod canvas;
mod channels;
mod findings;
mod footer;
mod header;
mod help;
mod key_ups;
mod meter;
mod occupancy;
mod on_air;
mod pieces;
mod ruler;
mod scale;
mod sets;
mod spectrum;
mod station;
mod status;
mod transport;
mod waterfall;

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::Style;

use super::app::{App, Drawn};
use super::keys::Tab;
use super::theme::{self, Theme};
use canvas::Canvas;

/// Columns at the left of a plot for its level or time axis.
const GUTTER: usize = 6;
const SMALLEST: (u16, u16) = (30, 10);
/// From this size on, the band view has room for every channel and the selected station.
const ROOMY: (u16, u16) = (150, 44);
const STATION_WIDTH: u16 = 48;

pub fn draw(app: &mut App, theme: &Theme, buffer: &mut Buffer) {
    let area = buffer.area;
    buffer.set_style(area, Style::new().fg(theme::TEXT).bg(theme::BACKGROUND));
    app.viewport.resize(area.width.saturating_sub(GUTTER as u16 + 2));
    let mut canvas = Canvas { buffer, theme, drawn: Drawn::default() };
    if area.width < SMALLEST.0 || area.height < SMALLEST.1 {
        canvas.placeholder(area, "cbmon is watching, but needs a larger window to show it. q quits.");
    } else {
        draw_all(&mut canvas, app, area);
    }
    app.drawn = canvas.drawn;
    theme.reduce(buffer);
}

fn draw_all(canvas: &mut Canvas, app: &App, area: Rect) {
    let transport_rows = u16::from(app.transport.playback.is_some());
    let [header, status, body, transport, footer] =
        Layout::vertical([Length(1), Length(1), Fill(1), Length(transport_rows), Length(1)]).areas(area);
    header::draw(canvas, app, header);
    status::draw_bar(canvas, app, status);
    match app.tab {
        _ if app.help => help::draw(canvas, app, body),
        Tab::Band => draw_band(canvas, app, body),
        Tab::Channels => draw_channels(canvas, app, body),
        Tab::Meter => draw_meter(canvas, app, body),
        Tab::Findings => findings::draw_view(canvas, app, body),
        Tab::Occupancy => occupancy::draw(canvas, app, body),
        Tab::Sets => sets::draw(canvas, app, body),
        Tab::Status => status::draw_view(canvas, app, body),
    }
    transport::draw(canvas, app, transport);
    footer::draw(canvas, app, footer);
    footer::draw_notice(canvas, app, body);
}

fn draw_band(canvas: &mut Canvas, app: &App, area: Rect) {
    let roomy = area.width >= ROOMY.0 && area.height >= ROOMY.1;
    let lower_rows = match area.height {
        _ if roomy => 17,
        ..18 => 0,
        height => (height * 3 / 10).min(12),
    };
    let [upper, lower] = Layout::vertical([Fill(1), Length(lower_rows)]).areas(area);
    band::draw(canvas, app, upper);
    if roomy {
        let [left, middle, right] = Layout::horizontal([Fill(6), Length(STATION_WIDTH), Fill(5)]).areas(lower);
        channels::draw(canvas, app, left);
        station::draw(canvas, app, middle);
        findings::draw_latest(canvas, app, right);
    } else {
        let [left, right] = Layout::horizontal([Length(on_air::width(lower)), Fill(1)]).areas(lower);
        on_air::draw(canvas, app, left);
        findings::draw_latest(canvas, app, right);
    }
}

fn draw_channels(canvas: &mut Canvas, app: &App, area: Rect) {
    let grid_rows = if app.model.dial.slots.len() > 45 { 24 } else { 17 };
    let station_rows = area.height.checked_sub(grid_rows).filter(|&rows| rows >= 14).unwrap_or(0);
    let [upper, lower] = Layout::vertical([Fill(1), Length(station_rows)]).areas(area);
    channels::draw(canvas, app, upper);
    draw_meter(canvas, app, lower);
}

fn draw_meter(canvas: &mut Canvas, app: &App, area: Rect) {
    let [left, right] = Layout::horizontal([Fill(1), Length((area.width / 2).min(STATION_WIDTH + 8))]).areas(area);
    meter::draw(canvas, app, left);
    station::draw(canvas, app, right);
}

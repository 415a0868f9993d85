//! A level that can be read at arm's length, with its history, for walking toward a transmitter.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::{Color, Stylize};
use ratatui::text::{Line, Span};

use super::canvas::{Canvas, indented, part, row};
use super::{GUTTER, pieces};
use crate::text::time::brief;
use crate::tui::app::App;
use crate::tui::model::ROW_S;
use crate::tui::theme;

/// Half a second to a column of the history.
const ROWS_PER_COLUMN: i64 = 5;
/// The trend compares the last two seconds with the two before, and ignores what fading would explain.
const TREND_ROWS: i64 = 20;
const LEAST_TREND_DB: f32 = 1.0;
/// The history's scale spans at least this much, so that noise does not look like progress.
const LEAST_SPAN_DB: f32 = 20.0;

/// Three pixels by five, a row to each octal digit.
fn glyph(character: char) -> u16 {
    const DIGITS: [u16; 10] =
        [0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717];
    character.to_digit(10).map_or(0o00700, |digit| DIGITS[digit as usize])
}

pub fn draw(canvas: &mut Canvas, app: &App, area: Rect) {
    let spot = &app.model.dial.spots[app.selected];
    let inside = canvas.padded_frame(area, &format!("Level on {}", spot.name()), "in 10 kHz");
    let Some(level_dbfs) = app.model.level_dbfs(app.selected) else {
        return canvas.placeholder(inside, "This channel is not being received.");
    };
    let size = if inside.height >= 40 && inside.width >= 90 { 2 } else { 1 };
    let [_, digits, _, units, gauge, _, history] = Layout::vertical([
        Length(u16::from(inside.height > 22)),
        Length(5 * size),
        Length(1),
        Length(1),
        Length(1),
        Length(1),
        Fill(1),
    ])
    .areas(inside);
    let level = app.model.judge.level(level_dbfs, spot.frequency_hz);
    let above_db = app.model.noise_dbfs(app.selected).map(|noise_dbfs| (level_dbfs - noise_dbfs).max(0.0));
    let (value, unit) = level.dbm.map_or((level_dbfs, "dBFS"), |dbm| (dbm, "dBm"));
    let color = theme::glow(0.45 + 0.55 * (above_db.unwrap_or(0.0) / pieces::LEVEL_RANGE_DB) as f32);
    let beside = draw_digits(canvas, digits, &format!("{value:.0}"), size, color);
    let readings = [Some(unit.bold()), level.s_units.map(Stylize::bold), trend(app)];
    canvas.lines(beside, readings.into_iter().flatten().flat_map(|reading| [Line::from(reading), Line::default()]));

    let notes = [
        level.field_dbuv_m.map(|field| format!("{field:.0} dBµV/m")),
        above_db.map(|above_db| format!("{above_db:.0} dB over the noise")),
    ];
    canvas.text(units, notes.into_iter().flatten().collect::<Vec<_>>().join(" · ").fg(theme::DIM));
    canvas.text(gauge, pieces::level_bar(app, app.selected, gauge.width.into()));
    draw_history(canvas, app, history, (value - level_dbfs) as f32);
}

/// Returns the area to the right of the digits.
fn draw_digits(canvas: &mut Canvas, area: Rect, text: &str, size: u16, color: Color) -> Rect {
    // A pixel is two cells wide to be square, if there is room for the longest reading and its unit.
    let pixel_width = if area.width >= 36 { 2 * size } else { 1 };
    let pitch = 3 * pixel_width + size;
    for (character, left) in text.chars().zip((0..).step_by(pitch.into())) {
        for (x, y) in (0..3 * pixel_width).flat_map(|x| (0..5 * size).map(move |y| (x, y))) {
            if glyph(character) >> (3 * (4 - y / size) + 2 - x / pixel_width) & 1 == 1 {
                canvas.put(area, left + x, y, '█', color);
            }
        }
    }
    indented(area, text.len() * usize::from(pitch) + 1)
}

fn trend(app: &App) -> Option<Span<'static>> {
    let (waterfall, end) = (&app.model.waterfall, app.model.waterfall.kept().end);
    let during = |ago: i64| waterfall.level_during(app.selected, end - (ago + 1) * TREND_ROWS..end - ago * TREND_ROWS);
    Some(match during(0)? - during(1)? {
        change_db if change_db >= LEAST_TREND_DB => format!("▲ {change_db:.0} dB").fg(theme::GOOD),
        change_db if change_db <= -LEAST_TREND_DB => format!("▼ {:.0} dB", -change_db).fg(theme::WARNING),
        _ => "steady".fg(theme::DIM),
    })
}

/// `offset_db` turns dBFS into the unit of the digits.
fn draw_history(canvas: &mut Canvas, app: &App, area: Rect, offset_db: f32) {
    let [chart, times] = Layout::vertical([Fill(1), Length(1)]).areas(area);
    let plot = indented(chart, GUTTER - 1);
    let newest = (app.model.waterfall.kept().end - 1).div_euclid(ROWS_PER_COLUMN);
    let level_at = |x: u16| {
        let first = (newest - i64::from(plot.width - 1 - x)) * ROWS_PER_COLUMN;
        app.model.waterfall.level_during(app.selected, first..first + ROWS_PER_COLUMN).map(|level| level + offset_db)
    };
    let levels: Vec<_> = (0..plot.width).map(level_at).collect();
    let extreme = |pick: fn(f32, f32) -> f32| levels.iter().flatten().copied().reduce(pick);
    let Some((lowest, highest)) = extreme(f32::min).zip(extreme(f32::max)) else { return };
    let low = (lowest / 5.0).floor() * 5.0 - 5.0;
    let span = ((highest - low) / 5.0).ceil().max(LEAST_SPAN_DB / 5.0) * 5.0;
    for y in (0..chart.height).step_by(2) {
        let level = low + span * (1.0 - (f32::from(y) + 0.5) / f32::from(chart.height));
        canvas.text(row(chart, y.into()), format!("{level:4.0}").fg(theme::DIM));
    }
    for (x, level) in (0..).zip(levels) {
        if let Some(level) = level {
            canvas.column(plot, x, (level - low) / span, theme::glow);
        }
    }
    let times = part(times, GUTTER - 1, 0, usize::MAX, 1);
    let span_s = f64::from(plot.width) * ROWS_PER_COLUMN as f64 * ROW_S;
    canvas.text(times, format!("-{}", brief(span_s.round())).fg(theme::DIM));
    canvas.text(times, Line::from(format!("peak {highest:.0}").fg(theme::TEXT)).centered());
    canvas.text(times, Line::from("now".fg(theme::DIM)).right_aligned());
}

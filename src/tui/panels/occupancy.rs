//! How busy each channel was: over the whole run above the ruler, and period by period below it.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};

use super::canvas::{Canvas, below, indented, part, row};
use super::{GUTTER, ruler};
use crate::dial::SPACING_HZ;
use crate::rules::Verdict;
use crate::source::utc_at;
use crate::text::time::{brief, elapsed};
use crate::tui::app::App;
use crate::tui::axis::Axis;
use crate::tui::model::{Load, MOST_STEPS};
use crate::tui::{theme, words};

pub fn draw(canvas: &mut Canvas, app: &App, area: Rect) {
    let (model, axis) = (&app.model, app.viewport.axis(&app.model.dial));
    let selected = model.occupancy.totals()[app.selected].share();
    let busy = selected.map_or("not observed".into(), |share| format!("{:.1}% busy", share * 100.0));
    let title = format!("Occupancy over {}", elapsed(model.occupancy.observed_s.round()));
    let inside = canvas.frame(area, &title, &format!("{}: {busy}", model.dial.spots[app.selected].name()));
    let [totals, ruler, map] =
        Layout::vertical([Length((inside.height / 5).min(8)), Length(ruler::height(&axis)), Fill(1)]).areas(inside);
    ruler::make_clickable(canvas, app, &axis, indented(inside, GUTTER));
    draw_totals(canvas, app, &axis, totals);
    ruler::draw(canvas, app, &axis, indented(ruler, GUTTER));
    let period_s = app.occupancy_period_s(map.height.into());
    draw_map(canvas, app, &axis, period_s, map);

    let mut legend = vec![format!(" {} a row · idle ", brief(period_s.into())).fg(theme::DIM)];
    legend.extend((1..=10u8).map(|tenth| block(canvas, '■', f32::from(tenth) / 10.0)));
    legend.push(" always busy · ! violation · ╱ not observed ".fg(theme::DIM));
    let border = below(area, usize::from(area.height).saturating_sub(1));
    canvas.pieces(part(border, 1, 0, inside.width.into(), 1), [(Line::from(legend), None)]);
}

/// The busiest spot in each column; `None` for the space that is left between wide channels.
fn by_column(app: &App, axis: &Axis, loads: &[Load]) -> Vec<Option<Load>> {
    let spot_under = |column| ruler::spot_under(app, axis, column);
    let spaced = SPACING_HZ / axis.column_hz >= 3.0;
    let load = |column| (!spaced || spot_under(column) == spot_under(column + 1)).then(|| loads[spot_under(column)]);
    let mut columns: Vec<_> = (0..axis.columns).map(load).collect();
    for (spot, load) in app.model.dial.spots.iter().zip(loads) {
        if let Some(column) = axis.column(spot.frequency_hz).and_then(|column| columns[usize::from(column)].as_mut())
            && load.time.occupied_s > column.time.occupied_s
        {
            *column = *load;
        }
    }
    columns
}

fn block(canvas: &Canvas, solid: char, share: f32) -> Span<'static> {
    let symbol = if canvas.theme.has_half_blocks() { solid } else { canvas.theme.shade(0.35 + 0.65 * share) };
    symbol.to_string().fg(theme::busy(share))
}

fn draw_totals(canvas: &mut Canvas, app: &App, axis: &Axis, area: Rect) {
    let (totals, plot) = (&app.model.occupancy.totals(), indented(area, GUTTER));
    ruler::backdrop(canvas, app, axis, plot);
    let top = (totals.iter().filter_map(Load::share).fold(0.01, f64::max) * 10.0).ceil() / 10.0;
    canvas.text(area, format!("{:4.0}%", top * 100.0).fg(theme::DIM));
    for (x, load) in (0..).zip(by_column(app, axis, totals)) {
        if let Some(share) = load.and_then(|load| load.share()).filter(|&share| share > 0.0) {
            canvas.column(plot, x, (share / top) as f32, theme::busy);
        }
    }
}

fn draw_map(canvas: &mut Canvas, app: &App, axis: &Axis, period_s: u32, area: Rect) {
    let (model, plot) = (&app.model, indented(area, GUTTER));
    let period_at = |time_s: f64| (time_s / f64::from(period_s)).floor() as i64;
    let newest = period_at(model.now.time_s);
    let oldest = period_at(model.setup.input.start_s).max(newest - MOST_STEPS as i64);
    canvas.drawn.occupancy_lines = area.height.into();
    canvas.drawn.most_scroll = ((newest - oldest + 1).max(0) as usize).saturating_sub(area.height.into());
    ruler::backdrop(canvas, app, axis, plot);
    let periods = (oldest..=newest).rev().skip(app.scroll.min(canvas.drawn.most_scroll));
    for (y, period) in (0..usize::from(area.height)).zip(periods) {
        if y % 2 == 0 {
            canvas.text(row(area, y), format!("{:>5}", time_label(app, period, newest, period_s)).fg(theme::DIM));
        }
        let mut signed = false;
        for (x, load) in by_column(app, axis, &model.occupancy.during(period, period_s)).into_iter().enumerate() {
            let flagged = load.and_then(|load| load.gravest).filter(|&verdict| verdict >= Verdict::Suspect);
            let span = match load.map(|load| load.share()) {
                _ if flagged.is_some() => Span::styled(
                    if signed { " " } else { words::sign(flagged) },
                    theme::badge(theme::verdict_color(flagged)),
                ),
                Some(None) => "╱".fg(theme::BORDER),
                Some(Some(share)) if share > 0.0 => block(canvas, '█', share as f32),
                _ => Span::default(),
            };
            signed = flagged.is_some();
            canvas.text(part(plot, x, y, 1, 1), span);
        }
    }
}

/// The time of day where periods are long and the input has a clock, and otherwise the age.
fn time_label(app: &App, period: i64, newest: i64, period_s: u32) -> String {
    let start_utc = utc_at(app.model.setup.input.start_utc, period as f64 * f64::from(period_s));
    match start_utc {
        _ if period == newest => "now".into(),
        Some(utc) if (60..=3600).contains(&period_s) => utc.strftime("%H:%M").to_string(),
        _ => format!("-{}", brief((newest - period) as f64 * f64::from(period_s))),
    }
}

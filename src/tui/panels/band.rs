//! The spectrum over the ruler over the waterfall, with a tag on each station.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};

use super::canvas::{Canvas, below, indented, part};
use super::ruler::{self, Labels};
use super::scale::{CONTRAST, Scale};
use super::{GUTTER, spectrum, waterfall};
use crate::text::time::brief;
use crate::text::units::Megahertz;
use crate::tui::app::App;
use crate::tui::axis::Axis;
use crate::tui::model::{Over, ROW_S};
use crate::tui::{theme, words};

pub fn draw(canvas: &mut Canvas, app: &App, area: Rect) {
    let axis = app.viewport.axis(&app.model.dial);
    let scale = Scale::new(app, &axis);
    let title = format!("{:.3} – {:.3} MHz", Megahertz(axis.low_hz), Megahertz(axis.low_hz + axis.span_hz()));
    let selected = &app.model.dial.spots[app.selected];
    let inside = canvas.frame(area, &title, &super::station::title(selected));
    let [tags, plot, ruler, falls] =
        Layout::vertical([Length(1), Length((inside.height / 4).min(10)), Length(ruler::height(&axis)), Fill(1)])
            .areas(inside);
    ruler::make_clickable(canvas, app, &axis, indented(inside, GUTTER));
    ruler::backdrop(canvas, app, &axis, indented(tags.union(plot), GUTTER));
    spectrum::draw(canvas, app, &axis, &scale, plot);
    draw_tags(canvas, app, &axis, indented(part(inside, 0, 0, usize::MAX, 2), GUTTER));
    canvas.text(tags, " dBFS".fg(theme::DIM));
    ruler::draw(canvas, app, &axis, indented(ruler, GUTTER));
    waterfall::draw(canvas, app, &axis, &scale, falls);

    draw_legend(canvas, app, &scale, below(area, usize::from(area.height).saturating_sub(1)));
}

/// The gravest and strongest stations get their tags first.
fn draw_tags(canvas: &mut Canvas, app: &App, axis: &Axis, area: Rect) {
    let mut stations: Vec<&Over> = app.model.on_air.iter().collect();
    stations.sort_by(|a, b| {
        let (a, b) = (&a.transmission, &b.transmission);
        b.verdict().cmp(&a.verdict()).then(b.power_dbfs.total_cmp(&a.power_dbfs))
    });
    // An over stays listed for a moment after it ends, when the answer may already be on.
    let mut tagged = Vec::new();
    stations.retain(|over| {
        let tag = (over.spot, over.transmission.mode);
        let is_new = over.transmission.co_channel == Some(true) || !tagged.contains(&tag);
        tagged.push(tag);
        is_new
    });
    let mut labels = Labels::new(area);
    for over in stations {
        let (station, mode) = (&over.transmission, words::mode(over.transmission.mode));
        let (text, style) = if over.is_flagged() {
            (format!("{}{mode}", words::sign(station.verdict())), theme::badge(theme::verdict_color(station.verdict())))
        } else {
            (mode.into(), Style::new().fg(theme::mode_color(station.mode)).bold())
        };
        let (column, text) = match axis.column(station.frequency_hz) {
            Some(column) => (column, text),
            None if station.frequency_hz < axis.low_hz => (0, format!("◀{text}")),
            None => (axis.columns, format!("{text}▶")),
        };
        labels.set(canvas, over.spot, column, &[0, 1], Span::styled(text, style));
    }
}

/// In the lower border: the state of the time axis, and the colours with their levels.
fn draw_legend(canvas: &mut Canvas, app: &App, scale: &Scale, border: Rect) {
    let area = part(border, 1, 0, usize::from(border.width).saturating_sub(2), 1);
    let row_s = 2.0 * app.rows_per_line() as f64 * ROW_S;
    let mut notes = vec![format!(" {} a row ", brief(row_s)).fg(theme::DIM)];
    notes.extend(app.peak_hold.then(|| "· peak hold ".fg(theme::TEXT)));
    notes.extend(app.frozen_row.map(|_| Span::styled(" HELD: Space goes on ", theme::badge(theme::WARNING))));
    let rest = canvas.pieces(area, [(Line::from(notes), None)]);

    let (steps, swatches) = if rest.width >= 100 { (4, 6) } else { (1, 12) };
    let label = |step: usize| {
        let level_dbfs = scale.low_dbfs + (scale.high_dbfs - scale.low_dbfs) * step as f32 / steps as f32;
        format!(" {level_dbfs:.0} ").fg(theme::DIM)
    };
    let mut legend = Vec::new();
    for index in 0..steps * swatches {
        let share = ((index as f32 + 0.5) / (steps * swatches) as f32).powf(CONTRAST);
        let symbol = if canvas.theme.has_half_blocks() { '■' } else { canvas.theme.shade(share) };
        legend.extend((index % swatches == 0).then(|| label(index / swatches)));
        legend.push(symbol.to_string().fg(theme::heat(share)));
    }
    let legend = Line::from_iter(legend.into_iter().chain([label(steps), "dBFS ".fg(theme::DIM)]));
    if legend.width() <= rest.width.into() {
        canvas.text(rest, legend.right_aligned());
    }
}

//! Where a recording has got to, with its findings marked along the way.

use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};

use super::canvas::{Canvas, part};
use crate::text::time::elapsed;
use crate::tui::app::App;
use crate::tui::keys::Action;
use crate::tui::{theme, words};

pub fn draw(canvas: &mut Canvas, app: &App, area: Rect) {
    let (transport, input) = (&app.transport, &app.model.setup.input);
    let (Some(playback), Some(end_s)) = (&transport.playback, input.end_s) else { return };
    let state = playback.state();
    let (label, color) = match (state.at_end, transport.paused) {
        (true, _) => ("END".into(), theme::WARNING),
        (_, true) => ("PAUSED".into(), theme::WARNING),
        _ => (format!("▶ {}×", transport.speed()), theme::ACCENT),
    };
    let length = elapsed(end_s);
    let times = format!(" {:>1$} / {length} ", elapsed(state.position_s), length.len());
    let button = Line::from(Span::styled(format!("{label:^8}"), theme::badge(color)));
    let rest = canvas.pieces(area, [(button, Some(Action::Pause)), (times.fg(theme::TEXT).into(), None)]);

    let track = part(rest, 0, 0, usize::from(rest.width).saturating_sub(1), 1);
    let column_s = (end_s - input.start_s) / f64::from(track.width);
    let column_at = |time_s: f64| (((time_s - input.start_s) / column_s) as u16).min(track.width.saturating_sub(1));
    let playhead = column_at(state.position_s);
    let mut gravest = vec![None; track.width.into()];
    for mark in &state.marks {
        if let Some(verdict) = gravest.get_mut(usize::from(column_at(mark.start_s))) {
            *verdict = Some(mark.verdict).max(*verdict);
        }
    }
    for (x, verdict) in (0..track.width).zip(gravest) {
        let cell = part(track, x.into(), 0, 1, 1);
        let span = match verdict {
            _ if x == playhead => "●".fg(theme::TEXT),
            Some(_) => words::sign(verdict).fg(theme::verdict_color(verdict)).bold(),
            None if x < playhead => "━".fg(theme::ACCENT),
            None => "─".fg(theme::BORDER),
        };
        canvas.text(cell, span);
        canvas.on_click(cell, Action::SeekTo(input.start_s + f64::from(x) * column_s));
    }
}

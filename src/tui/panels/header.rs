//! The top line: the views and the time.

use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};

use super::canvas::Canvas;
use crate::tui::app::App;
use crate::tui::keys::{Action, Tab};
use crate::tui::{theme, words};

/// Below this width only the view that is shown has its name written out.
const ALL_NAMES_WIDTH: u16 = 72;
/// Below this the views' names leave room for the time only without the program's.
const ROOMY_WIDTH: u16 = 88;

pub fn draw(canvas: &mut Canvas, app: &App, area: Rect) {
    canvas.tint(area, theme::RAISED);

    let tabs = Tab::ALL.into_iter().zip(1..).map(|(tab, number)| {
        let line = if tab == app.tab && !app.help {
            Line::from(Span::styled(format!(" {number} {tab:?} "), theme::badge(theme::ACCENT)))
        } else if area.width >= ALL_NAMES_WIDTH {
            Line::from(vec![format!(" {number} ").fg(theme::ACCENT), format!("{tab:?} ").fg(theme::DIM)])
        } else {
            Line::from(format!(" {number} ").fg(theme::ACCENT))
        };
        (line, Some(Action::Show(tab)))
    });
    let has_room = !(ALL_NAMES_WIDTH..ROOMY_WIDTH).contains(&area.width);
    let rest = canvas.pieces(area, has_room.then(|| (Line::from(" cbmon ".bold()), None)).into_iter().chain(tabs));

    let input = &app.model.setup.input;
    let clock = words::clock(input, app.model.now.time_s);
    let with_zone = format!("{clock}{} ", if input.start_utc.is_some() { " UTC" } else { "" });
    if let Some(clock) = [with_zone, clock].into_iter().find(|clock| clock.len() <= rest.width.into()) {
        canvas.text(rest, Line::from(clock).right_aligned());
    }
}

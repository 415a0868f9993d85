//! The bottom line, with the keys that matter in this view, and notices above it.

use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::text::Line;
use ratatui::widgets::{Clear, Widget};

use super::canvas::{Canvas, below, indented, part};
use crate::audio::Target;
use crate::station::log::Decision;
use crate::text::wrap::wrapped;
use crate::tui::app::App;
use crate::tui::keys::{Action, Tab};
use crate::tui::theme;

const MOST_NOTICE_ROWS: usize = 3;

type Hint = (&'static str, &'static str, Action);

/// The most useful first, since those that do not fit are left out.
fn hints(app: &App) -> Vec<Hint> {
    let hears_selected = app.listening.target == Target::Spot(app.selected);
    let channel = ("←→", "channel", Action::Across(1));
    let listen = ("Enter", if hears_selected { "mute" } else { "listen" }, Action::Enter);
    let scan = ("s", if app.listening.target == Target::Scan { "stop scan" } else { "scan" }, Action::Scan);
    let active = ("a", "next active", Action::NextActive);
    let again = ("r", "again", Action::PlayAgain);
    let catch_up = ("R", if app.replay.caught_up_to.is_some() { "end catch-up" } else { "catch up" }, Action::CatchUp);
    let zoom = ("+-", "zoom", Action::Zoom(1));
    let time_scale = ("t", "time scale", Action::StepTimeScale(1));
    let scroll = ("↑↓", "scroll", Action::Down(1));
    let halted = app.frozen_row.is_some() || app.transport.paused || app.transport.at_end();
    let pause = ("Space", if halted { "go on" } else { "pause" }, Action::Pause);
    let (mut hints, more) = match app.tab {
        _ if app.help => return vec![("Esc", "close", Action::Back), scroll],
        _ if app.draft.is_some() => {
            let other =
                app.draft.iter().filter(|draft| draft.has_choice()).map(|_| ("Tab", "other finding", Action::Back));
            return [("Enter", "log it", Action::Enter), ("Esc", "cancel", Action::Back)]
                .into_iter()
                .chain(other)
                .collect();
        }
        _ if app.sets.wish.is_some() => {
            return vec![("Enter", "do it", Action::Enter), ("Esc", "cancel", Action::Back)];
        }
        _ if app.typing => {
            return vec![("Enter", "keep the search", Action::Show(Tab::Findings)), ("Esc", "clear it", Action::Back)];
        }
        Tab::Band => (
            vec![channel, listen],
            vec![
                again,
                zoom,
                pause,
                scan,
                catch_up,
                active,
                ("↑↓", "scroll back", Action::Down(1)),
                time_scale,
                ("p", "peak hold", Action::PeakHold),
            ],
        ),
        Tab::Channels => (
            vec![("←↑↓→", "channel", Action::Down(1)), listen],
            vec![scan, ("*", "priority", Action::Priority), ("x", "lock out", Action::LockOut), active],
        ),
        Tab::Meter => (vec![channel, listen], vec![again, active, scan, catch_up]),
        Tab::Findings => (
            vec![
                ("↑↓", "choose", Action::Down(1)),
                ("r", "play", Action::PlayAgain),
                ("y", "confirm", Action::Decide(Decision::Confirmed)),
                ("d", "dismiss", Action::Decide(Decision::Dismissed)),
                ("f", "filter", Action::NextFilter),
            ],
            vec![
                ("Enter", "go to", Action::Enter),
                ("/", "search", Action::Search),
                ("c", "one channel", Action::OnlySelected),
                ("b", "bell", Action::Bell),
            ],
        ),
        Tab::Occupancy => (vec![channel, time_scale], vec![scroll, zoom]),
        Tab::Sets => (
            vec![
                ("↑↓", "choose", Action::Down(1)),
                ("←→", "over", Action::Across(1)),
                ("e", "name", Action::NameSet),
                ("M", if app.sets.other().is_some() { "merge" } else { "compare" }, Action::MergeSets),
                ("S", "split", Action::SplitSet),
            ],
            Vec::new(),
        ),
        Tab::Status => (vec![scroll], Vec::new()),
    };
    if app.listening.target != Target::Nothing {
        hints.extend([
            ("vV", "volume", Action::Volume(1)),
            ("m", "mode", Action::NextMode),
            ("u", "squelch", Action::NextSquelch),
        ]);
    }
    if app.transport.playback.is_some() {
        hints.extend([(",.", "seek", Action::SkipSeconds(5.0)), ("n", "next finding", Action::NextFinding)]);
    }
    hints.extend(more);
    hints.push(if app.is_radio() { ("gG", "gain", Action::Gain(1)) } else { ("[]", "speed", Action::StepSpeed(1)) });
    hints
}

pub fn draw(canvas: &mut Canvas, app: &App, area: Rect) {
    canvas.tint(area, theme::RAISED);
    let gap = if area.width >= 120 { "  " } else { " " };
    let piece = |(key, meaning, action): Hint| {
        let spans = vec![format!(" {key}").fg(theme::ACCENT).bold(), format!(" {meaning}{gap}").fg(theme::DIM)];
        (Line::from(spans), Some(action))
    };
    let always = [("?", "help", Action::Help), ("q", "quit", Action::Quit)].map(piece);
    let room = usize::from(area.width).saturating_sub(always.iter().map(|(line, _)| line.width()).sum());
    canvas.pieces(part(area, 0, 0, room, 1), hints(app).into_iter().map(piece));
    if !app.typing && app.prompt().is_none() {
        canvas.pieces(indented(area, room), always);
    }
}

/// Lies over the last rows of `body`, so that nothing moves when it comes and goes.
pub fn draw_notice(canvas: &mut Canvas, app: &App, body: Rect) {
    let (text, color) = match (&app.notice, &app.model.trouble) {
        _ if app.prompt().is_some() => (app.prompt().unwrap_or_default(), theme::ACCENT),
        (Some(notice), _) => (notice.text.clone(), theme::WARNING),
        (None, Some(cause)) => {
            (format!("The radio is lost, and cbmon keeps trying to get it back: {cause}"), theme::DANGER)
        }
        (None, None) => return,
    };
    let mut lines = wrapped(&text, usize::from(body.width).saturating_sub(4));
    if lines.len() > MOST_NOTICE_ROWS {
        lines.truncate(MOST_NOTICE_ROWS - 1);
        lines.push("… The Status view (6) has the rest.".into());
    }
    let area = below(body, usize::from(body.height).saturating_sub(lines.len()));
    Clear.render(area, canvas.buffer);
    canvas.tint(area, theme::RAISED);
    canvas.lines(area, lines.into_iter().map(|line| Line::from(format!(" ┃ {line}").fg(color))));
    canvas.on_click(area, Action::Show(Tab::Status));
}

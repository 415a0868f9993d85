//! The transmitters, and of the chosen one its key-ups, findings and overs.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::{Color, Stylize};
use ratatui::text::{Line, Span};

use super::canvas::{Canvas, row};
use super::{key_ups, pieces};
use crate::rules::Transmission;
use crate::station::hunt::Dossier;
use crate::text::one_line;
use crate::text::time::{brief, elapsed};
use crate::text::words::counted;
use crate::text::wrap::wrapped;
use crate::tui::app::App;
use crate::tui::keys::Action;
use crate::tui::theme;
use crate::tui::words::{self};

const NONE: &str = "No over has a transmitter yet. Only FM and AM with a clear key-up get one.";

pub fn draw(canvas: &mut Canvas, app: &App, area: Rect) {
    let sets = &app.sets;
    let Some(chosen) = sets.chosen() else {
        let inside = canvas.frame(area, "Transmitters", "");
        let usual = if sets.is_being_read() { "Reading the log…" } else { NONE };
        return canvas.placeholder(inside, sets.fault.as_deref().unwrap_or(usual));
    };
    let [left, right] = Layout::horizontal([Length((area.width * 3 / 8).min(46)), Fill(1)]).areas(area);
    let inside = canvas.frame(left, "Transmitters", "overs");
    for (y, index) in in_sight(sets.index(), sets.all.len(), inside).enumerate() {
        let (it, line) = (&sets.all[index], row(inside, y));
        if index == sets.index() {
            canvas.tint(line, theme::SELECTION);
        }
        canvas.text(line, entry(it, index == sets.index(), sets.marked == Some(it.transmitter_id), inside.width));
        canvas.on_click(line, Action::ChooseSet(it.transmitter_id));
    }
    draw_chosen(canvas, app, chosen, right);
}

/// The indices that fit, with the chosen one near the middle.
fn in_sight(chosen: usize, count: usize, area: Rect) -> std::ops::Range<usize> {
    let height = usize::from(area.height);
    let first = chosen.saturating_sub(height / 2).min(count.saturating_sub(height));
    first..count.min(first + height)
}

fn entry(it: &Dossier, is_chosen: bool, is_marked: bool, width: u16) -> Line<'static> {
    let name = it.name.clone().unwrap_or_else(|| format!("on {}", it.channels.join(", ")));
    let room = usize::from(width).saturating_sub(13);
    Line::from(vec![
        pieces::pointer(is_chosen),
        words::sign(it.verdict()).fg(theme::verdict_color(it.verdict())).bold(),
        format!("{:>4}", it.transmitter_id).bold(),
        if is_marked { "★" } else { " " }.fg(theme::WARNING),
        format!("{:room$.room$}", one_line(&name)).fg(if it.name.is_some() { theme::TEXT } else { theme::DIM }),
        format!("{:>5}", it.overs).fg(theme::DIM),
    ])
}

fn draw_chosen(canvas: &mut Canvas, app: &App, it: &Dossier, area: Rect) {
    let inside = canvas.padded_frame(area, &one_line(&it.title()), "consistent with one set");
    let (other, over) = (app.sets.other(), app.sets.chosen_over());
    let mut sentences: Vec<(String, Color)> = vec![(it.marks.clone(), theme::TEXT)];
    sentences.extend(other.map(|other| (format!("★ {}: {}", other.title(), other.marks), theme::WARNING)));
    sentences.extend(it.findings.iter().map(|tally| {
        let kind = tally.kind.name().replace('_', " ");
        (
            format!("{}: {kind}, in {}", tally.verdict.name(), counted(tally.overs, "over")),
            theme::verdict_color(Some(tally.verdict)),
        )
    }));
    sentences.extend(it.edits.last().map(|edit| (edit.clone(), theme::DIM)));
    let paragraph = |(text, color): (String, Color)| {
        wrapped(&one_line(&text), inside.width.into()).into_iter().map(move |line| Line::from(line.fg(color)))
    };
    let lines: Vec<_> = sentences.into_iter().flat_map(paragraph).collect();
    let [plot, text, list] = Layout::vertical([Fill(3), Length(lines.len() as u16), Fill(2)]).areas(inside);
    canvas.lines(text, lines);

    let trace = |over: &Transmission| Some(over.sighting.as_ref()?.clear_trace());
    let mut traces: Vec<_> = it.key_ups.iter().map(|trace| (trace.clone(), theme::ACCENT)).collect();
    traces.extend(other.into_iter().flat_map(|other| &other.key_ups).map(|trace| (trace.clone(), theme::WARNING)));
    traces.extend(over.and_then(|over| trace(&over.1)).map(|trace| (trace, theme::TEXT)));
    key_ups::draw(canvas, &traces, plot);

    let newest_first: Vec<_> = it.transmissions.iter().rev().collect();
    let chosen = newest_first.iter().position(|it| Some(it.0) == over.map(|over| over.0)).unwrap_or(0);
    let listed = in_sight(chosen, newest_first.len(), list);
    canvas.lines(list, listed.map(|index| over_line(newest_first[index], index == chosen)));
}

fn over_line((number, over): &(i64, Transmission), is_chosen: bool) -> Line<'static> {
    let start = over.start_utc.map_or(elapsed(over.start_s), |start| start.strftime("%d %b %T").to_string());
    let kinds: Vec<_> = over.findings.iter().map(|finding| finding.kind.name().replace('_', " ")).collect();
    let spans: [Span; 6] = [
        pieces::pointer(is_chosen),
        format!("{number:>4} {start} ").fg(if is_chosen { theme::TEXT } else { theme::DIM }),
        format!("{:>3} ", one_line(over.label.as_deref().unwrap_or("-"))).bold(),
        words::mode(over.mode).fg(theme::mode_color(over.mode)),
        format!(" {:>6} ", brief(over.end_s - over.start_s)).fg(theme::DIM),
        kinds.join(", ").fg(theme::verdict_color(over.verdict())),
    ];
    Line::from(Vec::from(spans))
}

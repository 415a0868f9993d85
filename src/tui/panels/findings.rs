//! Findings and history, newest first.

use std::collections::HashMap;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};

use super::canvas::{Canvas, below, part, row};
use super::{pieces, station};
use crate::rules::Finding;
use crate::text::one_line;
use crate::text::words::counted;
use crate::text::wrap::wrapped;
use crate::tui::app::App;
use crate::tui::keys::Action;
use crate::tui::model::Over;
use crate::tui::theme;
use crate::tui::words::{self};

/// From this height on, the small panel has room for each finding's sentence.
const SENTENCES_HEIGHT: u16 = 8;
const METERS_WIDTH: u16 = 46;

fn title(app: &App) -> String {
    let mut title = app.filter.name().to_owned();
    if app.filter.only_selected {
        title += &format!(" on {}", app.model.dial.spots[app.selected].name());
    }
    if app.typing || !app.filter.search.is_empty() {
        title += &format!(" /{}{}", app.filter.search, if app.typing { "█" } else { "" });
    }
    title
}

fn tally(app: &App) -> String {
    let totals = app.model.totals();
    format!("{} · {}", counted(totals.violations, "violation"), counted(totals.suspects, "suspect"))
}

fn nothing_listed(app: &App) -> &'static str {
    let unfiltered = !app.filter.only_selected && app.filter.search.is_empty();
    if unfiltered { "None so far." } else { "Nothing passes this filter." }
}

fn gravest_first(over: &Over) -> Vec<&Finding> {
    let mut findings: Vec<_> = over.transmission.findings.iter().collect();
    findings.sort_by_key(|finding| std::cmp::Reverse(finding.verdict));
    findings
}

/// What was found, in two or three words for each finding.
fn kinds(over: &Over) -> Span<'static> {
    let kinds: Vec<_> = gravest_first(over).iter().map(|finding| finding.kind.name().replace('_', " ")).collect();
    kinds.join(", ").fg(theme::verdict_color(over.transmission.verdict()))
}

/// The sign, the time, the channel and the mode.
fn lead(app: &App, over: &Over) -> Vec<Span<'static>> {
    let time = words::clock(&app.model.setup.input, over.transmission.start_s);
    let place = app.model.dial.spots[over.spot].short_name();
    vec![
        pieces::sign(over),
        format!(" {time} ").fg(theme::DIM),
        format!("{place:>3} ").bold(),
        pieces::mode(over),
        " ".into(),
    ]
}

/// Overs that repeat a newer one's findings on its channel are folded into it, with their number.
fn folded(overs: Vec<&Over>) -> Vec<(&Over, usize)> {
    let found =
        |over: &Over| over.transmission.findings.iter().map(|found| (found.kind, found.verdict)).collect::<Vec<_>>();
    let (mut groups, mut places) = (Vec::new(), HashMap::new());
    for over in overs {
        let place = *places.entry((over.spot, over.transmission.mode, found(over))).or_insert(groups.len());
        if place == groups.len() {
            groups.push((over, 0));
        }
        groups[place].1 += 1;
    }
    groups
}

/// The newest few, beside the band.
pub fn draw_latest(canvas: &mut Canvas, app: &App, area: Rect) {
    let mut rest = canvas.padded_frame(area, &title(app), &tally(app));
    let (overs, _) = app.listed();
    if overs.is_empty() {
        return canvas.placeholder(rest, nothing_listed(app));
    }
    let with_sentences = rest.height >= SENTENCES_HEIGHT;
    for (over, count) in folded(overs).into_iter().take(rest.height.into()) {
        let mut first = Line::from(lead(app, over));
        first.push_span(kinds(over));
        if count > 1 {
            first.push_span(format!(" ({count})").fg(theme::DIM));
        }
        if over.on_air {
            let room = first.width() + 10 <= rest.width.into();
            first.push_span(if room { "  ● on air" } else { " ●" }.fg(theme::GOOD));
        }
        let mut lines = vec![first];
        if let Some(finding) = gravest_first(over).first().filter(|_| with_sentences) {
            let sentence = wrapped(&one_line(&finding.message), usize::from(rest.width).saturating_sub(2));
            lines.extend(sentence.into_iter().map(|line| Line::from(format!("  {line}").fg(theme::DIM))));
        }
        let height = lines.len();
        canvas.on_click(part(rest, 0, 0, usize::MAX, height), Action::Inspect(over.transmission.id));
        canvas.lines(rest, lines);
        rest = below(rest, height);
    }
}

pub fn draw_view(canvas: &mut Canvas, app: &App, area: Rect) {
    let (overs, chosen) = app.listed();
    let detail_rows = if overs.is_empty() { 0 } else { (area.height * 2 / 5 + 1).min(14) };
    let [upper, lower] = Layout::vertical([Fill(1), Length(detail_rows)]).areas(area);
    let inside = canvas.frame(upper, &title(app), &tally(app));
    let Some(inspected) = overs.get(chosen) else { return canvas.placeholder(inside, nothing_listed(app)) };
    let height = usize::from(inside.height);
    let first = chosen.saturating_sub(height / 2).min(overs.len().saturating_sub(height));
    for (index, over) in overs.iter().enumerate().skip(first).take(height) {
        let line = row(inside, index - first);
        if index == chosen {
            canvas.tint(line, theme::SELECTION);
        }
        canvas.text(line, entry(app, over, index == chosen, inside.width));
        canvas.on_click(line, Action::Inspect(over.transmission.id));
    }
    draw_detail(canvas, app, inspected, &format!("{} of {}", chosen + 1, overs.len()), lower);
}

fn entry(app: &App, over: &Over, chosen: bool, width: u16) -> Line<'static> {
    let (station, verdict) = (&over.transmission, over.transmission.verdict());
    let mut spans = vec![pieces::pointer(chosen)];
    spans.extend(lead(app, over));
    let padding = 6usize.saturating_sub(app.model.dial.spots[over.spot].short_name().chars().count().max(3));
    spans.insert(3, " ".repeat(padding).into());
    spans.extend([pieces::duration(over), format!(" {:4.0} dBFS  ", station.power_dbfs).into()]);
    if let Some(finding) = gravest_first(over).first() {
        spans.extend([format!("{:10}", finding.verdict.name()).fg(theme::verdict_color(verdict)).bold(), kinds(over)]);
        if width >= 120 {
            let padding = 18usize.saturating_sub(kinds(over).width());
            spans.push(format!("{:padding$}  {}", "", one_line(&finding.message)).fg(theme::DIM));
        }
    } else {
        let remarks: Vec<_> = [station.content(), words::tone(station)].into_iter().flatten().collect();
        spans.push(remarks.join(", ").fg(theme::DIM));
    }
    Line::from(spans)
}

fn draw_detail(canvas: &mut Canvas, app: &App, over: &Over, place: &str, area: Rect) {
    let inside = canvas.padded_frame(area, &station::title(&app.model.dial.spots[over.spot]), place);
    let findings = gravest_first(over);
    let meters_width = match inside.width {
        _ if findings.is_empty() => inside.width,
        110.. => METERS_WIDTH,
        _ => 0,
    };
    let [meters, text] = Layout::horizontal([Length(meters_width), Fill(1)]).spacing(meters_width.min(3)).areas(inside);
    canvas.lines(meters, station::meters(app, over, METERS_WIDTH.min(meters.width).into()));
    let width = usize::from(text.width).min(110);
    let paragraph =
        |text: &str, color| wrapped(&one_line(text), width).into_iter().map(move |line| Line::from(line.fg(color)));
    let mut lines = Vec::new();
    for finding in &findings {
        let heading = format!("{}: {}", finding.verdict.name(), finding.kind.name().replace('_', " "));
        lines.push(Line::from(heading.fg(theme::verdict_color(Some(finding.verdict))).bold()));
        let decisions = app.decisions.iter().filter(|known| known.id == over.transmission.id);
        let standing = decisions.flat_map(|known| &known.reviews).rfind(|(kind, _)| *kind == finding.kind);
        lines.extend(standing.into_iter().flat_map(|(_, review)| paragraph(&review.sentence(), theme::ACCENT)));
        lines.extend(paragraph(&finding.message, theme::TEXT));
        lines.extend(paragraph(&format!("Rule: {}", finding.rule), theme::DIM));
    }
    canvas.lines(text, lines);
}

//! The state of the input: a bar that is always shown, and a view that has all of it.

use ratatui::layout::Rect;
use ratatui::style::{Color, Stylize};
use ratatui::text::{Line, Span};

use super::canvas::Canvas;
use crate::audio::Target;
use crate::rules::Account;
use crate::source::InputKind;
use crate::text::one_line;
use crate::text::quantity::{frequency_text, rate_text};
use crate::text::time::elapsed;
use crate::text::units::Megahertz;
use crate::text::words::counted;
use crate::text::wrap::wrapped;
use crate::tui::app::App;
use crate::tui::keys::{Action, Tab};
use crate::tui::theme;
use crate::tui::words::{self};

/// With less than this, one more strong station would clip the converter.
const LOW_HEADROOM_DB: f32 = 6.0;
/// Interference is reported now and then while it lasts, and is named in the bar for this long after.
const INTERFERENCE_SHOWN_S: f64 = 600.0;
const HEADING_WIDTH: usize = 16;

fn alert(text: &str, color: Color) -> Line<'static> {
    Span::styled(format!(" {text} "), theme::badge(color)).into()
}

fn fact(name: &'static str, value: String, color: Color) -> Line<'static> {
    Line::from(vec![name.fg(theme::DIM), value.fg(color)])
}

fn gain(app: &App) -> Option<String> {
    let tuning = &app.model.setup.input.tuning;
    tuning.agc.then(|| "AGC".into()).or(tuning.gain_db.map(|gain_db| format!("{gain_db:.1} dB")))
}

fn source_name(app: &App, longest: usize) -> String {
    let input = &app.model.setup.input;
    let name = match input.kind {
        InputKind::Recording => input.name.rsplit('/').next().unwrap_or_default(),
        InputKind::Radio => input.tuning.device.as_deref().unwrap_or(&input.name),
        InputKind::Demo => &input.name,
    };
    let name = one_line(name);
    if name.chars().count() > longest { name.chars().take(longest - 1).chain(['…']).collect() } else { name }
}

fn replaying(app: &App) -> Option<Line<'static>> {
    let over = app.replay.over().map(|over| {
        let (heard, dial) = (&over.transmission, &app.model.dial);
        let (place, time) =
            (dial.spots[dial.spot_of(heard)].short_name(), words::clock(&app.model.setup.input, heard.start_s));
        format!("{place} {} of {time}", words::mode(heard.mode))
    });
    let text = match (over, app.replay.caught_up_to) {
        (None, None) => return None,
        (None, Some(_)) => "caught up".into(),
        (Some(over), None) => format!("replay {over}"),
        (Some(over), Some(_)) => format!("{over}, {} waiting", app.replay.waiting),
    };
    Some(alert(&format!("♪ {text}"), theme::ACCENT))
}

fn listening(app: &App) -> Option<Line<'static>> {
    let name = |spot: usize| app.model.dial.spots[spot].short_name();
    let heard = app.model.now.heard.map(|heard| format!("{} {}", name(heard.spot), words::mode(heard.mode)));
    let text = match (app.listening.target, heard) {
        (Target::Nothing, _) => return None,
        _ if app.listening.muted => "muted".into(),
        (Target::Scan, Some(heard)) => format!("scan {heard}"),
        (Target::Scan, None) => "scanning".into(),
        (Target::Spot(_), Some(heard)) => heard,
        (Target::Spot(spot), None) => format!("{} quiet", name(spot)),
    };
    Some(alert(&format!("♪ {text}"), theme::GOOD))
}

/// What does not fit is left out from the end, so the gravest comes first.
pub fn draw_bar(canvas: &mut Canvas, app: &App, area: Rect) {
    let (model, wide) = (&app.model, area.width >= 120);
    let headroom =
        model.headroom_db().filter(|_| !model.is_overloaded() && model.trouble.is_none()).map(|headroom_db| {
            let color = if headroom_db < LOW_HEADROOM_DB { theme::WARNING } else { theme::TEXT };
            fact("headroom ", format!("{headroom_db:.0} dB"), color)
        });
    let calibration = if model.is_calibrated() { "calibrated".fg(theme::GOOD) } else { "uncalibrated".fg(theme::DIM) };
    let interfered =
        model.interference.last().is_some_and(|last| (model.now.time_s - last.end_s).abs() < INTERFERENCE_SHOWN_S);
    let speed = &app.transport;
    let pace = speed.paused.then(|| "PAUSED".into()).or((!speed.is_real_time()).then(|| format!("{}×", speed.speed())));
    let pieces = [
        model.trouble.as_ref().map(|_| alert("RECONNECTING", theme::DANGER)),
        model.is_overloaded().then(|| alert("OVERLOAD", theme::DANGER)),
        pace.filter(|_| speed.playback.is_none()).map(|pace| alert(&pace, theme::WARNING)),
        replaying(app).or_else(|| listening(app)),
        (model.gaps > 0).then(|| counted(model.gaps, "gap").fg(theme::WARNING).into()),
        interfered.then(|| "interference".fg(theme::WARNING).into()),
        Some(source_name(app, if wide { 48 } else { 16 }).bold().into()),
        gain(app).map(|gain| fact("gain ", gain, theme::TEXT)),
        headroom,
        Some(fact("plan ", one_line(&model.setup.settings.plan), theme::TEXT)),
        Some(calibration.into()),
        wide.then(|| fact("rate ", rate_text(model.setup.input.tuning.sample_rate_hz), theme::TEXT)),
        app.bell.then(|| "bell".fg(theme::DIM).into()),
    ];
    let spaced = pieces.into_iter().flatten().enumerate().map(|(index, mut line): (_, Line)| {
        line.spans.insert(
            0,
            if index == 0 {
                " "
            } else if wide {
                "  ·  "
            } else {
                "  "
            }
            .fg(theme::BORDER),
        );
        (line, Some(Action::Show(Tab::Status)))
    });
    canvas.pieces(area, spaced);
}

pub fn draw_view(canvas: &mut Canvas, app: &App, area: Rect) {
    let inside = canvas.padded_frame(area, "Status", concat!("cbmon ", env!("CARGO_PKG_VERSION")));
    let mut lines = Vec::new();
    for section in [
        input_facts(app),
        interference(app),
        app.model.setup.settings.description.clone(),
        run_facts(app),
        messages(app),
    ] {
        for (heading, text) in &section {
            let heading = one_line(heading);
            let indent = HEADING_WIDTH.max(heading.chars().count() + 1);
            let texts = wrapped(&one_line(text), usize::from(inside.width).saturating_sub(indent).min(110));
            for (index, text) in texts.into_iter().enumerate() {
                let heading = if index == 0 { &heading } else { "" };
                lines.push(Line::from(vec![format!("{heading:indent$}").fg(theme::DIM), text.into()]));
            }
        }
        lines.extend((!section.is_empty()).then(Line::default));
    }
    lines.pop();
    canvas.scrolled(inside, lines, app.scroll);
}

fn input_facts(app: &App) -> Vec<(String, String)> {
    let (model, input) = (&app.model, &app.model.setup.input);
    let (rate, center) = (rate_text(input.tuning.sample_rate_hz), frequency_text(input.tuning.center_hz));
    let observed = model.now.observed_hz.as_ref();
    let headroom = model.headroom_db().map(|headroom_db| format!("{headroom_db:.0} dB below clipping"));
    let facts = [
        ("Source", Some(input.name.clone())),
        ("Page", app.station.announcement.clone()),
        ("Lost", model.trouble.clone()),
        ("Device", input.tuning.device.clone()),
        ("Samples", Some(format!("{} at {rate}, centred on {center}", input.format))),
        ("Watching", observed.map(|hz| format!("{:.3} to {:.3} MHz", Megahertz(*hz.start()), Megahertz(*hz.end())))),
        ("Gain", gain(app)),
        ("Headroom", model.is_overloaded().then(|| "none: the converter is clipping".into()).or(headroom)),
    ];
    let facts = facts.into_iter().filter_map(|(heading, text)| Some((heading.into(), text?)));
    facts.chain(input.provenance.iter().map(|line| (String::new(), line.clone()))).collect()
}

fn interference(app: &App) -> Vec<(String, String)> {
    let lines = app.model.interference.iter().rev().map(|artefact| {
        let last = words::clock(&app.model.setup.input, artefact.end_s);
        ("Interference".into(), format!("{} (last at {last})", artefact.description.as_deref().unwrap_or_default()))
    });
    lines.collect()
}

fn run_facts(app: &App) -> Vec<(String, String)> {
    let model = &app.model;
    let observed = format!(
        "{}, with {} and {}",
        elapsed(model.occupancy.observed_s),
        counted(model.totals().transmissions, "transmission"),
        counted(model.gaps, "gap")
    );
    let facts = [("Observed".into(), observed), ("Sound".into(), words::sound_settings(&app.listening))];
    facts.into_iter().chain(Account(&model.judge).notes().into_iter().map(|note| ("Note".into(), note))).collect()
}

fn messages(app: &App) -> Vec<(String, String)> {
    let newest_first = app.model.messages.iter().rev();
    newest_first.map(|message| (words::clock(&app.model.setup.input, message.time_s), message.text.clone())).collect()
}

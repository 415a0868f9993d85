//! The selected channel: its latest station's meters against their limits, and its recent overs.

use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};

use super::canvas::{Canvas, bar};
use super::pieces;
use crate::dial::{Spot, Use};
use crate::rules::Kind;
use crate::text::time::brief;
use crate::text::units::{Megahertz, watts};
use crate::text::words::mode_name;
use crate::tui::app::App;
use crate::tui::model::Over;
use crate::tui::{theme, words};

const NAME_WIDTH: usize = 10;
const VALUE_WIDTH: usize = 9;
const LIMIT_WIDTH: usize = 12;
/// From this width on, a recent over has room for dBFS beside its e.r.p.
const BOTH_LEVELS_WIDTH: u16 = 40;
/// The limit stands this far along a gauge, so that an excess has room to show.
const LIMIT_PLACE: f64 = 0.7;

pub fn title(spot: &Spot) -> String {
    let frequency = format!("{:.3} MHz", Megahertz(spot.frequency_hz));
    match spot.usage {
        Use::Channel => format!("Channel {} · {frequency}", spot.label),
        Use::Excluded => format!("Excluded {} · {frequency}", spot.label),
        Use::Outside => format!("No channel · {frequency}"),
    }
}

pub fn draw(canvas: &mut Canvas, app: &App, area: Rect) {
    let (model, spot) = (&app.model, &app.model.dial.spots[app.selected]);
    let inside = canvas.padded_frame(area, &title(spot), spot.purpose.as_deref().unwrap_or_default());
    let overs: Vec<_> = model.overs().filter(|over| over.spot == app.selected).take(inside.height.into()).collect();
    let Some(latest) = model.station_on(app.selected).or(overs.first().copied()) else {
        let unheard = model.now.observed_hz.is_some() && model.occupancy.totals()[app.selected].share().is_none();
        let text = if unheard { "The input does not reach this channel." } else { "Nobody has been heard here yet." };
        return canvas.placeholder(inside, text);
    };
    let mut lines = vec![headline(app, latest)];
    lines.extend(meters(app, latest, inside.width.into()));
    let busy = model.occupancy.totals()[app.selected].share().unwrap_or(0.0) * 100.0;
    lines.extend([
        Line::default(),
        Line::from(vec!["Recent overs".bold(), format!("  {busy:.0}% busy").fg(theme::DIM)]),
    ]);
    lines.extend(overs.iter().map(|over| recent(app, over, inside.width)));
    canvas.lines(inside, lines);
}

fn headline(app: &App, over: &Over) -> Line<'static> {
    let station = &over.transmission;
    let mode = Span::styled(format!(" {} ", mode_name(station.mode)), theme::badge(theme::mode_color(station.mode)));
    let when = if over.on_air {
        format!(" on air {}", brief(over.duration_s().round())).fg(theme::GOOD)
    } else {
        format!(" at {}", words::clock(&app.model.setup.input, station.start_s)).fg(theme::DIM)
    };
    let mut spans = vec![mode, when, format!(" · {:.0}% sure", station.confidence * 100.0).fg(theme::DIM)];
    spans.extend(station.overload.then(|| " · clipped".fg(theme::WARNING)));
    Line::from(spans)
}

struct Gauge {
    name: &'static str,
    kind: Kind,
    value: Option<f64>,
    limit: Option<f64>,
    format: fn(f64) -> String,
}

impl Gauge {
    fn line(&self, over: &Over, width: usize) -> Option<Line<'static>> {
        let value = self.value?;
        let verdict =
            over.transmission.findings.iter().find(|finding| finding.kind == self.kind).map(|found| found.verdict);
        let color = verdict.map_or(theme::GOOD, |_| theme::verdict_color(verdict));
        let reading = format!("{:VALUE_WIDTH$}", (self.format)(value));
        let mut spans = vec![name(self.name), reading.fg(verdict.map_or(theme::TEXT, |_| color))];
        if let Some(limit) = self.limit {
            let cells = width.saturating_sub(NAME_WIDTH + VALUE_WIDTH + LIMIT_WIDTH + 1);
            let mut gauge = bar(value.abs() / limit * LIMIT_PLACE, cells, |_| color);
            if let Some(mark) = gauge.get_mut((cells as f64 * LIMIT_PLACE).round() as usize) {
                *mark = "┃".fg(theme::TEXT);
            }
            let limit = (self.format)(limit).replace('+', "±");
            spans.extend(
                gauge
                    .into_iter()
                    .chain([words::sign(verdict).fg(color).bold(), format!(" max {limit}").fg(theme::DIM)]),
            );
        }
        Some(Line::from(spans))
    }
}

fn name(text: &str) -> Span<'static> {
    format!("{text:NAME_WIDTH$}").fg(theme::DIM)
}

/// Every figure that was measured for an over, one to a line.
pub fn meters(app: &App, over: &Over, width: usize) -> Vec<Line<'static>> {
    let (station, spot) = (&over.transmission, &app.model.dial.spots[over.spot]);
    let limits = app.model.judge.limits(station.frequency_hz, station.mode);
    let offset_hz = (spot.usage == Use::Channel).then_some(station.frequency_hz - spot.frequency_hz);
    let erp_w = station.erp_w.or(station.erp_at_least_w);
    let erp_name = if station.erp_w.is_some() { "e.r.p." } else { "e.r.p. ≥" };
    let gauge = |name, kind, value, limit, format| Gauge { name, kind, value, limit, format };
    let gauges = [
        gauge(erp_name, Kind::OverPower, erp_w, limits.power_w, watts as fn(f64) -> String),
        gauge("Offset", Kind::OffFrequency, offset_hz, limits.frequency_error_hz, |hz| format!("{hz:+.0} Hz")),
        gauge("Deviation", Kind::OverDeviation, station.deviation_hz, limits.deviation_hz, |hz| {
            format!("{:.1} kHz", hz / 1e3)
        }),
        gauge("Depth", Kind::OverModulation, station.am_depth, limits.am_depth, |depth| {
            format!("{:.0}%", depth * 100.0)
        }),
    ];
    let signal =
        station.power_dbm.map(|dbm| format!("{dbm:.1} dBm  {}", station.s_units.as_deref().unwrap_or_default()));
    let peak = station.pep_dbfs.filter(|_| station.mode.is_ssb()).map(|pep_dbfs| format!("{pep_dbfs:.1} dBFS"));
    let facts = [
        ("Carrier", Some(format!("{:.5} MHz", Megahertz(station.frequency_hz)))),
        ("Heard", station.content()),
        ("Level", Some(format!("{:.1} dBFS  SNR {:.0} dB", station.power_dbfs, station.snr_db))),
        ("PEP", peak),
        ("Signal", signal),
        ("Field", station.field_dbuv_m.map(|field| format!("{field:.1} dBµV/m"))),
        ("Bandwidth", station.bandwidth_hz.map(|hz| format!("{:.1} kHz", hz / 1e3))),
        ("Tone", words::tone(station)),
        ("e.r.p.", erp_w.is_none().then(|| "not judged: see view 6".into())),
    ];
    let facts = facts.into_iter().filter_map(|(heading, text)| Some(Line::from(vec![name(heading), text?.into()])));
    facts.chain(gauges.iter().filter_map(|gauge| gauge.line(over, width))).collect()
}

fn recent(app: &App, over: &Over, width: u16) -> Line<'static> {
    let station = &over.transmission;
    let erp = station.erp_w.map(watts).or(station.erp_at_least_w.map(|least_w| format!("≥{}", watts(least_w))));
    let level = (erp.is_none() || width >= BOTH_LEVELS_WIDTH).then(|| format!(" {:4.0} dBFS", station.power_dbfs));
    Line::from(vec![
        format!("{:>8} ", words::clock(&app.model.setup.input, station.start_s)).fg(theme::DIM),
        pieces::mode(over),
        pieces::duration(over),
        level.unwrap_or_default().into(),
        erp.map_or(" ".into(), |erp| format!(" {erp:>7} ").into()),
        pieces::sign(over),
    ])
}

//! The section on how the band was used: heat map, occupancy, modes and channels.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::Result;
use cbmon_dsp::Mode;

use super::chart::{Axis, Chart, FULL_WIDTH, Ink, Picture, round_step};
use super::findings::Findings;
use super::html::{Html, cells, html, table};
use super::phrases::{Clock, decibels, mode_title, percent};
use super::survey::{QUARTER_S, Survey, Traffic};
use crate::occupancy::Cell;
use crate::station::period::{DAY_S, format_utc};
use crate::text::time::duration;
use crate::text::units::megahertz;
use crate::text::words::thousands;

/// A channel's row, in the heat map's units and in its picture's pixels alike.
const ROW_HEIGHT: usize = 10;

pub fn usage(index: usize, survey: &Survey<'_>, findings: &Findings) -> Result<Html> {
    let length_s = survey.time_s.end - survey.time_s.start;
    Ok(html!(
        "<h3>Occupancy by channel and time</h3>{}{}{}<h3>Modes</h3>{}<h3>Channels</h3>{}",
        heat_map(index, survey, findings)?,
        (length_s > 2.0 * QUARTER_S).then(|| band_over_time(survey)),
        (length_s >= 2.0 * DAY_S && survey.clock == Clock::Utc).then(|| mean_day(survey)),
        mode_mix(survey),
        channel_table(survey),
    ))
}

/// The square root, so that a channel that is seldom used still shows.
fn shade(occupancy: f64) -> Ink {
    Ink::shade(if occupancy > 0.0 { occupancy.sqrt().max(0.06) } else { 0.0 })
}

fn heat_map(index: usize, survey: &Survey<'_>, findings: &Findings) -> Result<Html> {
    let (grid, rows) = (&survey.columns, survey.channels.len());
    let columns = (survey.time_s.start / grid.step_s).floor() as i64..(survey.time_s.end / grid.step_s).ceil() as i64;
    let count = (columns.end - columns.start).max(1) as usize;
    // Drawn large, since PDF viewers blur a small picture that they have to enlarge.
    let column_width = (2 * FULL_WIDTH as usize).div_ceil(count);
    let inks = (0..count * rows).map(|cell| {
        let (column, channel) = (columns.start + (cell / rows) as i64, cell % rows);
        let occupancy = grid.steps.get(&column).and_then(|cells| cells[channel].occupancy());
        (occupancy.map_or(Ink::CLEAR, shade), findings.marks.contains(&(index, column, channel)))
    });
    let inks: Vec<_> = inks.collect();
    let picture = Picture::new(count * column_width, rows * ROW_HEIGHT, |x, y| {
        let (ink, is_marked) = inks[x / column_width * rows + y / ROW_HEIGHT];
        if is_marked && (3..ROW_HEIGHT - 3).contains(&(y % ROW_HEIGHT)) { Ink::ALARM } else { ink }
    });
    let chart = Chart {
        width: FULL_WIDTH,
        height: (rows * ROW_HEIGHT) as f64,
        across: Axis::time(columns.start as f64 * grid.step_s..columns.end as f64 * grid.step_s, survey.clock),
        down: Axis { range: 0.0..rows as f64, ticks: Vec::new() },
    };
    let labels = survey.channels.iter().enumerate().map(|(row, channel)| {
        let class = if channel.slot.channel.is_some() { "down small" } else { "down small excluded" };
        html!("<text class=\"{}\" x=\"-6\" y=\"{}\">{}</text>", class, chart.y(row as f64 + 0.5), channel.slot.label)
    });
    let plot = html!("{}{}", chart.image(&picture)?, labels.collect::<Html>());
    let swatches = [0.0, 0.01, 0.1, 0.25, 0.5, 1.0].map(|occupancy| {
        let [red, green, blue] = shade(occupancy).rgb();
        let colour = format!("rgb({red},{green},{blue})");
        html!("<span><i style=\"background:{}\"></i>{}%</span>", colour, occupancy * 100.0)
    });
    Ok(html!(
        "<figure>{}<div class=legend>{}<span><i class=mark></i>violation</span>\
         <span><i class=hatch></i>not observed</span></div><figcaption>The share of each {} in which a channel was \
         in use. Channels in red are excluded from CB use.</figcaption></figure>\n",
        chart.svg("Heat map of occupancy by channel and time", plot),
        swatches.into_iter().collect::<Html>(),
        duration(grid.step_s),
    ))
}

/// Occupancy in 15-minute steps, over a hatched ground where there is none to show.
fn step_chart(across: Axis, quarters: &BTreeMap<i64, f64>, highlight: Option<Range<f64>>, description: &str) -> Html {
    let highest = quarters.values().copied().fold(0.004, f64::max) * 100.0;
    let step = round_step(highest / 4.0);
    let down = Axis::stepped((highest / step).ceil() * step..0.0, step, |value| {
        format!("{}%", crate::text::quantity::rounded(value, 1))
    });
    let chart = Chart { width: FULL_WIDTH, height: 130.0, across, down };
    let x = |quarter: i64| chart.x(quarter as f64 * QUARTER_S);
    let quarters: Vec<_> = quarters.iter().map(|(&quarter, &occupancy)| (quarter, occupancy)).collect();
    let (mut grounds, mut areas) =
        (vec![chart.rectangle("unobserved", &chart.across.range, &chart.down.range)], Vec::new());
    for unbroken in quarters.chunk_by(|a, b| b.0 == a.0 + 1) {
        let (first, end) = (unbroken[0].0, unbroken[0].0 + unbroken.len() as i64);
        grounds.push(chart.rectangle(
            "observed",
            &(first as f64 * QUARTER_S..end as f64 * QUARTER_S),
            &chart.down.range,
        ));
        let steps = unbroken.iter().map(|&(quarter, share)| html!("V{}H{}", chart.y(share * 100.0), x(quarter + 1)));
        areas.push(html!(
            "<path class=area d=\"M{} {}{}V{}z\"/>",
            x(first),
            chart.height,
            steps.collect::<Html>(),
            chart.height
        ));
    }
    let marker = highlight
        .map(|time_s| html!("<path class=marker d=\"M{} -2l-5 -9h10z\"/>", chart.x(time_s.start.midpoint(time_s.end))));
    let layers = grounds.into_iter().chain([chart.grid_lines()]).chain(areas).chain(marker);
    chart.svg(description, layers.collect())
}

fn band_over_time(survey: &Survey<'_>) -> Html {
    let steps = survey.quarters.steps.iter();
    let quarters =
        steps.filter_map(|(&quarter, cells)| Some((quarter, survey.pick(cells, None).occupancy()?))).collect();
    let busy_hour = survey.busy_hour(None);
    let highlight = busy_hour.as_ref().map(|hour| hour.start_s..hour.start_s + 4.0 * QUARTER_S);
    html!(
        "<h3>Band occupancy</h3><figure>{}<figcaption>The mean occupancy of the channels in 15-minute steps.{}\
         </figcaption></figure>\n",
        step_chart(Axis::time(survey.time_s.clone(), survey.clock), &quarters, highlight, "Band occupancy over time"),
        busy_hour.map(|hour| {
            format!(" ▼ marks the busy hour: {} from {}.", percent(hour.occupancy), survey.clock.minute(hour.start_s))
        }),
    )
}

fn mean_day(survey: &Survey<'_>) -> Html {
    let mut day: BTreeMap<i64, Vec<Cell>> = BTreeMap::new();
    for (quarter, cells) in &survey.quarters.steps {
        day.entry(quarter.rem_euclid((DAY_S / QUARTER_S) as i64)).or_default().push(survey.pick(cells, None));
    }
    let day =
        day.into_iter().filter_map(|(quarter, cells)| Some((quarter, cells.into_iter().sum::<Cell>().occupancy()?)));
    let across = Axis::stepped(0.0..DAY_S, DAY_S / 8.0, |time_s| format_utc(time_s, "%R"));
    html!(
        "<figure>{}<figcaption>The same by time of day (UTC), averaged over the days.</figcaption></figure>\n",
        step_chart(across, &day.collect(), None, "Band occupancy by time of day"),
    )
}

/// The modes that were heard, in their usual order, each with its share of the time on the air.
fn shares(traffic: &BTreeMap<String, Traffic>) -> Vec<(&'static str, Traffic, f64)> {
    let total_s: f64 = traffic.values().map(|traffic| traffic.seconds).sum();
    let heard = Mode::ALL.iter().filter_map(|mode| Some((mode.name(), *traffic.get(mode.name())?)));
    heard.map(|(name, traffic)| (name, traffic, traffic.seconds / total_s.max(f64::MIN_POSITIVE))).collect()
}

fn bar(class: &str, share: f64) -> Html {
    html!("<i class=\"{}\" style=\"width:{}%\"></i>", class, share * 100.0)
}

fn mode_mix(survey: &Survey<'_>) -> Html {
    if survey.traffic.is_empty() {
        return html!("<p>No transmission was heard.</p>");
    }
    let rows = shares(&survey.traffic).into_iter().map(|(name, traffic, share)| {
        let bar = html!("<div class=bar>{}</div>", bar(name, share));
        cells![mode_title(name), thousands(traffic.transmissions), duration(traffic.seconds), percent(share), bar]
    });
    table(&["Mode", ">Transmissions", ">Time on the air", ">Share of that time", ""], rows)
}

fn channel_table(survey: &Survey<'_>) -> Html {
    let occupancies: Vec<_> = (0..survey.channels.len()).map(|channel| survey.occupancy(Some(channel))).collect();
    let busy_hours: Vec<_> = (0..survey.channels.len()).map(|channel| survey.busy_hour(Some(channel))).collect();
    let has_hours = busy_hours.iter().any(Option::is_some);
    let highest = occupancies.iter().flatten().copied().fold(f64::MIN_POSITIVE, f64::max);
    let channels = survey.channels.iter().zip(&occupancies).zip(busy_hours);
    let rows = channels.filter_map(|((channel, occupancy), busy_hour)| {
        let (slot, occupancy, modes) = (&channel.slot, (*occupancy)?, shares(&channel.traffic));
        let excluded = slot.channel.is_none().then(|| html!(" <small class=excluded>excluded</small>"));
        let bars = modes.iter().map(|&(name, _, share)| bar(name, share * occupancy / highest));
        let main_mode = modes.iter().max_by(|a, b| a.2.total_cmp(&b.2));
        let mut row = cells![
            html!("<b>{}</b>{}", slot.label, excluded),
            megahertz(slot.frequency_hz),
            thousands(modes.iter().map(|mode| mode.1.transmissions).sum()),
            percent(occupancy),
            html!("<div class=bar>{}</div>", bars.collect::<Html>()),
            main_mode.map(|mode| mode_title(mode.0)),
            channel.noise_dbfs().map(|dbfs| decibels(dbfs, "dBFS")),
        ];
        row.extend(cells![
            busy_hour.as_ref().map(|hour| survey.clock.minute(hour.start_s)),
            busy_hour.map(|hour| percent(hour.occupancy)),
        ]);
        Some(row)
    });
    let headings = [
        "Channel",
        ">Frequency",
        ">Transmissions",
        ">Occupancy",
        "",
        "Main mode",
        ">Noise floor",
        ">Busy hour",
        ">Occupancy then",
    ];
    let table = table(&headings[..headings.len() - if has_hours { 0 } else { 2 }], rows);
    let unheard = survey.channels.iter().zip(&occupancies).filter(|(_, occupancy)| occupancy.is_none());
    let unheard: Vec<_> = unheard.map(|(channel, _)| channel.slot.label.as_str()).collect();
    html!(
        "<div class=dense>{}</div>{}",
        table,
        (!unheard.is_empty()).then(|| html!("<p class=aside>Not observed: {}.</p>", unheard.join(", "))),
    )
}

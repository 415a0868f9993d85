//! A transmitter's key-ups drawn over one another, so that a person can check the grouping.

use super::chart::{Axis, Chart, round_step};
use super::html::{Html, html};
use super::phrases::figure;

const LEAST_SWING_HZ: f64 = 200.0;

/// Each trace has a point a millisecond, and none where speech hides it.
pub fn key_ups(traces: &[Vec<Option<i16>>]) -> Html {
    let swing_hz = traces.iter().flatten().flatten().map(|&hz| f64::from(hz).abs()).fold(LEAST_SWING_HZ, f64::max);
    let step_hz = round_step(swing_hz / 3.0);
    let reach_hz = (swing_hz / step_hz).ceil() * step_hz;
    let length_ms = traces.iter().map(Vec::len).max().unwrap_or(1) as f64;
    let chart = Chart {
        width: 380.0,
        height: 150.0,
        across: Axis::stepped(0.0..length_ms, 10.0, |ms| format!("{ms} ms")),
        down: Axis::stepped(reach_hz..-reach_hz, step_hz, |hz| format!("{} Hz", figure(hz))),
    };
    let lines = traces.iter().map(|trace| {
        let steps = trace.iter().enumerate().filter_map(|(index, hz)| {
            let pen = if index > 0 && trace[index - 1].is_some() { "L" } else { "M" };
            Some(html!("{}{} {}", pen, chart.x(index as f64 + 1.0), chart.y((*hz)?.into())))
        });
        html!("<path class=trace d=\"{}\"/>", steps.collect::<Html>())
    });
    chart.svg("The carrier's frequency after each key-up", [chart.grid_lines()].into_iter().chain(lines).collect())
}

//! `--metrics`: the state of the station in the text format of Prometheus.

use std::fmt::Write;
use std::net::SocketAddr;

use anyhow::{Result, anyhow};
use axum::Router;
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::routing::any;
use cbmon_dsp::Mode;

use super::health::{Health, lock};
use super::vitals::{Channel, State, Vitals};
use crate::http::Server;
use crate::rules::{Kind, Verdict};
use crate::text::printable;
use crate::text::quantity::rounded;

const TEXT_FORMAT: &str = "text/plain; version=0.0.4; charset=utf-8";

/// Serves until the process ends.
pub fn serve(address: SocketAddr, vitals: Vitals) -> Result<()> {
    let server = Server::bind(address)
        .map_err(|error| anyhow!("cannot serve metrics at {address}: {error}. Give --metrics another address"))?;
    vitals.health.tell(format!("Metrics are served at http://{}/metrics", server.address));
    let metrics = async move || {
        let free_bytes = vitals.free_bytes().await;
        ([(CONTENT_TYPE, TEXT_FORMAT)], lock(&vitals.state).text(&vitals.health, free_bytes))
    };
    let elsewhere = async || (StatusCode::NOT_FOUND, "The metrics are at /metrics\n");
    server.serve(Router::new().route("/metrics", any(metrics)).fallback(elsewhere));
    Ok(())
}

fn labels(pairs: &[(&str, &str)]) -> String {
    let escaped = |value: &str| printable(value).replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n");
    let pairs: Vec<_> = pairs.iter().map(|(name, value)| format!("{name}=\"{}\"", escaped(value))).collect();
    format!("{{{}}}", pairs.join(","))
}

#[derive(Default)]
struct Exposition(String);

impl Exposition {
    fn family(&mut self, name: &str, help: &str, samples: impl IntoIterator<Item = (String, f64)>) {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        // Writing to a string cannot fail.
        let _ = writeln!(self.0, "# HELP cbmon_{name} {help}\n# TYPE cbmon_{name} {kind}");
        for (labels, value) in samples {
            let _ = writeln!(self.0, "cbmon_{name}{labels} {}", rounded(value, 4));
        }
    }

    fn single(&mut self, name: &str, help: &str, value: impl Into<Option<f64>>) {
        self.family(name, help, value.into().map(|value| (String::new(), value)));
    }
}

impl State {
    fn text(&self, health: &Health, free_bytes: Option<f64>) -> String {
        let mut text = Exposition::default();
        let info =
            self.info.as_ref().map(|info| (labels(&info.each_ref().map(|(name, value)| (*name, &**value))), 1.0));
        text.family("info", "The station and what it runs.", info);
        text.single("receiving", "1 while samples come in, 0 while the radio is lost.", f64::from(self.receiving));
        text.single("observed_seconds_total", "Time that was observed.", self.observed_s);
        text.single("gaps_total", "Gaps that have ended.", self.gaps as f64);
        text.single("gap_seconds_total", "Time in gaps that have ended.", self.gaps_s);
        text.single("clipped_seconds_total", "Time in which the converter clipped.", self.clipped_s);
        text.single(
            "input_peak_ratio",
            "The latest peak of the input, as a share of full scale.",
            f64::from(self.peak),
        );
        text.single("stations_on_air", "Transmissions that are going on.", self.on_air as f64);

        let count = |count: Option<&u64>| count.copied().unwrap_or(0) as f64;
        let modes =
            Mode::ALL.iter().map(|mode| (labels(&[("mode", mode.name())]), count(self.transmissions.get(mode))));
        text.family("transmissions_total", "Transmissions that have ended.", modes);
        // Zeros too, since Prometheus sees no increase in a counter that first appears with 1.
        let findings = Kind::ALL.into_iter().flat_map(|kind| {
            [Verdict::Violation, Verdict::Suspect, Verdict::Info].map(|verdict| {
                (
                    labels(&[("kind", kind.name()), ("verdict", verdict.name())]),
                    count(self.findings.get(&(kind, verdict))),
                )
            })
        });
        text.family("findings_total", "Findings in transmissions that have ended.", findings);

        let channels = |value: fn(&Channel) -> Option<f64>| {
            let heard = self.channels.iter().filter(|channel| channel.observed_s > 0.0);
            heard.filter_map(move |channel| {
                let place = [("channel", &*channel.label), ("frequency_hz", &channel.frequency_hz.to_string())];
                Some((labels(&place), value(channel)?))
            })
        };
        let observed = channels(|channel| Some(channel.observed_s));
        text.family("channel_observed_seconds_total", "Time in which the channel was observed.", observed);
        text.family(
            "channel_busy_seconds_total",
            "Time in which it was in use.",
            channels(|channel| Some(channel.busy_s)),
        );
        text.family("channel_noise_dbfs", "Its noise floor in 10 kHz.", channels(|channel| channel.noise_dbfs));

        text.single("disk_free_bytes", "Room on the disk that holds the log.", free_bytes);
        for (name, help, count) in [
            (
                "log_waiting_records",
                "Records held in memory because the log cannot be written.",
                &health.records_waiting,
            ),
            ("log_lost_records_total", "Records that could not be held either.", &health.records_lost),
            ("clips_lost_total", "Clips that could not be kept.", &health.clips_lost),
            ("evidence_removed_total", "Clips of findings that the quota removed.", &health.evidence_removed),
            ("hook_failures_total", "Findings and overs that a command failed on or missed.", &health.hooks_failed),
            ("audio_lost_total", "Overs whose audio could not be stored.", &health.audio_lost),
            ("mqtt_lost_total", "Messages that were dropped while the broker was away.", &health.mqtt_lost),
        ] {
            text.single(name, help, count.get() as f64);
        }
        text.0
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_control_character_reaches_a_label() {
        let labels = super::labels(&[("station", "a\u{1b}[2J\r\0\u{9b}\n\"")]);
        assert_eq!(labels, "{station=\"a\u{fffd}[2J\u{fffd}\u{fffd}\u{fffd}\\n\\\"\"}");
    }
}

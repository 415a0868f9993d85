//! Logs for tests, written without a signal path.

use std::path::Path;
use std::sync::Arc;

use cbmon_calib::Position;
use cbmon_dsp::Mode;
use jiff::Timestamp;

use super::levels::SlotLevel;
use super::record::Record;
use super::tracing::Trace;
use super::writer::Writer;
use crate::event::{Event, Gap, Setup};
use crate::gps::Fix;
use crate::rules::{Account, Judge, RuleArgs, Transmission};
use crate::source::{InputInfo, InputKind, Tuning, utc_at};

pub const CHANNEL_19_HZ: f64 = 27_185e3;
/// A Sunday's midnight.
pub const START_UTC: &str = "2026-03-01T00:00:00Z";

pub fn over(start_s: f64, end_s: f64) -> Transmission {
    Transmission { start_s, end_s, frequency_hz: CHANNEL_19_HZ, mode: Mode::Fm, ..Transmission::default() }
}

/// One run under the plan `cept`, which sees all of the band.
pub struct SimulatedRun {
    writer: Writer,
    pub setup: Setup,
    records: Vec<Record>,
    next_id: u64,
}

impl SimulatedRun {
    pub fn begin(folder: &Path, adjust: impl FnOnce(&mut Setup)) -> Self {
        let judge = Judge::new(&RuleArgs::default()).unwrap();
        let input = InputInfo {
            kind: InputKind::Demo,
            name: "simulation".into(),
            format: "cf32".into(),
            tuning: Tuning { sample_rate_hz: 1.024e6, center_hz: 27.2e6, ..Tuning::default() },
            start_utc: Some(START_UTC.parse().unwrap()),
            start_s: 0.0,
            end_s: None,
            fingerprint: None,
            overloads: Default::default(),
            provenance: Vec::new(),
        };
        let mut setup = Setup { version: env!("CARGO_PKG_VERSION"), input, settings: Account(&judge).settings() };
        adjust(&mut setup);
        let run = Record::Run { setup: setup.clone().into(), plan: judge.plan().clone().into(), at: Timestamp::now() };
        Self { writer: Writer::open(folder, Arc::default()).unwrap(), setup, records: vec![run], next_id: 1 }
    }

    pub fn stretch(&mut self, start_s: f64) -> &mut Self {
        self.push(Record::Stretch { start_s, observed_hz: 26.8e6..=27.6e6, tuning: self.setup.input.tuning.clone() })
    }

    /// It is given the next id, and its time in UTC.
    pub fn hear(&mut self, transmission: Transmission) -> &mut Self {
        let start_utc = utc_at(self.setup.input.start_utc, transmission.start_s);
        let transmission = Transmission { id: self.next_id, start_utc, ..transmission };
        self.next_id += 1;
        self.push(Record::Reached(transmission.end_s)).push(Record::Event(Event::Transmission(transmission.into())))
    }

    /// The receiver passes a place, and reads a level of the over that is heard next.
    pub fn pass(&mut self, time_s: f64, position: Position, level_dbfs: f64) -> &mut Self {
        let levels = Trace::Levels(self.next_id, vec![(time_s, level_dbfs)]);
        self.push(Record::Trace(Trace::Fixes(vec![Fix { time_s, position, joined: true }]))).push(Record::Trace(levels))
    }

    pub fn checkpoint(&mut self, now_s: f64) -> &mut Self {
        let origin_s = self.setup.input.start_utc.map_or(0.0, crate::station::period::unix_s);
        let level = |slot| SlotLevel {
            slot,
            noise_dbfs: Some(-70.0),
            level_dbfs: -60.0,
            dbfs_to_dbm: None,
            dbfs_to_dbuv_m: None,
        };
        let minute = ((origin_s + now_s) / super::MINUTE_S).ceil() as i64 - 1;
        self.push(Record::Reached(now_s)).push(Record::Minute { minute, levels: (0..45).map(level).collect() });
        self.writer.write(std::mem::take(&mut self.records));
        self
    }

    pub fn gap(&mut self, start_s: f64, end_s: f64, cause: &str) -> &mut Self {
        self.checkpoint(start_s)
            .push(Record::Event(Event::Gap(Gap { start_s, end_s, cause: cause.into() })))
            .stretch(end_s)
    }

    pub(super) fn push(&mut self, record: Record) -> &mut Self {
        self.records.push(record);
        self
    }

    pub fn end(&mut self, now_s: f64) {
        self.checkpoint(now_s).writer.close().unwrap();
    }
}

//! Picks the station to hear and demodulates it, on the analysis thread.

use std::sync::{Arc, Mutex};

use cbmon_dsp::{Demodulator, History, Mode, Tuner};
use crossbeam_channel::Sender;
use num_complex::Complex32;

use super::wishes::{Listening, Squelch, Target};
use crate::dial::Dial;
use crate::rules::Transmission;

/// Sound lags the band by this much, so that a station's mode and carrier are known by the time its
/// first word is due, and its end by the time its carrier drops.
const LAG_S: f64 = 1.3;
/// The scan waits this long for an answer before it leaves a channel.
const SCAN_DWELL_S: f64 = 2.0;
/// The squelch opens and shuts in 5 ms, which makes no click.
const FADE_STEP: f32 = 1.0 / 80.0;
/// The carrier is followed only when it has moved by more than the ear would notice on SSB.
const RETUNE_HZ: f64 = 8.0;
/// An SSB carrier that is less certain than this may be a whole pitch of the voice off.
const DOUBTFUL_HZ: f64 = 100.0;

/// What is coming out of the speaker.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Heard {
    pub spot: usize,
    pub mode: Mode,
}

struct Receiver {
    heard: Heard,
    station_id: Option<u64>,
    carrier_hz: f64,
    demodulator: Demodulator,
}

pub struct Listener {
    shared_wishes: Arc<Mutex<Listening>>,
    wishes: Listening,
    audio: Sender<Vec<f32>>,
    tuner: Tuner,
    baseband: Vec<Complex32>,
    /// Transmissions that were reported, but that the lagging sound may not have passed yet.
    ended: Vec<Transmission>,
    receiver: Option<Receiver>,
    open: bool,
    last_open_s: f64,
    fade: f32,
    next_tick: Option<u64>,
}

impl Listener {
    pub const HISTORY_S: f64 = LAG_S + 0.2;

    pub fn new(shared_wishes: Arc<Mutex<Listening>>, audio: Sender<Vec<f32>>) -> Self {
        Self {
            shared_wishes,
            wishes: Listening::default(),
            audio,
            tuner: Tuner::narrow(),
            baseband: Vec::new(),
            ended: Vec::new(),
            receiver: None,
            open: false,
            last_open_s: f64::NEG_INFINITY,
            fade: 0.0,
            next_tick: None,
        }
    }

    pub fn heard(&self) -> Option<Heard> {
        self.receiver.as_ref().filter(|_| self.open).map(|receiver| receiver.heard)
    }

    pub fn ended(&mut self, transmission: &Transmission) {
        if self.next_tick.is_some() {
            self.ended.push(transmission.clone());
        }
    }

    pub fn frame(&mut self, history: &History, ongoing: &[Transmission], dial: &Dial) {
        if let Ok(wishes) = self.shared_wishes.try_lock() {
            self.wishes.clone_from(&wishes);
        }
        if self.wishes.target == Target::Nothing || self.wishes.muted || self.audio.is_full() {
            return self.reset();
        }
        let due = history.kept().end.saturating_sub((LAG_S * history.tick_rate_hz()) as u64);
        self.play_until(due, history, ongoing, dial);
    }

    /// Plays what the lag still holds back, at the end of a stretch.
    pub fn finish(&mut self, history: &History, ongoing: &[Transmission], dial: &Dial) {
        self.ended.extend_from_slice(ongoing);
        let block = u64::from(Demodulator::SAMPLE_RATE_HZ) / 20;
        while let Some(next) = self.next_tick.filter(|&next| next < history.kept().end) {
            self.play_until((next + block).min(history.kept().end), history, &[], dial);
        }
        self.reset();
    }

    fn reset(&mut self) {
        (self.receiver, self.next_tick, self.open, self.fade) = (None, None, false, 0.0);
        self.last_open_s = f64::NEG_INFINITY;
        self.ended.clear();
    }

    fn play_until(&mut self, end: u64, history: &History, ongoing: &[Transmission], dial: &Dial) {
        let ticks = self.next_tick.replace(end).unwrap_or(end)..end;
        if ticks.is_empty() {
            return;
        }
        self.tune(history.seconds_at(ticks.start.midpoint(ticks.end)), ongoing, dial);
        let mut audio = Vec::new();
        match &mut self.receiver {
            Some(Receiver { carrier_hz, demodulator, .. }) if self.open || self.fade > 0.0 => {
                self.baseband.clear();
                self.tuner.read(history, *carrier_hz, demodulator.half_width_hz(), ticks, &mut self.baseband);
                demodulator.push(&self.baseband, &mut audio);
            }
            _ => audio.resize(ticks.count(), 0.0),
        }
        for sample in &mut audio {
            self.fade = (self.fade + if self.open { FADE_STEP } else { -FADE_STEP }).clamp(0.0, 1.0);
            *sample *= self.fade * self.wishes.gain();
        }
        // A speaker that has fallen behind loses sound; the analysis never waits for it.
        let _ = self.audio.try_send(audio);
    }

    fn tune(&mut self, time_s: f64, ongoing: &[Transmission], dial: &Dial) {
        self.ended.retain(|station| station.end_s > time_s);
        let station = self.choose(time_s, ongoing, dial);
        let doubtful = station.is_some_and(|(_, station)| station.frequency_uncertainty_hz > DOUBTFUL_HZ);
        let wanted = match (station, self.wishes.target, self.wishes.squelch) {
            (Some((spot, station)), ..) => Some((spot, Some(station.id), station.frequency_hz, station.mode)),
            (None, Target::Spot(spot), Squelch::Open) => Some(match &self.receiver {
                Some(last) if last.heard.spot == spot => (spot, last.station_id, last.carrier_hz, last.heard.mode),
                _ => (spot, None, dial.spots[spot].frequency_hz, Mode::Am),
            }),
            _ => None,
        };
        self.open = wanted.is_some();

        let Some((spot, station_id, carrier_hz, mode)) = wanted else { return };
        self.last_open_s = time_s;
        let heard = Heard { spot, mode: self.wishes.mode.unwrap_or(mode) };
        // A user who overrules the mode doubts the carrier that was found for it too.
        let overruled = heard.mode != mode && (heard.mode.is_ssb() || mode.is_ssb());
        let center_hz = dial.spots[spot].frequency_hz;
        let carrier_hz = if overruled { center_hz } else { carrier_hz };
        match &mut self.receiver {
            Some(receiver) if (receiver.heard, receiver.station_id) == (heard, station_id) => {
                // Of doubtful readings, the one nearest to the channel's centre is the likeliest.
                let better = !doubtful || (carrier_hz - center_hz).abs() < (receiver.carrier_hz - center_hz).abs();
                if better && (receiver.carrier_hz - carrier_hz).abs() > RETUNE_HZ {
                    receiver.carrier_hz = carrier_hz;
                }
            }
            other => {
                *other = Some(Receiver { heard, station_id, carrier_hz, demodulator: Demodulator::new(heard.mode) })
            }
        }
    }

    /// A priority spot comes first, then the spot that is being heard, then the strongest station.
    fn choose<'a>(
        &'a self,
        time_s: f64,
        ongoing: &'a [Transmission],
        dial: &Dial,
    ) -> Option<(usize, &'a Transmission)> {
        let held = self.receiver.as_ref().map(|receiver| receiver.heard.spot).filter(|spot| {
            let scanning = self.wishes.target == Target::Scan && !self.wishes.locked_out.contains(spot);
            scanning && time_s - self.last_open_s < SCAN_DWELL_S
        });
        let rank = |spot: usize| (self.wishes.priority.contains(&spot), held == Some(spot));
        // An over stays listed for a while after it ends. SSB may only have paused, and has no hiss to shut out.
        let is_on =
            |station: &&Transmission| station.start_s <= time_s && (time_s < station.end_s || station.mode.is_ssb());
        (ongoing.iter().chain(&self.ended).filter(is_on))
            .map(|station| (dial.spot_of(station), station))
            .filter(|&(spot, station)| {
                self.wishes.admits(spot, station) && held.is_none_or(|held| rank(spot) >= rank(held))
            })
            .max_by(|a, b| rank(a.0).cmp(&rank(b.0)).then(a.1.power_dbfs.total_cmp(&b.1.power_dbfs)))
    }
}

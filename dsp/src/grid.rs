//! The time and frequency axes that all stages share.
//!
//! Frequencies inside the crate are offsets from the centre of the lowest channel, in nominal
//! hertz: the channels are exactly 10,000 of them apart and the clock ticks at 16,000. The front
//! end may resample up to 0.02% off nominal, which [`Grid`] takes out on the way to the user.

use std::ops::{Range, RangeInclusive};

use crate::fft::LanewiseFft;
use crate::route::{Period, Ratio, Route};
use crate::{Config, ConfigError};

pub const SPACING_HZ: f64 = 10e3;
/// Each channel is 1.6 times oversampled, which leaves it free of aliases to ±6 kHz.
pub const TICK_HZ: f64 = 16e3;
pub const FRAME_TICKS: usize = 256;
pub const FRAME_S: f64 = FRAME_TICKS as f64 / TICK_HZ;
pub const BIN_HZ: f64 = TICK_HZ / FRAME_TICKS as f64;
pub const CHANNEL_BINS: usize = 160;
/// The detector works on cells of a few bins: narrow enough for a carrier, and a quarter the work.
pub const CELL_BINS: usize = 4;
pub const CELL_HZ: f64 = BIN_HZ * CELL_BINS as f64;
/// The offset of bin 0, the lower edge of the lowest channel.
const FIRST_BIN_HZ: f64 = -SPACING_HZ / 2.0;

/// Room for the front end's filter between the observed range and its first alias.
const LEAST_GUARD: f64 = 1.08;
/// The bank takes its branches in sets of eight, which the FFT's first pass combines. A hop is five for each set.
pub const SET: usize = 8;
/// The bank's work for each sample that enters it, in the units of [`Route::cost`].
const BANK_COST: f64 = 11.0;
const RATE_TOLERANCE: f64 = 2e-4;

#[derive(Clone, Debug)]
pub struct Grid {
    /// The channels that cover the observed range.
    pub channels: usize,
    /// The one that the bank holds at 0 Hz.
    pub middle_channel: usize,
    /// The size of the polyphase FFT.
    pub branches: usize,
    pub route: Route,
    pub observed_hz: RangeInclusive<f64>,
    /// The true frequency of offset zero.
    pub origin_hz: f64,
    /// The offset of the receiver's oscillator, where its DC lies.
    pub dc_hz: f64,
    /// The input's sample rate, about which its overload products fold.
    pub input_rate_hz: f64,
    /// True hertz for each nominal one.
    stretch: f64,
    start_s: f64,
}

impl Grid {
    pub fn new(config: &Config) -> Result<Self, ConfigError> {
        let observed_hz = config.observed_hz()?;
        let width_hz = observed_hz.end() - observed_hz.start();
        let raster_hz = if config.raster_hz.is_finite() { config.raster_hz } else { 0.0 };
        let origin_hz = raster_hz + ((observed_hz.start() - raster_hz) / SPACING_HZ).round() * SPACING_HZ;
        let channels = ((observed_hz.end() - origin_hz) / SPACING_HZ).round() as usize + 1;
        let middle_channel = (channels - 1) / 2;
        let middle_hz = origin_hz + middle_channel as f64 * SPACING_HZ;
        let off_center_hz = (observed_hz.start().midpoint(*observed_hz.end()) - middle_hz).abs();
        let fewest = ((width_hz * LEAST_GUARD / SPACING_HZ).ceil() as usize).max(channels + 1);
        let fewest = fewest.next_multiple_of(SET);
        let sizes = (fewest..=2 * fewest).step_by(SET).filter(|&branches| LanewiseFft::suits(branches));
        let plans = sizes.take(16).filter_map(|branches| {
            let rate_hz = branches as f64 * SPACING_HZ;
            let bank_input = Period { samples: hop(branches), off_center_hz };
            let route = Route::cheapest(config.sample_rate_hz, rate_hz, RATE_TOLERANCE, width_hz, Some(bank_input))?;
            let bank = rate_hz * BANK_COST * Ratio::awkwardness(branches);
            Some((route.cost * config.sample_rate_hz + bank, branches, route))
        });
        let (_, branches, route) =
            plans.min_by(|a, b| a.0.total_cmp(&b.0)).ok_or(ConfigError::SampleRate(config.sample_rate_hz))?;
        let stretch = route.output_rate_hz(config.sample_rate_hz) / (branches as f64 * SPACING_HZ);
        let dc_hz = (config.oscillator_hz() - origin_hz) / stretch;
        Ok(Self {
            channels,
            middle_channel,
            branches,
            route,
            observed_hz,
            origin_hz,
            dc_hz,
            input_rate_hz: config.sample_rate_hz / stretch,
            stretch,
            start_s: config.start_s,
        })
    }

    /// The offset of the middle channel.
    pub fn middle_hz(&self) -> f64 {
        self.middle_channel as f64 * SPACING_HZ
    }

    pub fn true_hz(&self, offset_hz: f64) -> f64 {
        self.origin_hz + offset_hz * self.stretch
    }

    pub fn offset_hz(&self, true_hz: f64) -> f64 {
        (true_hz - self.origin_hz) / self.stretch
    }

    pub fn tick_rate_hz(&self) -> f64 {
        TICK_HZ * self.stretch
    }

    pub fn seconds_at(&self, tick: u64) -> f64 {
        self.start_s + tick as f64 / self.tick_rate_hz()
    }

    pub fn tick_at(&self, seconds: f64) -> u64 {
        ((seconds - self.start_s) * self.tick_rate_hz()).round() as u64
    }

    /// The cells that lie wholly in the observed range.
    pub fn observed_cells(&self) -> Range<usize> {
        let at = |true_hz: &f64| (self.offset_hz(*true_hz) - FIRST_BIN_HZ) / CELL_HZ;
        let end = (at(self.observed_hz.end()) as usize).min(self.channels * CHANNEL_BINS / CELL_BINS);
        at(self.observed_hz.start()).ceil() as usize..end
    }

    /// The offset of the first observed bin. Bins and cells are counted from there.
    pub fn first_bin_hz(&self) -> f64 {
        FIRST_BIN_HZ + self.observed_cells().start as f64 * CELL_HZ
    }
}

/// The samples in a tick, for a bank of so many branches.
pub const fn hop(branches: usize) -> usize {
    branches * SPACING_HZ as usize / TICK_HZ as usize
}

/// Whole frames in a time.
pub const fn frames_in(seconds: f64) -> u64 {
    (seconds / FRAME_S + 0.5) as u64
}

pub const fn ticks_in(seconds: f64) -> u64 {
    (seconds * TICK_HZ) as u64
}

pub const fn first_tick(frame: u64) -> u64 {
    frame * FRAME_TICKS as u64
}

/// The frame whose start is nearest to a tick.
pub const fn nearest_frame(tick: u64) -> u64 {
    (tick + FRAME_TICKS as u64 / 2) / FRAME_TICKS as u64
}

pub fn decibels(power: f64) -> f64 {
    10.0 * power.max(1e-30).log10()
}

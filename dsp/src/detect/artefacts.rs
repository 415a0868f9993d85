//! Tells energy that is no station from one: mirror images, overload products, splatter, hum, spurs.

use std::ops::Range;

use num_complex::Complex32;

use super::burst::Footprint;
use super::over::Over;
use crate::band::{Band, Tuner};
use crate::classify::SURE;
use crate::grid::{Grid, ticks_in};
use crate::measure::{Chunk, additive};
use crate::{Cause, Mode};

/// Even a poor receiver keeps an image 13 dB down.
const IMAGE_REJECTION: f64 = 20.0;
/// The share of a burst that must be the very waveform of its mirror.
const IMAGE_SHARE: f64 = 0.4;
/// Few receivers are worse than 25 dB. Above that, two real carriers that happen to mirror each other
/// are as likely, and the match must be close.
const USUAL_IMAGE_REJECTION: f64 = 300.0;
const CLOSE_IMAGE_SHARE: f64 = 0.9;
/// Only a burst this much stronger can be another's cause; without clipping, the second figure.
const PARENT: f64 = 10.0;
const CLEAN_PARENT: f64 = 1_000.0;
/// The highest order of clipping product that is looked for, and how near a burst must be to one.
const PRODUCT_ORDER: i32 = 9;
const PRODUCT_REACH_HZ: f64 = 1_500.0;
const CLEAN_PRODUCT_REACH_HZ: f64 = 300.0;
/// Two bursts that begin within this many frames of each other began together.
const TOGETHER: u64 = 4;
/// No station of its own can be heard this close to a parent; SSB is narrower, and must be stronger.
const SHADOW_HZ: f64 = 7_500.0;
const SSB_SHADOW: f64 = 300.0;
/// Splatter further out is at least this far down.
const SKIRT_PARENT: f64 = 30.0;
const SKIRT_REACH_HZ: f64 = 40e3;
/// Splatter rises and falls with the skirt that it rides on.
const SKIRT_CORRELATION: f64 = 0.6;
/// The skirts of on-off keying fall by 6 dB an octave, as if from here, with 6 dB to spare.
const KEYING_CORNER_HZ: f64 = 1_600.0;
/// Keying whose skirts, this far out on both sides, raise the floor this far, spreads across the band.
const SPREAD_HZ: f64 = 15e3;
const SPREAD_OVER_NOISE: f32 = 10.0;
/// Hum and drifting offset stay this close to the receiver's centre.
const HUM_HZ: f64 = 130.0;
/// No transmitter is this exactly on it.
const DC_HZ: f64 = 0.5;
/// A bare carrier under this SNR that nobody was heard to switch on is the receiver's own.
const SPUR_SNR_DB: f64 = 6.0;
/// Anything but a voice is not told from a spur or a ripple of the floor below this SNR.
const FAINT_SNR_DB: f64 = -8.0;
const FAINT_VOICE_SNR_DB: f64 = -10.5;

/// The energy during which something pointed to one cause.
#[derive(Clone, Copy, Debug, Default)]
struct Sign {
    energy: f64,
    source_hz: f64,
}

impl std::ops::AddAssign for Sign {
    fn add_assign(&mut self, other: Self) {
        self.source_hz = if other.energy > 0.0 { other.source_hz } else { self.source_hz };
        self.energy += other.energy;
    }
}

#[derive(Clone, Debug, Default)]
pub struct Suspicion {
    energy: f64,
    pub clipped_frames: u64,
    image: Sign,
    product: Sign,
    shadowed: Sign,
    /// These two count only against a burst that is not plainly a station.
    follows_skirt: Sign,
    under_spread: Sign,
    /// These only against one that is no voice.
    under_clipping: Sign,
    keyed_with: Sign,
    /// And this only against one of which nothing can be made.
    beside: Sign,
}

additive!(Suspicion {
    energy,
    clipped_frames,
    image,
    product,
    shadowed,
    follows_skirt,
    under_spread,
    under_clipping,
    keyed_with,
    beside
});

impl Suspicion {
    fn source_of(&self, sign: Sign) -> Option<f64> {
        (sign.energy > 0.6 * self.energy).then_some(sign.source_hz)
    }

    /// Whether the burst is an artefact whatever its mode.
    pub fn is_borne_out(&self) -> bool {
        [self.image, self.product, self.shadowed].iter().any(|&sign| self.source_of(sign).is_some())
    }
}

/// A stronger burst at the same time.
struct Parent {
    center_hz: f64,
    over_own: f64,
    first_frame: u64,
    mode: Mode,
    on_off: bool,
}

/// Whether the chunk is the complex conjugate of what lies opposite it about the receiver's centre.
fn is_image(band: &Band, tuner: &mut Tuner, chunk: &Chunk, mirror_hz: f64) -> bool {
    let power = chunk.signal.max(0.01) * chunk.noise;
    let rejection = band.excess(chunk.frames.clone(), mirror_hz, chunk.half_width_hz) / power;
    if rejection < IMAGE_REJECTION {
        return false;
    }
    let mut mirror = Vec::new();
    tuner.read_offset(
        &band.history,
        mirror_hz,
        chunk.half_width_hz,
        chunk.noise.sqrt().recip() as f32,
        chunk.ticks.clone(),
        &mut mirror,
    );
    let product: Complex32 = mirror.iter().zip(&chunk.samples).map(|(a, b)| a * b).sum();
    let explained = f64::from(product.norm()).powi(2) / f64::from(mirror.iter().map(Complex32::norm_sqr).sum::<f32>());
    let share = if rejection < USUAL_IMAGE_REJECTION && chunk.signal > 3.0 { CLOSE_IMAGE_SHARE } else { IMAGE_SHARE };
    explained > share * chunk.signal * chunk.samples.len() as f64
}

/// The strongest parent, if the burst is a product of the parents in an overloaded receiver.
fn product_of(band: &Band, chunk: &Chunk, own: &Footprint, parents: &[Parent], clipped: bool) -> Option<f64> {
    let grid = &band.history.grid;
    let parents = &parents[..parents.len().min(4)];
    let near = |product_hz: f64, reach_hz: f64| {
        let distance_hz = (product_hz - chunk.center_hz).rem_euclid(grid.input_rate_hz);
        distance_hz.min(grid.input_rate_hz - distance_hz) < reach_hz
    };
    let pairs = || parents.iter().flat_map(|a| parents.iter().map(move |b| (a, b)));
    let third_order = pairs().flat_map(|(a, b)| parents.iter().map(move |c| [a, b, c])).any(|trio| {
        let product_hz = trio[0].center_hz + trio[1].center_hz - trio[2].center_hz;
        // On a raster every such product falls on a channel, so a clean receiver needs more proof.
        let last_on = trio.iter().map(|parent| parent.first_frame).max().unwrap_or(0);
        let proven = trio.iter().all(|parent| parent.over_own > CLEAN_PARENT)
            && last_on > 0
            && last_on.abs_diff(own.frames.start) <= TOGETHER;
        near(product_hz, if clipped { PRODUCT_REACH_HZ } else { CLEAN_PRODUCT_REACH_HZ }) && (clipped || proven)
    });
    // Clipping I and Q apart makes m·f1 + n·f2 about the centre, wherever m + n is 1 modulo 4.
    let orders = || {
        (-PRODUCT_ORDER..=PRODUCT_ORDER)
            .flat_map(|m| (m.abs() - PRODUCT_ORDER..=PRODUCT_ORDER - m.abs()).map(move |n| (m, n)))
    };
    let from_clipping = || {
        pairs().any(|(a, b)| {
            let product_hz = |m: i32, n: i32| {
                grid.dc_hz + f64::from(m) * (a.center_hz - grid.dc_hz) + f64::from(n) * (b.center_hz - grid.dc_hz)
            };
            orders().any(|(m, n)| (m + n).rem_euclid(4) == 1 && near(product_hz(m, n), PRODUCT_REACH_HZ))
        })
    };
    let began_with_parent = || {
        parents.iter().any(|parent| parent.first_frame > 0 && parent.first_frame.abs_diff(own.frames.start) <= TOGETHER)
    };
    parents
        .first()
        .filter(|_| third_order || (clipped && (from_clipping() || began_with_parent())))
        .map(|parent| parent.center_hz)
}

/// How closely the level at one frequency follows that at another, from frame to frame.
fn level_correlation(band: &Band, frames: Range<u64>, first_hz: f64, second_hz: f64) -> f64 {
    let levels = |center_hz: f64| {
        let cells = band.spectrogram.cells_around(center_hz, 1_000.0);
        let level = |frame| f64::from(band.spectrogram.cells(frame)[cells.clone()].iter().sum::<f32>()).max(1e-30).ln();
        let levels: Vec<f64> = frames.clone().map(level).collect();
        let mean = levels.iter().sum::<f64>() / levels.len() as f64;
        levels.into_iter().map(|level| level - mean).collect::<Vec<_>>()
    };
    let (first, second) = (levels(first_hz), levels(second_hz));
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    dot(&first, &second) / (dot(&first, &first) * dot(&second, &second)).sqrt().max(1e-30)
}

fn spreads(band: &Band, center_hz: f64) -> bool {
    let floor_at = |side_hz: f64| band.floor.shape()[band.spectrogram.cell_at(center_hz + side_hz)];
    floor_at(-SPREAD_HZ).min(floor_at(SPREAD_HZ)) > SPREAD_OVER_NOISE * band.floor.quiet()
}

/// What one chunk of the burst at `own` points to. `all` are the bursts of the last moments.
pub fn examine(
    band: &Band,
    tuner: &mut Tuner,
    chunk: &Chunk,
    own: &Footprint,
    on_skirt: bool,
    all: &[Footprint],
) -> Suspicion {
    let frames = chunk.frames.clone();
    let power = (chunk.signal * chunk.noise).max(0.01 * chunk.noise);
    let concurrent =
        |other: &&Footprint| other.id != own.id && other.frames.start < frames.end && frames.start < other.frames.end;
    let stronger = all.iter().filter(concurrent).filter(|other| other.extent.power > PARENT * power);
    let mut parents: Vec<Parent> = stronger
        .map(|other| Parent {
            center_hz: other.extent.center_hz,
            over_own: other.extent.power / power,
            first_frame: other.frames.start,
            mode: other.mode,
            on_off: other.on_off,
        })
        .collect();
    parents.sort_by(|a, b| b.over_own.total_cmp(&a.over_own));

    let energy = power * chunk.seconds();
    let sign = |source_hz: Option<f64>| source_hz.map_or(Sign::default(), |source_hz| Sign { energy, source_hz });
    let caused_by = |test: &dyn Fn(&Parent, f64) -> bool| {
        sign(
            parents
                .iter()
                .find(|parent| test(parent, (parent.center_hz - chunk.center_hz).abs()))
                .map(|parent| parent.center_hz),
        )
    };
    let clipped_frames = frames.clone().filter(|&frame| band.history.clipped(frame)).count() as u64;
    let clipped = 4 * clipped_frames > frames.end - frames.start;
    let mirror_hz = 2.0 * band.history.grid.dc_hz - chunk.center_hz;
    Suspicion {
        energy,
        clipped_frames,
        image: sign(is_image(band, tuner, chunk, mirror_hz).then_some(mirror_hz)),
        product: sign(product_of(band, chunk, own, &parents, clipped)),
        shadowed: caused_by(&|parent, distance_hz| {
            let within_skirt = parent.on_off && parent.over_own > (distance_hz / KEYING_CORNER_HZ).powi(2);
            within_skirt || (distance_hz < SHADOW_HZ && (!parent.mode.is_ssb() || parent.over_own > SSB_SHADOW))
        }),
        follows_skirt: caused_by(&|parent, distance_hz| {
            let opposite_hz = 2.0 * parent.center_hz - chunk.center_hz;
            let between_hz = chunk.center_hz + (parent.center_hz - chunk.center_hz).signum() * 4e3;
            let follows =
                |other_hz| level_correlation(band, frames.clone(), chunk.center_hz, other_hz) > SKIRT_CORRELATION;
            distance_hz < SKIRT_REACH_HZ
                && parent.over_own > SKIRT_PARENT
                && (follows(opposite_hz) || (on_skirt && follows(between_hz)))
        }),
        under_clipping: caused_by(&|_, _| clipped),
        beside: caused_by(&|_, distance_hz| distance_hz < SPREAD_HZ),
        keyed_with: caused_by(&|parent, _| {
            let together = parent.first_frame > 0 && parent.first_frame.abs_diff(own.frames.start) <= TOGETHER;
            together && !parent.mode.is_voice() && parent.over_own > CLEAN_PARENT
        }),
        under_spread: caused_by(&|parent, _| {
            let together = parent.first_frame.abs_diff(own.frames.start) <= TOGETHER || chunk.signal < 4.0;
            matches!(parent.mode, Mode::Data | Mode::Unknown) && together && spreads(band, parent.center_hz)
        }),
    }
}

/// Why an over is no station, and the offset of the station that caused it; `None` if it is one.
pub fn cause(over: &Over, grid: &Grid) -> Option<(Cause, Option<f64>)> {
    let (suspicion, reading) = (&over.suspicion, &over.reading);
    let voice = reading.mode.is_voice();
    let plain_station = voice && reading.keyed > SURE && reading.confidence > 0.97;
    let signs = [
        (Cause::Image, suspicion.image, true),
        (Cause::Intermodulation, suspicion.product, true),
        (Cause::Splatter, suspicion.shadowed, true),
        (Cause::Splatter, suspicion.follows_skirt, !plain_station),
        (Cause::Splatter, suspicion.under_spread, !plain_station || over.snr_db() < SPUR_SNR_DB),
        (Cause::Intermodulation, suspicion.under_clipping, !voice),
        (Cause::Splatter, suspicion.keyed_with, !voice),
        (Cause::Splatter, suspicion.beside, reading.mode == Mode::Unknown),
    ];
    let caused = signs
        .into_iter()
        .filter(|sign| sign.2)
        .find_map(|(cause, sign, _)| Some((cause, Some(suspicion.source_of(sign)?))));
    if caused.is_some() || (voice && over.snr_db() > FAINT_VOICE_SNR_DB) {
        return caused;
    }
    let always_on = over.ticks.start < ticks_in(0.1);
    let spread = over.evidence.profile.spread();
    let from_dc_hz = (spread.as_ref().map_or(over.center_hz, |spread| spread.quantile_hz(0.5)) - grid.dc_hz).abs();
    let line_hz = (reading.keyed > SURE).then(|| (over.carrier_hz().value - grid.dc_hz).abs());
    let (on_dc, off_dc) = (line_hz.is_some_and(|hz| hz < DC_HZ), line_hz.is_some_and(|hz| hz > 6.0 * DC_HZ));
    let bare = matches!(reading.mode, Mode::Carrier | Mode::Unknown);
    let shapeless = reading.keyed < 0.0 && (always_on || spread.is_none_or(|spread| spread.width_hz(0.9) > 4e3));
    let cause = if from_dc_hz < HUM_HZ && !off_dc && (always_on || (bare && on_dc) || over.snr_db() < SPUR_SNR_DB) {
        Cause::Dc
    } else if reading.keyed > 0.0 && bare && over.snr_db() < if always_on { SPUR_SNR_DB } else { FAINT_SNR_DB } {
        Cause::Spur
    } else if over.snr_db() < FAINT_SNR_DB || (shapeless && over.snr_db() < SPUR_SNR_DB) {
        Cause::Noise
    } else {
        return None;
    };
    Some((cause, None))
}

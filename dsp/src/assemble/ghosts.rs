//! What points to an over being the ghost of another: a mirror image, an overload product or splatter.

use std::ops::Range;

use num_complex::Complex32;

use crate::band::{Band, Tuner};
use crate::classify::Reading;
use crate::measure::{Chunk, additive, regression};
use crate::track::{Footprint, Span};
use crate::{Cause, Mode};

/// Even a poor receiver keeps an image 13 dB down.
const IMAGE_REJECTION: f64 = 20.0;
/// The share of a track that must be the very waveform of its mirror.
const IMAGE_SHARE: f64 = 0.4;
/// Few receivers are worse than 25 dB. Above that, two real carriers that happen to mirror each other
/// are as likely, and the match must be close.
const USUAL_IMAGE_REJECTION: f64 = 300.0;
const CLOSE_IMAGE_SHARE: f64 = 0.9;
/// Only a track this much stronger can be another's cause; without clipping, the second figure.
const PARENT: f64 = 10.0;
const CLEAN_PARENT: f64 = 1_000.0;
/// The highest order of clipping product that is looked for, and how near a track must be to one.
const PRODUCT_ORDER: i32 = 9;
const PRODUCT_REACH_HZ: f64 = 1_500.0;
const CLEAN_PRODUCT_REACH_HZ: f64 = 300.0;
/// Two tracks that begin within this many frames of each other began together.
const TOGETHER: u64 = 4;
/// No station of its own can be heard this close to what a parent claims; SSB is narrower, and must be stronger.
const SHADOW_HZ: f64 = 4_250.0;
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
    /// These two count only against a track that is not plainly a station.
    follows_skirt: Sign,
    under_spread: Sign,
    /// These only against one in which nobody speaks.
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

    /// The cause that is borne out against an over that reads so, and the offset of the station behind it.
    pub fn cause(&self, reading: &Reading, faint: bool) -> Option<(Cause, f64)> {
        let voice = reading.mode.is_voice() && reading.speech;
        let plain_station = matches!(reading.mode, Mode::Fm | Mode::Am) && reading.confidence > 0.97;
        let signs = [
            (Cause::Image, self.image, true),
            (Cause::Intermodulation, self.product, true),
            (Cause::Splatter, self.shadowed, true),
            (Cause::Splatter, self.follows_skirt, !plain_station),
            (Cause::Splatter, self.under_spread, !plain_station || faint),
            (Cause::Intermodulation, self.under_clipping, !voice),
            (Cause::Splatter, self.keyed_with, !voice),
            (Cause::Splatter, self.beside, reading.mode == Mode::Unknown),
        ];
        signs.into_iter().filter(|sign| sign.2).find_map(|(cause, sign, _)| Some((cause, self.source_of(sign)?)))
    }

    /// Whether the track is an artefact whatever its mode.
    pub fn is_borne_out(&self) -> bool {
        [self.image, self.product, self.shadowed].iter().any(|&sign| self.source_of(sign).is_some())
    }
}

/// What is known of a possible cause.
#[derive(Clone, Copy, Default)]
pub struct Nature {
    pub mode: Mode,
    /// Whether it is keyed on and off, which spreads far.
    pub on_off: bool,
}

/// A stronger track at the same time.
struct Parent {
    center_hz: f64,
    over_own: f64,
    first_frame: u64,
    mode: Mode,
    on_off: bool,
    claim_hz: f64,
}

/// Whether the chunk is the complex conjugate of what lies opposite it about the receiver's centre.
fn is_image(band: &Band, tuner: &mut Tuner, chunk: &Chunk, mirror_hz: f64) -> bool {
    if chunk.deviation_scale > 1.0 {
        return false;
    }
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

/// The strongest parent, if the track is a product of the parents in an overloaded receiver.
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
        let level = |frame| band.spectrogram.cells(frame)[cells.clone()].iter().sum::<f32>().max(1e-30).ln();
        frames.clone().map(level).collect::<Vec<_>>()
    };
    regression(&levels(first_hz), &levels(second_hz)).0
}

fn spreads(band: &Band, center_hz: f64) -> bool {
    let floor_at = |side_hz: f64| band.floor.shape()[band.spectrogram.cell_at(center_hz + side_hz)];
    floor_at(-SPREAD_HZ).min(floor_at(SPREAD_HZ)) > SPREAD_OVER_NOISE * band.floor.quiet()
}

/// What one chunk of a track points to. `all` are the tracks of the last moments.
pub fn examine(
    band: &Band,
    tuner: &mut Tuner,
    chunk: &Chunk,
    span: &Span,
    all: &[Footprint],
    nature_of: impl Fn(u64) -> Option<Nature>,
) -> Suspicion {
    let (own, on_skirt) = (&span.footprint, span.on_skirt);
    let frames = chunk.frames.clone();
    let power = (chunk.signal * chunk.noise).max(0.01 * chunk.noise);
    let concurrent =
        |other: &&Footprint| other.id != own.id && other.frames.start < frames.end && frames.start < other.frames.end;
    let stronger = all.iter().filter(concurrent).filter(|other| other.extent.power > PARENT * power);
    let mut parents: Vec<Parent> = stronger
        .map(|other| (other, nature_of(other.id).unwrap_or_default()))
        .map(|(other, nature)| Parent {
            center_hz: other.extent.center_hz,
            over_own: other.extent.power / power,
            first_frame: other.frames.start,
            mode: nature.mode,
            on_off: nature.on_off,
            claim_hz: other.extent.claim_hz,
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
            within_skirt
                || (distance_hz < parent.claim_hz + SHADOW_HZ
                    && (!parent.mode.is_ssb() || parent.over_own > SSB_SHADOW))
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

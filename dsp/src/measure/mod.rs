//! A track's samples to sums, and sums to one flat set of features. Nothing here knows of modes: what a
//! study measures depends on the samples alone.
//!
//! All that is kept of a chunk is sums, which add up over an over of any length in constant memory.

mod adjacent;
mod carrier;
mod cepstrum;
mod chunk;
mod description;
mod envelope;
mod estimate;
mod evidence;
mod features;
mod flux;
mod fm;
mod lines;
mod opening;
mod peaks;
mod pitch;
mod profile;
mod purity;
mod rhythm;
mod sideband;
mod squelch;
mod surroundings;
mod transforms;

pub use chunk::Chunk;
pub use description::over_features;
pub use envelope::Envelope;
pub(crate) use estimate::additive;
pub use estimate::{Estimate, regression};
pub use evidence::Evidence;
pub use features::Features;
pub use lines::Line;
pub use opening::{closing, opening};
pub use sideband::{Sideband, Sidebands};

use crate::band::Band;
use adjacent::Adjacent;
use carrier::Carrier;
use flux::Flux;
use fm::{Discriminated, Fm};
use lines::Lines;
use pitch::Pitch;
use profile::Profile;
use rhythm::Rhythm;
use sideband::Votes;
use transforms::Transforms;

/// Above this kurtosis the envelope moves too much for the discriminator to give anything but noise.
const DISCRIMINATOR_KURTOSIS: f64 = 1.6;
/// Below it the discriminator gives all the sound that there is.
const CONSTANT_KURTOSIS: f64 = 1.02;
/// With this share of the power in one line, there is a carrier, and none to be sought.
const CARRIER_SHARE: f64 = 0.45;

/// What one chunk showed.
#[derive(Clone, Debug)]
pub struct Measurement {
    pub evidence: Evidence,
    /// `None` unless it was studied.
    pub features: Option<Vec<f32>>,
    /// Its steady lines, the strongest first.
    pub lines: Vec<Line>,
}

/// What is measured of every chunk before anything else.
pub struct Outline {
    pub envelope: Envelope,
    pub lines: Lines,
}

pub struct Meters {
    transforms: Transforms,
    filters: fm::Filters,
}

impl Meters {
    pub fn new() -> Self {
        Self { transforms: Transforms::new(), filters: fm::Filters::new() }
    }

    pub fn outline(&mut self, band: &Band, chunk: &Chunk) -> Outline {
        profile::fetch(band, chunk);
        Outline { envelope: Envelope::measure(chunk), lines: Lines::measure(chunk, &mut self.transforms) }
    }

    /// Only what is reported: power and spectrum, and deviation and depth where they are wanted.
    pub fn read(&mut self, band: &Band, chunk: &Chunk, outline: Outline, deviation: bool, depth: bool) -> Measurement {
        let Outline { envelope, lines } = outline;
        let discriminated = deviation.then(|| Discriminated::of(chunk, &self.filters)).flatten();
        let carrier = depth.then(|| Carrier::measure(chunk, lines.strongest_hz, &mut self.transforms));
        let evidence = Evidence {
            envelope,
            profile: Profile::measure(band, chunk, &[]),
            adjacent: Adjacent::measure(band, chunk),
            fm: discriminated.map_or_else(Fm::default, |heard| Fm::of_deviation(chunk, &heard, &self.filters)),
            carrier: carrier.unwrap_or_default(),
            ..Evidence::default()
        };
        Measurement { evidence, features: None, lines: lines.steady }
    }

    /// All that, and what the classifier needs.
    pub fn study(&mut self, band: &Band, chunk: &Chunk, outline: Outline) -> Measurement {
        let mut features = Vec::new();
        let (evidence, lines) = self.study_into(band, chunk, outline, &mut features);
        Measurement { evidence, features: Some(features), lines }
    }

    pub fn study_into(
        &mut self,
        band: &Band,
        chunk: &Chunk,
        Outline { envelope, lines }: Outline,
        features: &mut impl Features,
    ) -> (Evidence, Vec<Line>) {
        let transforms = &mut self.transforms;
        let carrier = Carrier::measure(chunk, lines.strongest_hz, transforms);
        let tones = profile::tones(band, chunk);
        let kurtosis = envelope.fast_kurtosis();
        let discriminated =
            (kurtosis.value < DISCRIMINATOR_KURTOSIS).then(|| Discriminated::of(chunk, &self.filters)).flatten();

        let (has_carrier, constant) =
            (carrier.line_share() > CARRIER_SHARE, kurtosis.value + 2.0 * kurtosis.sigma < CONSTANT_KURTOSIS);
        let mut votes = Votes::default();
        let mut pitch = Pitch::default();
        if !(constant && discriminated.is_some()) {
            let carrier_hz = has_carrier.then_some(lines.strongest_hz);
            let frames = cepstrum::of_baseband(chunk, carrier_hz, transforms);
            pitch = Pitch::of(&frames);
            votes = Votes::of(&frames, &tones, chunk.center_hz);
        }
        let frames =
            discriminated.as_ref().map(|heard| cepstrum::of_sound(&heard.audio, heard.noise_density, transforms));
        let rhythm = Rhythm::measure(chunk, transforms);
        let evidence = Evidence {
            profile: Profile::measure(band, chunk, &tones),
            adjacent: Adjacent::measure(band, chunk),
            flux: Flux::measure(band, chunk),
            fm: discriminated.map_or_else(Fm::default, |heard| Fm::measure(chunk, &heard, &self.filters, transforms)),
            fm_pitch: frames.map_or_else(Pitch::default, |frames| Pitch::of(&frames)),
            mains: rhythm.mains,
            studied_s: chunk.seconds(),
            envelope,
            carrier,
            pitch,
            votes,
        };
        description::of_evidence(&evidence, features);
        lines.describe(chunk, features);
        rhythm.describe(features);
        surroundings::describe(band, chunk, features);
        (evidence, lines.steady)
    }
}

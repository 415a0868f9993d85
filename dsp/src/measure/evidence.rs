//! All the sums that are kept of a station.

use super::adjacent::Adjacent;
use super::carrier::Carrier;
use super::envelope::Envelope;
use super::estimate::additive;
use super::flux::Flux;
use super::fm::Fm;
use super::pitch::Pitch;
use super::profile::Profile;
use super::rhythm::Mains;
use super::sideband::{Sidebands, Votes};

/// Under this SNR most of a sound's spectrum is noise, in which a pitch seems to glide now and then.
const FAINT_SNR: f64 = 1.0;
const CHANCE_GLIDES_HZ: f64 = 0.3;

#[derive(Clone, Debug, Default)]
pub struct Evidence {
    pub envelope: Envelope,
    pub profile: Profile,
    pub adjacent: Adjacent,
    pub flux: Flux,
    pub carrier: Carrier,
    pub fm: Fm,
    /// Of the baseband, whose lines are a pitch apart in every mode, and of the discriminator's sound.
    pub pitch: Pitch,
    pub fm_pitch: Pitch,
    pub votes: Votes,
    pub mains: Mains,
    /// The time of which there is all this. Of the rest there is only what is reported.
    pub studied_s: f64,
}

additive!(Evidence { envelope, profile, adjacent, flux, carrier, fm, pitch, fm_pitch, votes, mains, studied_s });

impl Evidence {
    /// The best suppressed carrier below the sound and above it, if any frame was voiced.
    pub fn sidebands(&self) -> Option<Sidebands> {
        self.votes.sidebands(&self.profile.voice_spread()?)
    }

    /// Whether a pitch glided more often than noise could have made it seem to.
    pub fn has_glides(&self) -> bool {
        let by_chance = if self.envelope.snr() < FAINT_SNR { 2.0 + CHANCE_GLIDES_HZ * self.studied_s } else { 0.0 };
        self.glides() > by_chance
    }

    /// How often a pitch was heard to glide, as speech's does.
    pub fn glides(&self) -> f64 {
        self.pitch.glides.max(self.fm_pitch.glides)
    }
}

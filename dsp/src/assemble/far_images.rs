//! Images whose parents lie outside the observed range, where the tracker cannot see them.

use std::collections::VecDeque;

use num_complex::Complex64;

use crate::grid::frames_in;
use crate::split::{Glance, MirrorAxis};
use crate::{Artefact, Cause, Emission, Observation};

/// Enough of an over's end, and the wait before it is reported.
const GLANCES_KEPT: usize = frames_in(8.0) as usize;
/// With fewer, any two signals may seem alike.
const FEWEST_GLANCES: usize = 4;
/// Holds a voice in any mode.
const REACH_HZ: f64 = 4_000.0;
/// Even a poor receiver keeps an image 13 dB down.
const LEAST_REJECTION: f64 = 20.0;
/// The share of an emission that must be the very waveform of its mirror.
const IMAGE_SHARE: f64 = 0.4;

pub struct FarImages {
    axis: Option<MirrorAxis>,
    start_s: f64,
    glances: VecDeque<Glance>,
}

impl FarImages {
    pub fn new(axis: Option<MirrorAxis>, start_s: f64) -> Self {
        Self { axis, start_s, glances: VecDeque::new() }
    }

    pub fn push(&mut self, glances: Vec<Glance>) {
        self.glances.extend(glances);
        self.glances.drain(..self.glances.len().saturating_sub(GLANCES_KEPT));
    }

    /// The frequency of the station of which this is an image.
    pub fn parent_hz(&self, emission: &Emission) -> Option<f64> {
        let axis = self.axis.as_ref()?;
        let pairs = axis.pairs_around(emission.frequency_hz, REACH_HZ);
        let (mut product, mut own, mut opposite, mut count) = (Complex64::ZERO, 0.0, 0.0, 0);
        let during = emission.start_s - self.start_s..emission.end_s - self.start_s;
        for glance in self.glances.iter().filter(|glance| during.contains(&glance.time_s)) {
            for [here, there] in &glance.pairs[pairs.clone()] {
                let both = here * there * glance.turn;
                product += Complex64::new(both.re.into(), both.im.into());
                own += f64::from(here.norm_sqr());
                opposite += f64::from(there.norm_sqr());
            }
            count += 1;
        }
        // `own` holds the noise as well, and the emission's mean may be from stronger moments than these.
        let energy = own.min(10f64.powf(emission.power_dbfs / 10.0) * count as f64);
        let is_image = count >= FEWEST_GLANCES
            && opposite > LEAST_REJECTION * energy
            && product.norm_sqr() > IMAGE_SHARE * energy * opposite;
        is_image.then_some(2.0 * axis.oscillator_hz - emission.frequency_hz)
    }

    /// Turns an emission that is an image into an artefact.
    pub fn sort(&self, observation: Observation) -> Observation {
        let Observation::Emission(emission) = &observation else { return observation };
        let Some(parent_hz) = self.parent_hz(emission) else { return observation };
        Observation::Artefact(Artefact {
            cause: Cause::Image,
            start_s: emission.start_s,
            end_s: emission.end_s,
            frequency_hz: emission.frequency_hz,
            power_dbfs: emission.power_dbfs,
            source_hz: Some(parent_hz),
            description: None,
            bandwidth_hz: None,
            spacing_hz: None,
            rhythm_hz: None,
        })
    }
}

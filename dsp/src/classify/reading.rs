//! The network's answers, and what they amount to.

use crate::measure::{Sideband, Sidebands};
use crate::{DataKind, Mode};

/// Below this the mode is `unknown`.
const LEAST_CONFIDENCE: f64 = 0.6;
/// A strong signal in which nobody speaks gets no voice mode if it has this chance of being no set at all.
const MOST_DOUBT: f64 = 0.1;
const SURE_OF_SPEECH: f64 = 0.9;
const SURE_OF_KIND: f64 = 0.9;

/// The outcomes, of which exactly one is true. They are the first outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the first six are the modes")]
pub enum Class {
    Fm,
    Am,
    Usb,
    Lsb,
    Carrier,
    Data,
    /// No transmission.
    Noise,
    /// A transmission that is none of these.
    Other,
}

/// The questions that are answered yes or no, each by itself. They are the next outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// Somebody speaks.
    Speech,
    /// There is more than one station.
    Several,
    /// The best suppressed carrier on the true side is within 30 Hz.
    CarrierExact,
    /// It is within 350 Hz.
    CarrierNear,
}

impl Class {
    /// How many there are.
    pub const COUNT: usize = 8;
}

impl Answer {
    /// How many there are.
    pub const COUNT: usize = 4;
}

/// The last outputs are the kinds of data, and "another kind".
pub const OUTPUTS: usize = Class::COUNT + Answer::COUNT + DataKind::ALL.len() + 1;

#[derive(Clone, Copy, Debug, Default)]
pub struct Reading {
    pub mode: Mode,
    pub confidence: f64,
    pub speech: bool,
    pub data_kind: Option<DataKind>,
    /// The carrier on the likelier side, if any frame was voiced.
    pub sideband: Option<Sideband>,
    chances: [f64; OUTPUTS],
}

fn softmax(odds: &[f32]) -> impl Iterator<Item = f32> {
    let most = odds.iter().copied().fold(f32::MIN, f32::max);
    let total: f32 = odds.iter().map(|odds| (odds - most).exp()).sum();
    odds.iter().map(move |odds| (odds - most).exp() / total)
}

/// The likeliest of some outcomes, if it has at least a `least` chance.
fn likeliest<T: Copy>(outcomes: &[T], chances: &[f64], least: f64) -> Option<(T, f64)> {
    outcomes.iter().copied().zip(chances.iter().copied()).find(|(_, chance)| *chance >= least)
}

impl Reading {
    /// From each member's log odds. Where the members disagree, as on what none has met, no chance is high.
    pub fn new(members: &[Vec<f32>], sidebands: Option<Sidebands>, has_glides: bool) -> Self {
        let mut chances = [0.0; OUTPUTS];
        for odds in members {
            let (classes, rest) = odds.split_at(Class::COUNT);
            let (answers, kinds) = rest.split_at(Answer::COUNT);
            let all =
                softmax(classes).chain(answers.iter().map(|odds| 1.0 / (1.0 + (-odds).exp()))).chain(softmax(kinds));
            chances.iter_mut().zip(all).for_each(|(mean, chance)| *mean += f64::from(chance) / members.len() as f64);
        }
        let mut reading = Self { chances, ..Self::default() };
        let upper = reading.chance(Class::Usb) > reading.chance(Class::Lsb);
        reading.sideband = sidebands.map(|found| if upper { found.upper } else { found.lower });
        let modes = [Mode::Fm, Mode::Am, Mode::Usb, Mode::Lsb, Mode::Carrier, Mode::Data];
        (reading.mode, reading.confidence) = likeliest(&modes, &chances, LEAST_CONFIDENCE).unwrap_or_default();
        reading.confidence = reading.confidence.min(0.999);
        // Whatever the network says of a sound that it has never met, there is no speech without a glide.
        reading.speech = reading.answer(Answer::Speech) > SURE_OF_SPEECH && has_glides;
        let kind = likeliest(DataKind::ALL, &chances[Class::COUNT + Answer::COUNT..], SURE_OF_KIND);
        reading.data_kind = kind.filter(|_| reading.mode == Mode::Data).map(|(kind, _)| kind);
        reading
    }

    /// For a signal so strong that its mode and any speech should have been plain.
    pub fn of_strong_signal(self) -> Self {
        let doubt: f64 = [Class::Noise, Class::Other, Class::Carrier].map(|class| self.chance(class)).iter().sum();
        let doubtful = self.mode.is_voice() && !self.speech && doubt > MOST_DOUBT;
        if doubtful { Self { mode: Mode::Unknown, confidence: 0.0, ..self } } else { self }
    }

    pub fn chance(&self, class: Class) -> f64 {
        self.chances[class as usize]
    }

    pub fn answer(&self, answer: Answer) -> f64 {
        self.chances[Class::COUNT + answer as usize]
    }

    /// Whether it is SSB, on either side.
    pub fn is_ssb(&self) -> bool {
        self.chance(Class::Usb) + self.chance(Class::Lsb) > 0.5
    }

    /// Whether noise is likelier than any one kind of transmission.
    pub fn is_noise(&self) -> bool {
        let ssb = self.chance(Class::Usb) + self.chance(Class::Lsb);
        self.chances[..Class::COUNT].iter().fold(ssb, |most, &chance| most.max(chance)) == self.chance(Class::Noise)
            && self.chance(Class::Noise) > 0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn member(class: Class, speech: f32) -> Vec<f32> {
        let mut odds = vec![0.0; OUTPUTS];
        (odds[class as usize], odds[Class::COUNT + Answer::Speech as usize]) = (12.0, speech);
        odds
    }

    #[test]
    fn members_that_disagree_give_unknown() {
        let agreed = Reading::new(&[member(Class::Am, 9.0), member(Class::Am, 9.0)], None, true);
        assert!(agreed.mode == Mode::Am && agreed.confidence > 0.99 && agreed.speech);
        let split = Reading::new(&[member(Class::Am, 9.0), member(Class::Data, -9.0)], None, true);
        assert!(split.mode == Mode::Unknown && split.confidence == 0.0 && !split.speech && !split.is_noise());
    }

    #[test]
    fn a_strong_signal_with_a_doubtful_mode_is_a_voice_only_if_it_speaks() {
        let read = |speech| {
            let members = [Class::Am, Class::Am, Class::Noise].map(|class| member(class, speech));
            Reading::new(&members, None, true)
        };
        assert_eq!([read(-9.0).mode, read(9.0).of_strong_signal().mode], [Mode::Am; 2]);
        assert_eq!(read(-9.0).of_strong_signal().mode, Mode::Unknown);
    }

    #[test]
    fn noise_and_none_of_these_are_no_mode_and_speech_needs_a_glide() {
        let [noise, other, fm] =
            [Class::Noise, Class::Other, Class::Fm].map(|class| Reading::new(&[member(class, 9.0)], None, false));
        assert_eq!(
            [noise, other, fm].map(|reading| (reading.mode, reading.is_noise())),
            [(Mode::Unknown, true), (Mode::Unknown, false), (Mode::Fm, false)]
        );
        assert!(!fm.speech);
    }
}

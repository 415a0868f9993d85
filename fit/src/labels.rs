//! What is true of some chunks.

use cbmon_dsp::DataKind;
use cbmon_dsp::lab::{Answer, Class, Piece, Whole};
use cbmon_sim::wild::{Content, Data, Device, Set};
use serde::{Deserialize, Serialize};

use crate::families::Source;
use crate::scenes::Sent;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Labels {
    /// Each class that would be a right answer.
    pub classes: [bool; Class::COUNT],
    /// `None` where either answer would do.
    pub answers: [Option<bool>; Answer::COUNT],
    /// The place in `DataKind::ALL`, or one past it for any other kind.
    pub kind: Option<usize>,
}

/// True above the second figure, false below the first.
fn clearly(value: f64, no: f64, yes: f64) -> Option<bool> {
    (value < no || value > yes).then_some(value > yes)
}

fn seconds(sent: &Sent, content: Content, pieces: &[&Piece]) -> f64 {
    let within = |piece: &&Piece| piece.span_s.start - sent.start_s..piece.span_s.end - sent.start_s;
    pieces.iter().map(|piece| sent.over.seconds_of(content, &within(piece))).sum()
}

/// What a part of an over may be called: a beep out of SSB is a carrier, and so is FM while nobody speaks.
fn classes(sent: &Sent, pieces: &[&Piece]) -> Vec<Class> {
    let set = match sent.source {
        Source::Set(set) => set,
        Source::Device(Device::Carrier | Device::Tap | Device::Heater) => return vec![Class::Carrier],
        Source::Device(Device::Oddity) => return vec![Class::Other],
        // A receiver's hiss, before or after the data.
        _ if seconds(sent, Content::Silence, pieces) > 2.0 * seconds(sent, Content::Data, pieces) => {
            return vec![Class::Noise, Class::Other, Class::Data];
        }
        // One element of Morse, or one tone of FT8, is a carrier.
        _ if pieces.iter().map(|piece| sent.overlap_s(&piece.span_s)).sum::<f64>() < 0.35 => {
            return vec![Class::Data, Class::Carrier];
        }
        _ => return vec![Class::Data],
    };
    let [speech, tone, signalling, sound] = [Content::Speech, Content::Tone, Content::Signalling, Content::Sound]
        .map(|content| seconds(sent, content, pieces));
    let mode = [Class::Fm, Class::Am, Class::Usb, Class::Lsb][set as usize];
    match set.is_ssb() {
        _ if speech > 0.2 => vec![mode],
        false if tone + sound > 0.15 => vec![mode],
        false if signalling > 0.15 => vec![mode, Class::Data],
        false if speech + tone + sound + signalling > 0.01 || set == Set::Fm => vec![mode, Class::Carrier],
        false => vec![Class::Carrier],
        true if speech > 0.02 && tone + signalling + sound < 0.02 => vec![mode],
        true if speech > 0.02 => vec![mode, Class::Carrier, Class::Data],
        true if sound > 0.02 => vec![mode, Class::Other],
        true if signalling > 0.02 => vec![Class::Data, Class::Carrier],
        true if tone > 0.02 => vec![Class::Carrier],
        true => vec![Class::Carrier, Class::Noise],
    }
}

fn kind(source: Source) -> Option<usize> {
    let kind = match source {
        Source::Data(Data::Ft8) => DataKind::Ft8,
        Source::Data(Data::Sstv) => DataKind::Sstv,
        Source::Data(Data::Packet) => DataKind::Packet,
        Source::Data(Data::Rtty) => DataKind::Rtty,
        Source::Data(Data::Psk) => DataKind::Psk,
        Source::Data(Data::Morse) => DataKind::Morse,
        Source::Device(Device::Toy) => DataKind::Toy,
        Source::Set(_) | Source::Device(Device::Carrier | Device::Tap) => return None,
        _ => return Some(DataKind::ALL.len()),
    };
    DataKind::ALL.iter().position(|&known| known == kind)
}

impl Labels {
    pub fn allow(&mut self, classes: impl IntoIterator<Item = Class>) {
        classes.into_iter().for_each(|class| self.classes[class as usize] = true);
    }

    /// Of something that nobody speaks in.
    pub fn only(class: Class) -> Self {
        let mut labels = Self { answers: [Some(false), Some(false), None, None], ..Self::default() };
        labels.allow([class]);
        labels
    }

    /// Of `pieces`, in which some `stations` were on.
    pub fn of(stations: &[&Sent], pieces: &[&Piece], whole: &Whole) -> Self {
        let energy = |sent: &Sent| {
            10f64.powf(sent.snr_db / 10.0) * pieces.iter().map(|piece| sent.overlap_s(&piece.span_s)).sum::<f64>()
        };
        let most = stations.iter().map(|sent| energy(sent)).fold(0.0, f64::max);
        let leading: Vec<&Sent> = stations.iter().copied().filter(|sent| energy(sent) >= most / 5.0).collect();
        let mut labels = Self::default();
        leading.iter().for_each(|sent| labels.allow(classes(sent, pieces)));

        // Else a weak carrier would be called a voice, only because most carriers are.
        if whole.is_bare && (labels.classes[Class::Fm as usize] || labels.classes[Class::Am as usize]) {
            return Self { answers: [Some(false), None, None, None], ..Self::only(Class::Carrier) };
        }
        let speech_s =
            |among: &[&Sent]| among.iter().map(|sent| seconds(sent, Content::Speech, pieces)).fold(0.0, f64::max);
        labels.answers[Answer::Speech as usize] =
            clearly(speech_s(&leading), 0.02, 0.3).filter(|&heard| heard || speech_s(stations) < 0.02);
        let together = |a: &Sent, b: &Sent| {
            let both = a.start_s.max(b.start_s)..a.span_s().end.min(b.span_s().end);
            pieces
                .iter()
                .map(|piece| (piece.span_s.end.min(both.end) - piece.span_s.start.max(both.start)).max(0.0))
                .sum()
        };
        labels.answers[Answer::Several as usize] =
            if let [a, b, ..] = stations { clearly(together(a, b), 0.0, 0.4) } else { Some(false) };
        if let [sent] = leading[..] {
            labels.kind = kind(sent.source);
            if let Source::Set(set @ (Set::Usb | Set::Lsb)) = sent.source {
                let error_hz = whole
                    .carriers_hz
                    .map_or(f64::MAX, |both| (both[usize::from(set == Set::Lsb)] - sent.frequency_hz).abs());
                labels.answers[Answer::CarrierExact as usize] = Some(error_hz < 30.0);
                labels.answers[Answer::CarrierNear as usize] = Some(error_hz < 350.0);
            }
        }
        labels
    }
}

//! Follows the carriers within an over, so that two stations at once can be listed apart.

use std::ops::Range;

use crate::classify::Heard;
use crate::measure::Line;

/// A carrier keeps this close from one chunk to the next.
const SAME_HZ: f64 = 10.0;
const MOST_CARRIERS: usize = 4;
/// Two carriers are two stations once they have been seen together in so many chunks.
const FEWEST_TOGETHER: u32 = 2;

#[derive(Clone, Debug)]
pub struct Carrier {
    latest_hz: f64,
    pub ticks: Range<u64>,
    chunks: u32,
    /// Of those in which another was seen too.
    together: u32,
    power_sum: f64,
    hz_sum: f64,
    /// The chunks in which it was alone.
    pub alone: Option<Heard>,
}

impl Carrier {
    pub fn hz(&self) -> f64 {
        self.hz_sum / f64::from(self.chunks)
    }

    pub fn power(&self) -> f64 {
        self.power_sum / f64::from(self.chunks)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Carriers(Vec<Carrier>);

impl Carriers {
    pub fn note(&mut self, lines: &[Line], chunk: &Heard) {
        for line in lines {
            self.add(Carrier {
                latest_hz: line.hz,
                ticks: chunk.ticks.clone(),
                chunks: 1,
                together: u32::from(lines.len() > 1),
                power_sum: line.power,
                hz_sum: line.hz,
                alone: (lines.len() == 1).then(|| chunk.clone()),
            });
        }
    }

    pub fn append(&mut self, later: Self) {
        later.0.into_iter().for_each(|carrier| self.add(carrier));
    }

    fn add(&mut self, new: Carrier) {
        let Some(known) = self.0.iter_mut().find(|known| (known.latest_hz - new.hz()).abs() < SAME_HZ) else {
            self.0.sort_by_key(|known| std::cmp::Reverse((known.chunks, known.ticks.end)));
            self.0.truncate(MOST_CARRIERS - 1);
            return self.0.push(new);
        };
        (known.latest_hz, known.ticks.end) = (new.latest_hz, new.ticks.end);
        (known.chunks, known.together) = (known.chunks + new.chunks, known.together + new.together);
        (known.power_sum, known.hz_sum) = (known.power_sum + new.power_sum, known.hz_sum + new.hz_sum);
        match (&mut known.alone, new.alone) {
            (Some(alone), Some(more)) => alone.append(more, true),
            (alone @ None, more) => *alone = more,
            (_, None) => {}
        }
    }

    /// The two that were on together for longest, the earlier first, if there are two.
    pub fn pair(&self) -> Option<[&Carrier; 2]> {
        let mut shared: Vec<_> = self.0.iter().filter(|carrier| carrier.together >= FEWEST_TOGETHER).collect();
        shared.sort_by_key(|carrier| std::cmp::Reverse(carrier.together));
        let mut pair = *shared.first_chunk()?;
        pair.sort_by_key(|carrier| carrier.ticks.start);
        (pair[1].ticks.start < pair[0].ticks.end).then_some(pair)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn followed(chunks: &[&[f64]]) -> Carriers {
        let mut carriers = Carriers::default();
        for (lines, tick) in chunks.iter().zip(0..) {
            let lines: Vec<_> = lines.iter().map(|&hz| Line { hz, power: 1.0 }).collect();
            carriers.note(&lines, &Heard::unread(tick..tick + 1, Default::default()));
        }
        carriers
    }

    #[test]
    fn two_carriers_that_overlap_are_a_pair_and_stray_lines_are_not() {
        let doubled = followed(&[&[100.0], &[101.0, 400.0], &[400.0, 99.0], &[400.0], &[400.0]]);
        assert_eq!(
            doubled.pair().unwrap().map(|carrier| (carrier.hz(), carrier.ticks.clone())),
            [(100.0, 0..3), (400.0, 1..5)]
        );
        let strays = followed(&[&[100.0, 300.0], &[100.0, 520.0], &[100.0, -80.0], &[100.0, 700.0], &[100.0, 250.0]]);
        assert!(strays.pair().is_none());
    }
}

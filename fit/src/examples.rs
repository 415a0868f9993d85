//! Runs scenes through the signal path, and pairs what it tracked with the truth.
//!
//! Tracks are put together by the truth and not by the assembler, which needs a model itself. Parts of
//! overs are examples too, since the assembler asks about those.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result};
use cbmon_dsp::lab::{self, Class, Piece, Whole};
use cbmon_dsp::{Config, Samples};
use cbmon_sim::wild::Voices;
use fastrand::Rng;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::families::{Family, Source};
use crate::labels::Labels;
use crate::scenes::{Air, RATE_HZ, SECONDS, Sent};

/// Lasting interference is cut into examples of at most so many chunks.
const MOST_CHUNKS: usize = 14;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Example {
    pub family: Family,
    /// The interference in its scene, which is left out with that family.
    pub noise: Option<Family>,
    /// The features of each chunk, and its share of the time.
    pub chunks: Vec<(Vec<f32>, f32)>,
    pub features: Vec<f32>,
    pub labels: Labels,
}

fn seconds(piece: &Piece) -> f64 {
    piece.span_s.end - piece.span_s.start
}

fn holds(sent: &Sent, piece: &Piece) -> bool {
    let wide = sent.family == Family::Overdriven || matches!(sent.source, Source::Device(_));
    (piece.center_hz - sent.frequency_hz).abs() < if wide { 6e3 } else { 3.6e3 }
        && sent.overlap_s(&piece.span_s) > 0.3 * seconds(piece)
}

/// A run of `pieces`, more often a short one.
fn part<'a>(pieces: &'a [&'a Piece], rng: &mut Rng) -> &'a [&'a Piece] {
    let length = rng.usize(1..=pieces.len()).min(rng.usize(1..=pieces.len()));
    let first = if rng.bool() { 0 } else { rng.usize(..=pieces.len() - length) };
    &pieces[first..first + length]
}

fn of_scene(air: &Air, rng: &mut Rng) -> Result<Vec<Example>> {
    let config = Config::new(RATE_HZ, air.scene.center_hz, 26e6..=28e6);
    let pieces = lab::pieces(&config, Samples::F32(&air.scene.render(SECONDS)))?;
    // Two at once are one group, under the first of them.
    let group_of = |index: usize| {
        let is_with = |first: &Sent| {
            (first.frequency_hz - air.sent[index].frequency_hz).abs() < 4e3
                && first.overlap_s(&air.sent[index].span_s()) > 0.0
        };
        air.sent.iter().position(is_with).unwrap_or(index)
    };
    let mut groups: BTreeMap<Option<usize>, BTreeMap<u64, Vec<&Piece>>> = BTreeMap::new();
    for piece in &pieces {
        let group = air.sent.iter().position(|sent| holds(sent, piece)).map(group_of);
        groups.entry(group).or_default().entry(piece.track).or_default().push(piece);
    }
    let mut examples = Vec::new();
    let mut add = |family: Family, pieces: &[&Piece], label: &dyn Fn(&Whole) -> Labels| {
        let Some(whole) = lab::whole(pieces) else { return };
        let total_s: f64 = pieces.iter().map(|piece| seconds(piece)).sum();
        let chunks = pieces.iter().map(|piece| (piece.features.clone(), (seconds(piece) / total_s) as f32)).collect();
        examples.push(Example { family, noise: air.noise, chunks, labels: label(&whole), features: whole.features });
    };
    for (group, tracks) in groups {
        let mut tracks: Vec<_> = tracks.into_values().collect();
        let Some(first) = group else {
            let class = if air.noise == Some(Family::Welders) { Class::Carrier } else { Class::Noise };
            for run in tracks.iter().flat_map(|track| track.chunks(MOST_CHUNKS)) {
                for pieces in [run, part(run, rng)].iter().take(run.len().min(2)) {
                    add(air.noise.unwrap_or(Family::Sparks), pieces, &|_| Labels::only(class));
                }
            }
            continue;
        };
        let stations: Vec<&Sent> =
            (0..air.sent.len()).filter(|&index| group_of(index) == first).map(|index| &air.sent[index]).collect();
        let energy =
            |track: &[&Piece]| track.iter().map(|piece| seconds(piece) * 10f64.powf(piece.snr_db / 10.0)).sum::<f64>();
        tracks.sort_by(|a, b| energy(b).total_cmp(&energy(a)));
        // A track beside a stronger one of the same station is its splatter.
        let mut whole: Vec<&Piece> = Vec::new();
        tracks.retain(|track| {
            let span_s = track[0].span_s.start + 0.02..track[track.len() - 1].span_s.end - 0.02;
            let apart = whole.iter().all(|piece| piece.span_s.end < span_s.start || span_s.end < piece.span_s.start);
            whole.extend(track.iter().filter(|_| apart));
            apart
        });
        whole.sort_by(|a, b| a.span_s.start.total_cmp(&b.span_s.start));
        let some = [&whole[..], part(&whole, rng), &tracks[rng.usize(..tracks.len())]];
        for pieces in some.iter().take(whole.len().min(if tracks.len() > 1 { 3 } else { 2 })) {
            add(air.sent[first].family, pieces, &|whole| Labels::of(&stations, pieces, whole));
        }
    }
    Ok(examples)
}

pub fn gather(voices: &Voices, scenes: u64) -> Result<Vec<Example>> {
    let scene = |seed| of_scene(&Air::any(voices, seed), &mut Rng::with_seed(!seed));
    Ok((0..scenes).into_par_iter().map(scene).collect::<Result<Vec<_>>>()?.concat())
}

pub fn store(examples: &[Example], path: &Path) -> Result<()> {
    eprintln!("{} examples", examples.len());
    Ok(std::fs::write(path, postcard::to_stdvec(examples)?)?)
}

pub fn load(path: &Path) -> Result<Vec<Example>> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    postcard::from_bytes(&bytes).with_context(|| format!("{} holds no examples; remove it", path.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nearly_every_over_of_a_scene_gives_examples_with_a_right_answer() {
        let air = Air::any(&Voices::built_in(), 19);
        let examples = of_scene(&air, &mut Rng::with_seed(1)).unwrap();
        assert!(air.sent.len() > 20 && examples.len() > air.sent.len() * 3 / 2);
        assert!(examples.iter().all(|example| example.labels.classes.contains(&true)));
    }
}

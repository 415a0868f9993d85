//! What the fit needs of the signal path: the features of tracks, as they are before any model has seen
//! them. It changes with the features, and is no part of the stable interface.

use std::ops::Range;

pub use crate::classify::{Answer, CHUNK_LAYERS, Class, Model, ModelError, OUTPUTS, OVER_LAYERS};

use crate::classify::Heard;
use crate::grid::decibels;
use crate::measure::Meters;
use crate::observer::Observer;
use crate::track::Span;
use crate::{Config, ConfigError, Samples, Splitter};

/// One chunk of a track.
pub struct Piece {
    /// The same for all chunks of a track.
    pub track: u64,
    /// When it was.
    pub span_s: Range<f64>,
    /// Its centre of power.
    pub center_hz: f64,
    /// Its power over the noise in 10 kHz.
    pub snr_db: f64,
    /// Its features.
    pub features: Vec<f32>,
    heard: Heard,
    /// The true frequency of offset zero.
    origin_hz: f64,
}

/// Some chunks taken as one over.
pub struct Whole {
    /// Its features.
    pub features: Vec<f32>,
    /// The best suppressed carrier if it is USB, and if it is LSB.
    pub carriers_hz: Option<[f64; 2]>,
    /// Whether it is a line whose modulation, if it has any, is lost in the noise.
    pub is_bare: bool,
}

/// Calls `take` with each chunk of each track.
fn observe(
    config: &Config,
    samples: Samples<'_>,
    mut take: impl FnMut(&mut Observer, &Span),
) -> Result<(), ConfigError> {
    let (mut splitter, mut observer) = (Splitter::new(config)?, Observer::new(config)?);
    splitter.push(samples, |frame| observer.push(frame).iter().for_each(|span| take(&mut observer, span)));
    observer.finish().iter().for_each(|span| take(&mut observer, span));
    Ok(())
}

/// Every chunk of every track in some samples.
pub fn pieces(config: &Config, samples: Samples<'_>) -> Result<Vec<Piece>, ConfigError> {
    let (mut meters, mut pieces) = (Meters::new(), Vec::new());
    observe(config, samples, |observer, span| {
        let Some(chunk) = observer.read(span) else { return };
        let outline = meters.outline(&observer.band, &chunk);
        let (measured, grid) = (meters.study(&observer.band, &chunk, outline), &observer.band.history.grid);
        pieces.push(Piece {
            track: span.footprint.id,
            span_s: grid.seconds_at(span.ticks.start)..grid.seconds_at(span.ticks.end),
            center_hz: grid.true_hz(chunk.center_hz),
            snr_db: decibels(measured.evidence.envelope.snr()),
            features: measured.features.unwrap_or_default(),
            heard: Heard::unread(span.ticks.clone(), measured.evidence),
            origin_hz: grid.origin_hz,
        });
    })?;
    Ok(pieces)
}

/// `pieces` are in the order of time; `None` if there are none.
pub fn whole(pieces: &[&Piece]) -> Option<Whole> {
    let (first, later) = pieces.split_first()?;
    let (mut heard, mut features) = (first.heard.clone(), Vec::new());
    later.iter().for_each(|piece| heard.append(piece.heard.clone(), false));
    let sidebands = heard.describe(&mut features);
    let carriers_hz = sidebands.map(|found| [found.upper, found.lower].map(|side| first.origin_hz + side.carrier_hz));
    Some(Whole { features, carriers_hz, is_bare: heard.evidence.carrier.is_bare() })
}

/// The names of a chunk's features, and of an over's. Several in a row may share one.
pub fn feature_names() -> [Vec<&'static str>; 2] {
    let (mut of_chunk, mut of_over) = (Vec::new(), Vec::new());
    Heard::default().describe(&mut of_over);
    let tone: Vec<_> = (0..8_000).map(|n| num_complex::Complex32::cis(n as f32)).collect();
    let measured = observe(&Config::new(16e3, 0.0, -8e3..=8e3), Samples::F32(&tone), |observer, span| {
        if let Some(chunk) = observer.read(span).filter(|_| of_chunk.is_empty()) {
            let mut meters = Meters::new();
            let outline = meters.outline(&observer.band, &chunk);
            meters.study_into(&observer.band, &chunk, outline, &mut of_chunk);
        }
    });
    [measured.map(|()| of_chunk).unwrap_or_default(), of_over]
}

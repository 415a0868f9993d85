//! What goes on beside a chunk, frame by frame. A station stands alone; a part of wide noise rises and
//! falls with its flanks or with the whole band.

use super::chunk::Chunk;
use super::estimate::{regression, share};
use super::features::Features;
use crate::band::Band;
use crate::grid::{BIN_HZ, CELL_HZ};
use crate::vector::sum;

/// The distance and the reach of the flanks, in hertz.
const FLANKS: [(f64, f64); 3] = [(5_200.0, 700.0), (8_500.0, 1_000.0), (15_000.0, 1_500.0)];
const OWN_REACH_HZ: f64 = 2_500.0;
const CARRIER_BINS: usize = 3;
const SIDEBAND_BINS: usize = 56;

fn mean(series: &[f32]) -> f64 {
    share(sum(series).into(), series.len() as f64)
}

fn steps(series: &[f32]) -> Vec<f32> {
    series.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// The standard deviation over the mean.
fn unsteadiness(series: &[f32]) -> f64 {
    let mean = mean(series);
    share(series.iter().map(|&value| (f64::from(value) - mean).powi(2)).sum(), mean * mean * series.len() as f64).sqrt()
}

/// AM adds its sidebands to a steady carrier, and FM takes them out of it, whatever the path does to their phases.
fn describe_carrier(band: &Band, chunk: &Chunk, features: &mut impl Features) {
    let center = ((chunk.center_hz - band.spectrogram.bin_hz(0)) / BIN_HZ).round() as usize;
    let within = |frame: u64, reach: usize| {
        let bins = band.spectrogram.bins(frame);
        sum(&bins[center.saturating_sub(reach).min(bins.len())..(center + reach + 1).min(bins.len())])
    };
    let carrier: Vec<f32> = chunk.frames.clone().map(|frame| within(frame, CARRIER_BINS)).collect();
    let sidebands: Vec<f32> =
        chunk.frames.clone().zip(&carrier).map(|(frame, carrier)| within(frame, SIDEBAND_BINS) - carrier).collect();
    // Second differences, in which fading counts for little.
    let (carrier, sidebands) = (steps(&steps(&carrier)), steps(&steps(&sidebands)));
    let (correlation, slope) = regression(&sidebands, &carrier);
    features.add("carrier against sidebands", correlation);
    features.add("carrier against sidebands", slope.clamp(-2.0, 2.0));
    let size = |series: &[f32]| series.iter().map(|&value| f64::from(value).powi(2)).sum::<f64>().sqrt();
    features.log("carrier's motion over the sidebands'", share(size(&carrier), size(&sidebands)), 0.1);
}

pub fn describe(band: &Band, chunk: &Chunk, features: &mut impl Features) {
    // The mean power of a cell, in each frame.
    let series = |center_hz: f64, reach_hz: f64| -> Vec<f32> {
        let cells = band.spectrogram.cells_around(center_hz, reach_hz);
        let level = |frame| sum(&band.spectrogram.cells(frame)[cells.clone()]) / cells.len().max(1) as f32;
        chunk.frames.clone().map(level).collect()
    };
    let own = series(chunk.center_hz, OWN_REACH_HZ);
    let noise = chunk.noise / chunk.noise_bandwidth_hz * CELL_HZ;
    for (distance_hz, reach_hz) in FLANKS {
        let mut sides = [-1.0, 1.0].map(|side| series(chunk.center_hz + side * distance_hz, reach_hz));
        // Beyond the observed range, the other side stands in.
        sides.sort_by(|a, b| mean(a).total_cmp(&mean(b)));
        for side in [&sides[usize::from(mean(&sides[0]) == 0.0)], &sides[1]] {
            features.log("flank over own", share(mean(side) - noise, mean(&own)).clamp(-1.0, 30.0), 0.01);
            features.add("flank with own", regression(&own, side).0);
            features.log("flank's unsteadiness", unsteadiness(side), 0.3);
        }
    }
    let levels: Vec<f32> = chunk.frames.clone().map(|frame| band.floor.level(frame)).collect();
    features.log("own unsteadiness", unsteadiness(&own), 0.05);
    features.log(
        "own jitter",
        share(steps(&own).iter().map(|step| f64::from(step.abs())).sum(), sum(&own).into()),
        0.05,
    );
    features.log("band's unsteadiness", unsteadiness(&levels), 0.1);
    features.add("band with own", regression(&own, &levels).0 * (10.0 * unsteadiness(&levels)).min(1.0));
    features.log(
        "floor's roughness",
        f64::from(band.floor.roughness(band.spectrogram.cell_at(chunk.center_hz)) - 1.0),
        1.0,
    );
    describe_carrier(band, chunk, features);
}

//! What a station puts into the adjacent channels.
//!
//! Power there may be anybody's. It is laid to the station only as far as it has the shape of a skirt,
//! shows on both sides, and stands over what lies further out.

use super::chunk::Chunk;
use super::estimate::{Estimate, additive, share};
use crate::band::Band;
use crate::grid::{CELL_HZ, SPACING_HZ};

/// The adjacent channel is measured in 8.5 kHz, as three equal parts.
const THIRD_HZ: f64 = 8_500.0 / 3.0;
/// A skirt's inner third holds at least this many times its outer one.
const FALL: f64 = 1.5;
/// A skirt goes on rising toward its station, by at least this factor from the inner third to the
/// shoulder, which is given by its distance and reach. Anything wide that the station sits on is flat there.
const RISE: f64 = 1.7;
const SHOULDER_HZ: (f64, f64) = (5_000.0, 750.0);
/// One side of a skirt is at most this many times the other.
const LOPSIDED: f64 = 3.0;
/// The ground is the lowest of these distances. Noise that is stronger at some frequencies than at others
/// can mimic a skirt, so the inner third must also stand so far over all of them but the highest.
const FURTHER_HZ: [f64; 4] = [-35e3, -25e3, 25e3, 35e3];
const OVER_FURTHER: f64 = 5.0;

/// One adjacent channel, over the chunks in which it was fit to be read.
#[derive(Clone, Copy, Debug, Default)]
struct Side {
    energy: f64,
    ground_energy: f64,
    station_energy: f64,
}

additive!(Side { energy, ground_energy, station_energy });

#[derive(Clone, Copy, Debug, Default)]
pub struct Adjacent {
    below: Side,
    above: Side,
    station_energy: f64,
}

additive!(Adjacent { below, above, station_energy });

impl Adjacent {
    pub fn measure(band: &Band, chunk: &Chunk) -> Self {
        let near = band.spectrogram.cells_around(chunk.center_hz, SPACING_HZ + 2.0 * THIRD_HZ);
        let (near_power, _) = band.mean_cells(chunk.frames.clone(), near.clone());
        let in_a_third =
            |power: &[f32]| share(f64::from(power.iter().sum::<f32>()), power.len() as f64 * CELL_HZ) * THIRD_HZ;
        // The power that a third would hold at the density around an offset.
        let around = |offset_hz: f64, reach_hz: f64| {
            let cells = band.spectrogram.cells_around(chunk.center_hz + offset_hz, reach_hz);
            if near.start <= cells.start && cells.end <= near.end {
                in_a_third(&near_power[cells.start - near.start..cells.end - near.start])
            } else {
                in_a_third(&band.mean_cells(chunk.frames.clone(), cells).0)
            }
        };
        let third = |offset_hz: f64| around(offset_hz, THIRD_HZ / 2.0);
        let noise = chunk.noise / chunk.noise_bandwidth_hz * THIRD_HZ;
        let thirds = [-1.0, 1.0].map(|side| [-1.0, 0.0, 1.0].map(|part| third(side * (SPACING_HZ + part * THIRD_HZ))));
        let side = |index: usize, sign: f64| {
            let [inner, middle, outer] = thirds[index];
            let other: f64 = thirds[1 - index].iter().sum();
            let falls =
                outer > 0.0 && outer < middle + 0.5 * noise && middle < inner + 0.5 * noise && inner > FALL * outer;
            if !falls || (other > 0.0 && inner + middle + outer > LOPSIDED * other) {
                return Side::default();
            }
            let mut further = FURTHER_HZ.map(third);
            further.sort_by(f64::total_cmp);
            if inner < OVER_FURTHER * further[2] || around(sign * SHOULDER_HZ.0, SHOULDER_HZ.1) < RISE * inner {
                return Side::default();
            }
            let ground = further[0].min(outer).max(noise);
            let (energy, ground_energy) =
                ((inner + middle + outer - 3.0 * ground) * chunk.seconds(), 3.0 * ground * chunk.seconds());
            Side { energy, ground_energy, station_energy: chunk.energy() }
        };
        Self { below: side(0, -1.0), above: side(1, 1.0), station_energy: chunk.energy() }
    }

    /// For each adjacent channel in which the station stands clear of the ground: which side it is
    /// on (-1 or 1), and its power there over its own. The chunks that were not fit count as clean.
    pub fn shares(&self) -> impl Iterator<Item = (f64, Estimate)> {
        let clear = |(_, side): &(f64, Side)| side.energy > side.ground_energy && side.energy < side.station_energy;
        [(-1.0, self.below), (1.0, self.above)].into_iter().filter(clear).map(|(sign, side)| {
            // The ground may have been some way off, and the skirt's edge falls within a cell.
            let sigma = (0.25 * side.ground_energy).hypot(0.1 * side.energy);
            (sign, Estimate { value: side.energy / self.station_energy, sigma: sigma / self.station_energy })
        })
    }
}

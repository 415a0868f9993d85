//! Puts the stations together by fast convolution: each is made at a low rate and transformed, its
//! bins are laid into the band's spectrum, and one inverse FFT a block gives all of them at once.

use std::sync::Arc;

use num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use crate::transmitter::Transmitter;
use crate::wild::{Generator, Interference};
use crate::{Scene, Station};

const WIDEST_BIN_HZ: f64 = 40.0;
/// A station's spectrum is flat to this share of its own rate on each side, and gone at half.
const STATION_FLAT_SHARE: f64 = 0.35;
const SCENE_FLAT_SHARE: f64 = 0.45;
/// An eighth at each end of a block is spoilt by the circular convolution, and dropped.
const MARGIN_DIVISOR: usize = 8;
/// Blocks advance by three quarters, so every fourth bin has the same phase in all of them.
const BIN_STEP: f64 = 4.0;

/// The gain at `share` of the sample rate from the centre. Every derivative of the slope is
/// continuous, so its impulse response dies away within a block's margin.
fn roll_off(share: f64, flat_share: f64) -> f32 {
    match (share.abs() - flat_share) / (0.5 - flat_share) {
        ..=0.0 => 1.0,
        1.0.. => 0.0,
        x => (1.0 / (1.0 + (2.0 / (1.0 - x) - 2.0 / x).exp())) as f32,
    }
}

/// A station that is on the air.
struct Lane {
    transmitter: Transmitter,
    end_s: f64,
    fft: Arc<dyn Fft<f32>>,
    samples: Vec<Complex32>,
    /// For each bin that lies inside the scene: its index here, its index there and its gain.
    routes: Vec<(usize, usize, f32)>,
}

/// The endless stream of a [`Scene`]. Its memory depends only on the stations that have not ended.
pub struct Renderer {
    center_hz: f64,
    bin_hz: f64,
    noise_dbfs: f64,
    noise_per_sample: f32,
    noise: fastrand::Rng,
    seeds: fastrand::Rng,
    waiting: Vec<(Station, u64)>,
    lanes: Vec<Lane>,
    generators: Vec<Generator>,
    samples_made: u64,
    inverse: Arc<dyn Fft<f32>>,
    scratch: Vec<Complex32>,
    block: Vec<Complex32>,
    blocks_made: i64,
    unread: std::ops::Range<usize>,
}

impl Scene {
    /// The scene as an endless stream.
    ///
    /// # Panics
    /// If the sample rate is not from 1 kS/s to 200 MS/s.
    pub fn renderer(&self) -> Renderer {
        Renderer::new(self)
    }

    /// The first `duration_s` in one piece. For long scenes use [`Scene::renderer`].
    pub fn render(&self, duration_s: f64) -> Vec<Complex32> {
        let mut samples = vec![Complex32::ZERO; (duration_s * self.sample_rate_hz).round() as usize];
        self.renderer().fill(&mut samples);
        samples
    }
}

impl Renderer {
    pub(crate) fn new(scene: &Scene) -> Self {
        let rate_hz = scene.sample_rate_hz;
        assert!((1e3..=200e6).contains(&rate_hz), "a scene's rate must be from 1 kS/s to 200 MS/s");
        let size = ((rate_hz / WIDEST_BIN_HZ).ceil() as usize).next_power_of_two();
        let inverse = FftPlanner::new().plan_fft_inverse(size);
        let mut seeds = fastrand::Rng::with_seed(scene.seed);
        let mut renderer = Self {
            center_hz: scene.center_hz,
            bin_hz: rate_hz / size as f64,
            noise_dbfs: scene.noise_dbfs,
            noise_per_sample: (10f64.powf(scene.noise_dbfs / 10.0) * rate_hz / 10e3) as f32,
            noise: seeds.fork(),
            seeds,
            waiting: Vec::new(),
            lanes: Vec::new(),
            generators: Vec::new(),
            samples_made: 0,
            scratch: vec![Complex32::ZERO; inverse.get_inplace_scratch_len()],
            inverse,
            block: vec![Complex32::ZERO; size],
            blocks_made: 0,
            unread: 0..0,
        };
        scene.stations.iter().for_each(|station| renderer.add(station.clone()));
        scene.interference.iter().for_each(|source| renderer.add_interference(source.clone()));
        renderer
    }

    /// Adds a station. The stream is made up to 50 ms ahead, and a station loses what it would have sent before that.
    pub fn add(&mut self, station: Station) {
        self.waiting.push((station, self.seeds.u64(..)));
    }

    /// Adds man-made noise.
    pub fn add_interference(&mut self, source: Interference) {
        let rate_hz = self.bin_hz * self.block.len() as f64;
        self.generators.push(Generator::new(source, self.seeds.u64(..), rate_hz, self.center_hz, self.noise_dbfs));
    }

    /// Overwrites `samples` with the next ones.
    pub fn fill(&mut self, samples: &mut [Complex32]) {
        for sample in samples.iter_mut() {
            let index = self.unread.next().unwrap_or_else(|| self.make_block());
            *sample = self.block[index] + self.next_noise();
        }
        self.generators.iter_mut().for_each(|generator| generator.add_to(samples, self.samples_made));
        self.samples_made += samples.len() as u64;
        self.generators.retain(|generator| !generator.has_ended(self.samples_made));
    }

    /// Marsaglia's polar method.
    fn next_noise(&mut self) -> Complex32 {
        loop {
            let bits = self.noise.u64(..);
            let point = Complex32::new(bits as i32 as f32, (bits >> 32) as i32 as f32) / i32::MAX as f32;
            let square = point.norm_sqr();
            if square > 0.0 && square < 1.0 {
                return point * (-self.noise_per_sample * square.ln() / square).sqrt();
            }
        }
    }

    /// Where the coming block begins, in samples of a lane whose blocks are `size` long.
    fn first_sample(&self, size: usize) -> i64 {
        let margin = (size / MARGIN_DIVISOR) as i64;
        self.blocks_made * (size as i64 - 2 * margin) - margin
    }

    /// Makes the next block, and takes the index of its first good sample.
    fn make_block(&mut self) -> usize {
        let size = self.block.len();
        let from_s = self.first_sample(size) as f64 / (size as f64 * self.bin_hz);
        let to_s = from_s + self.bin_hz.recip();
        let starting: Vec<_> = self.waiting.extract_if(.., |(station, _)| station.start_s < to_s).collect();
        for (station, seed) in starting {
            self.lanes.push(self.lane(&station, seed));
        }
        self.lanes.retain(|lane| lane.end_s > from_s);

        self.block.fill(Complex32::ZERO);
        for lane in &mut self.lanes {
            let overlap = 2 * lane.samples.len() / MARGIN_DIVISOR;
            let advance = lane.samples.len() - overlap;
            lane.samples.copy_within(advance.., 0);
            lane.transmitter.fill(&mut lane.samples[overlap..]);
            let mut spectrum = lane.samples.clone();
            lane.fft.process(&mut spectrum);
            lane.routes.iter().for_each(|&(from, to, gain)| self.block[to] += spectrum[from] * gain);
        }
        if !self.lanes.is_empty() {
            self.inverse.process_with_scratch(&mut self.block, &mut self.scratch);
        }
        self.blocks_made += 1;
        let margin = size / MARGIN_DIVISOR;
        self.unread = margin + 1..size - margin;
        margin
    }

    fn lane(&self, station: &Station, seed: u64) -> Lane {
        let size = ((station.signal.reach_hz() / STATION_FLAT_SHARE / self.bin_hz) as usize).next_power_of_two();
        let offset_hz = station.frequency_hz - self.center_hz;
        let center_bin = (offset_hz / self.bin_hz / BIN_STEP).round() * BIN_STEP;
        let power = 10f64.powf((self.noise_dbfs + station.snr_db) / 10.0);
        let (rest_hz, rate_hz) = (offset_hz - center_bin * self.bin_hz, size as f64 * self.bin_hz);
        let mut transmitter = Transmitter::new(station, seed, power, rest_hz, rate_hz, self.first_sample(size));
        let mut samples = vec![Complex32::ZERO; size];
        transmitter.fill(&mut samples[size - 2 * size / MARGIN_DIVISOR..]);

        let (own_bins, scene_bins) = (size as f64, self.block.len() as f64);
        let routes = (0..size).filter_map(|index| {
            let own_bin = index as f64 - if index < size / 2 { 0.0 } else { own_bins };
            let scene_bin = center_bin + own_bin;
            let gain =
                roll_off(own_bin / own_bins, STATION_FLAT_SHARE) * roll_off(scene_bin / scene_bins, SCENE_FLAT_SHARE);
            (gain > 0.0).then(|| (index, scene_bin.rem_euclid(scene_bins) as usize, gain / size as f32))
        });
        let fft = FftPlanner::new().plan_fft_forward(size);
        Lane { transmitter, end_s: station.end_s(), fft, samples, routes: routes.collect() }
    }
}

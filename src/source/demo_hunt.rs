//! A simulated drive through a town in which three stations talk, one of them with far too much power.

use std::f64::consts::TAU;

use cbmon_calib::{Path, Position};
use cbmon_dsp::Samples;
use cbmon_sim::wild::Rig;
use cbmon_sim::{Renderer, Scene, Station};
use fastrand::Rng;
use jiff::{SignedDuration, Timestamp};
use num_complex::Complex32;

use super::{Input, InputInfo, InputKind, Source, Stay, Tuning};

const SAMPLE_RATE_HZ: f64 = 64e3;
const CENTER_HZ: f64 = 27_280e3;
const BLOCK_SAMPLES: usize = 1024;
const NOISE_DBFS: f64 = -92.0;
/// The car's receiver has an attenuator, as it must near a strong station: 0 dBFS is 135 dBµV/m.
pub const STATION_FILE: &str =
    "name = \"Demo car\"\nppm = 0\nfull_scale_dbm = 16\nantenna_factor_db = 12\nuncertainty_db = 1.5";
const FULL_SCALE_DBUV_M: f64 = 135.0;
const DURATION_S: f64 = 540.0;
const SPEED_M_S: f64 = 12.0;
/// Out at sea, so that nobody's house is on the map.
const TOWN_DEGREES: [f64; 2] = [38.5, -11.0];
/// Metres north and east.
const CORNERS: [[f64; 2]; 11] = [
    [-600.0, -700.0],
    [-600.0, 500.0],
    [-100.0, 500.0],
    [-100.0, -550.0],
    [450.0, -550.0],
    [450.0, 600.0],
    [150.0, 600.0],
    [150.0, -100.0],
    [650.0, -100.0],
    [650.0, 300.0],
    [-50.0, 300.0],
];
const SEED: u64 = 27;

struct Talker {
    place: [f64; 2],
    erp_w: f64,
    rig: Rig,
    /// Shadowing as waves over the town: radians a metre north and east, and a phase.
    shadows: Vec<[f64; 3]>,
}

impl Talker {
    fn snr_db(&self, time_s: f64) -> f64 {
        let car = car_at(time_s);
        let distance_m = (car[0] - self.place[0]).hypot(car[1] - self.place[1]);
        let shadow_db: f64 =
            self.shadows.iter().map(|[north, east, phase]| 1.4 * (north * car[0] + east * car[1] + phase).cos()).sum();
        let ground_loss_db = 10.0 * (distance_m / 120.0).max(1.0).log10();
        Path::FreeSpace.field_dbuv_m(self.erp_w, CENTER_HZ, distance_m) - ground_loss_db + shadow_db
            - FULL_SCALE_DBUV_M
            - NOISE_DBFS
    }
}

fn car_at(time_s: f64) -> [f64; 2] {
    let mut left_m = SPEED_M_S * time_s.max(0.0);
    for street in CORNERS.windows(2) {
        let length_m = (street[1][0] - street[0][0]).hypot(street[1][1] - street[0][1]);
        if left_m <= length_m {
            return [0, 1].map(|axis| street[0][axis] + (street[1][axis] - street[0][axis]) * left_m / length_m);
        }
        left_m -= length_m;
    }
    CORNERS[CORNERS.len() - 1]
}

fn degrees(metres: [f64; 2]) -> [f64; 2] {
    Position::new(TOWN_DEGREES[0], TOWN_DEGREES[1]).map_or(TOWN_DEGREES, |town| town.moved(metres).degrees())
}

/// Each station's place and e.r.p.
const TRUTH: [([f64; 2], f64); 3] = [([240.0, 170.0], 800.0), ([-190.0, -330.0], 4.0), ([-480.0, 260.0], 3.0)];

/// What the simulation knows, and a real hunt does not.
pub fn truth() -> String {
    let stations = TRUTH
        .map(|(place, erp_w)| (degrees(place), erp_w))
        .map(|([north, east], erp_w)| format!("{erp_w} W at {north:.5}, {east:.5}"));
    format!("The simulated stations radiated {}.", stations.join("; "))
}

/// The drive, as fast as it is read.
pub fn open() -> Box<dyn Source> {
    let mut random = Rng::with_seed(SEED);
    let talkers = TRUTH.into_iter().zip([170.0, -140.0, 40.0]).map(|((place, erp_w), offset_hz)| {
        let mut wave = |_| [(random.f64() - 0.5) / 30.0, (random.f64() - 0.5) / 30.0, TAU * random.f64()];
        let shadows = (0..16).map(&mut wave).collect();
        let mut rig = Rig::new(offset_hz, random.u64(..));
        rig.hum = if erp_w > 100.0 { 0.03 } else { 0.0 };
        Talker { place, erp_w, rig, shadows }
    });
    Box::new(Drive {
        talkers: talkers.collect(),
        renderer: Scene::new(SAMPLE_RATE_HZ, CENTER_HZ).noise_dbfs(NOISE_DBFS).seed(SEED).renderer(),
        random,
        block: vec![Complex32::ZERO; BLOCK_SAMPLES],
        now_s: 0.0,
        next_over_s: 1.0,
        overs: 0,
        // It is played faster than it happened, and must not end in the future.
        start_utc: Timestamp::now() - SignedDuration::from_secs_f64(DURATION_S),
    })
}

struct Drive {
    talkers: Vec<Talker>,
    renderer: Renderer,
    random: Rng,
    block: Vec<Complex32>,
    now_s: f64,
    next_over_s: f64,
    overs: usize,
    start_utc: Timestamp,
}

impl Drive {
    /// They talk in turn, and half way all move to another channel.
    fn next_over(&mut self) -> Station {
        let (talker, start_s) = (&self.talkers[self.overs % self.talkers.len()], self.next_over_s);
        let (channel_hz, duration_s) =
            (if start_s < DURATION_S / 2.0 { 27_265e3 } else { 27_295e3 }, 2.5 + 3.0 * self.random.f64());
        (self.overs, self.next_over_s) = (self.overs + 1, start_s + duration_s + 0.6 + self.random.f64());
        talker.rig.over(channel_hz, start_s, duration_s, self.random.u64(..), |time_s| talker.snr_db(start_s + time_s))
    }
}

impl Source for Drive {
    fn info(&self) -> InputInfo {
        InputInfo {
            name: "simulated drive".into(),
            kind: InputKind::Demo,
            tuning: Tuning { sample_rate_hz: SAMPLE_RATE_HZ, center_hz: CENTER_HZ, ..Tuning::default() },
            start_utc: Some(self.start_utc),
            end_s: Some(DURATION_S),
            provenance: vec!["The stations, the town, the car and its calibration are all simulated.".into()],
            ..super::demo::open().info()
        }
    }

    fn stays(&self) -> Vec<Stay> {
        let seconds = (0..=DURATION_S as u32).map(f64::from);
        seconds.map(|time_s| Stay { time_s: time_s..time_s + 1.0, degrees: degrees(car_at(time_s)) }).collect()
    }

    fn read(&mut self) -> anyhow::Result<Input<'_>> {
        if self.now_s >= DURATION_S {
            return Ok(Input::End);
        }
        if self.next_over_s < self.now_s + 0.5 {
            let over = self.next_over();
            self.renderer.add(over);
        }
        self.renderer.fill(&mut self.block);
        self.now_s += BLOCK_SAMPLES as f64 / SAMPLE_RATE_HZ;
        Ok(Input::Samples(Samples::F32(&self.block)))
    }
}

//! Locating and the bound on power, in simulated terrain that is not the estimator's own model.

use std::f64::consts::TAU;

use cbmon_calib::{Budget, Doubt, Location, Path, Position, Reading, least_erp, locate};
use fastrand::Rng;

fn mast() -> Position {
    Position::new(52.1, 5.1).unwrap()
}

/// Free space with some help from the ground up to a knee, a steeper loss after it, and smooth shadowing.
struct Terrain {
    erp_w: f64,
    knee_m: f64,
    exponent: f64,
    ground_db: f64,
    waves: Vec<[f64; 4]>,
    random: Rng,
}

impl Terrain {
    fn new(seed: u64, erp_w: f64) -> Self {
        let mut random = Rng::with_seed(seed);
        let mut within = |low: f64, high: f64| low + random.f64() * (high - low);
        let (depth_db, scale_m) = (within(4.0, 8.0), within(50.0, 300.0));
        let wave = |_| {
            let ((north, east), number) = (within(0.0, TAU).sin_cos(), within(0.2, 2.0) / scale_m);
            [north * number, east * number, within(0.0, TAU), depth_db / 4.0]
        };
        let waves = (0..32).map(wave).collect();
        Self {
            erp_w,
            knee_m: within(30.0, 200.0),
            exponent: within(2.0, 4.0),
            ground_db: within(0.0, 6.0),
            waves,
            random,
        }
    }

    fn read(&mut self, [north, east]: [f64; 2]) -> Reading {
        let distance_m = north.hypot(east).max(10.0);
        let shadow_db: f64 = self.waves.iter().map(|[n, e, phase, db]| db * (n * north + e * east + phase).cos()).sum();
        let fading = (0..3).map(|_| -(1.0 - self.random.f64()).ln()).sum::<f64>() / 3.0;
        let excess_db = 10.0 * (self.exponent - 2.0) * (distance_m / self.knee_m).max(1.0).log10();
        let free_db = Path::FreeSpace.field_dbuv_m(self.erp_w, 27e6, distance_m);
        Reading::new(
            mast().moved([north, east]),
            free_db + self.ground_db - excess_db + shadow_db + 10.0 * fading.log10(),
        )
    }

    /// Four streets of 1.5 km, 400 m apart, somewhere around the mast.
    fn drive(&mut self) -> Vec<Reading> {
        let [north, east] = [0; 2].map(|_| -1200.0 + 1000.0 * self.random.f64());
        let places = (0..4).flat_map(|street| (0..100).map(move |step| [street * 400, step * 15].map(f64::from)));
        places.map(|place| self.read([north + place[0], east + place[1]])).collect()
    }
}

fn holds(found: &Location) -> bool {
    found.position.distance_m(mast()) <= found.radius_95_m
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

#[test]
fn the_region_of_a_drive_holds_the_transmitter_and_the_bound_is_below_its_power() {
    let hunt = |seed| {
        let readings = Terrain::new(seed, 100.0).drive();
        let found = locate(&readings).unwrap();
        (least_erp(&readings, &found, &Budget::default()).map(|least| least.watts()), found)
    };
    let (bounds, found): (Vec<_>, Vec<_>) = (0..60).map(hunt).unzip();
    let held = found.iter().filter(|found| holds(found)).count();
    let error_m = median(found.iter().map(|found| found.position.distance_m(mast())));
    let radius_m = median(found.iter().map(|found| found.radius_95_m));
    let bounds: Vec<_> = bounds.into_iter().flatten().collect();
    let (usual_w, most_w) = (median(bounds.iter().copied()), bounds.iter().copied().fold(0.0, f64::max));
    println!(
        "held {held} of 60, error {error_m:.0} m, radius {radius_m:.0} m; {} bounds, {usual_w:.1} W, at most {most_w:.1} W",
        bounds.len()
    );
    assert!(held >= 56 && error_m < 120.0 && radius_m < 700.0);
    assert!(bounds.len() >= 35 && most_w < 100.0 && usual_w > 1.0);
}

#[test]
fn the_region_of_eight_fixed_stations_holds_the_transmitter() {
    let network = |seed| {
        let mut terrain = Terrain::new(seed, 4.0);
        let places: Vec<_> = (0..8).map(|_| [0; 2].map(|_| 4000.0 * terrain.random.f64() - 2000.0)).collect();
        locate(&places.into_iter().map(|place| terrain.read(place)).collect::<Vec<_>>()).unwrap()
    };
    let found: Vec<_> = (0..200).map(network).collect();
    let held = found.iter().filter(|found| holds(found)).count();
    let error_m = median(found.iter().map(|found| found.position.distance_m(mast())));
    let sure = found.iter().filter(|found| found.doubt.is_none()).count();
    println!(
        "held {held} of 200, error {error_m:.0} m, radius {:.0} m, {sure} sure",
        median(found.iter().map(|found| found.radius_95_m))
    );
    assert!(held >= 188 && error_m < 800.0);
}

#[test]
fn a_far_transmitter_or_one_that_follows_the_car_is_not_located_and_gets_no_bound() {
    for seed in 0..20 {
        let mut terrain = Terrain::new(seed, 4.0);
        let far: Vec<_> = (0..300).map(|step| terrain.read([8000.0, 5000.0 + 10.0 * f64::from(step)])).collect();
        let mut follows = far.clone();
        follows.iter_mut().for_each(|reading| reading.level_db = terrain.read([50.0, 0.0]).level_db);
        assert!(locate(&follows).unwrap().doubt.is_some());
        for readings in [far, follows] {
            let bound = least_erp(&readings, &locate(&readings).unwrap(), &Budget::default());
            assert!(bound.is_none_or(|bound| bound.needed_w < 4.0));
        }
    }
}

#[test]
fn readings_from_one_place_tell_nothing() {
    assert_eq!(locate(&[]), Err(Doubt::TooFewPlaces));
    assert_eq!(locate(&[Reading::new(mast(), -50.0); 500]), Err(Doubt::TooFewPlaces));
}

#[test]
fn neither_the_scale_of_the_levels_nor_their_order_matters() {
    let readings = Terrain::new(1, 4.0).drive();
    let others = readings.iter().rev().map(|reading| Reading::new(reading.position, reading.level_db - 170.0));
    let others: Vec<_> = others.chain([Reading::new(mast(), f64::NAN)]).collect();
    assert!(locate(&readings).unwrap().position.distance_m(locate(&others).unwrap().position) < 0.5);
}

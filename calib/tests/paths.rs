//! The path models against reference values.

use cbmon_calib::{DistanceError, Ground, Path};
use proptest::prelude::*;

const CHANNEL_19_HZ: f64 = 27.185e6;

fn ground_wave(ground: Ground, transmitter_height_m: f64, receiver_height_m: f64) -> Path {
    Path::GroundWave { ground, transmitter_height_m, receiver_height_m }
}

#[test]
fn four_watts_give_the_textbook_field_in_free_space() {
    assert!((Path::FreeSpace.field_dbuv_m(4.0, CHANNEL_19_HZ, 1000.0) - 82.94).abs() < 0.005);
}

/// The fields, in dBµV/m, are from NTIA's LFMF program (commit 57886e9d) for 4 W into a short monopole.
#[test]
fn the_ground_wave_is_within_half_a_decibel_of_lfmf_to_ten_kilometres() {
    let erp_w = 4.0 * 3.0 / 1.64;
    let cases = [
        (Ground::SEA, 0.0, 0.0, [105.511, 95.893, 85.185, 74.953, 62.138]),
        (Ground::WET, 0.0, 0.0, [96.180, 80.359, 60.496, 41.419, 20.220]),
        (Ground::LAND, 0.0, 0.0, [94.286, 77.811, 57.668, 38.616, 17.448]),
        (Ground::AVERAGE, 0.0, 0.0, [92.692, 75.429, 54.811, 35.656, 14.462]),
        (Ground::MEDIUM_DRY, 0.0, 0.0, [92.139, 74.969, 54.525, 35.446, 14.280]),
        (Ground::VERY_DRY, 0.0, 0.0, [83.081, 64.369, 43.497, 24.375, 3.196]),
        (Ground::AVERAGE, 2.0, 2.0, [92.885, 75.621, 55.004, 35.849, 14.654]),
        (Ground::AVERAGE, 2.0, 10.0, [97.095, 79.832, 59.214, 40.059, 18.865]),
        (Ground::AVERAGE, 10.0, 10.0, [101.306, 84.042, 63.424, 44.269, 23.075]),
    ];
    let mut worst_db = 0f64;
    for (ground, transmitter_m, receiver_m, fields) in cases {
        for (distance_m, expected) in [100.0, 300.0, 1e3, 3e3, 10e3].into_iter().zip(fields) {
            let field = ground_wave(ground, transmitter_m, receiver_m).field_dbuv_m(erp_w, CHANNEL_19_HZ, distance_m);
            assert!((field - expected).abs() < 0.5, "{ground:?} at {distance_m} m: {field} for {expected}");
            worst_db = worst_db.max((field - expected).abs());
        }
    }
    println!("worst difference: {worst_db:.2} dB");
}

#[test]
fn distances_at_which_a_model_fails_are_refused() {
    let over_land = ground_wave(Ground::AVERAGE, 0.0, 0.0);
    assert!(matches!(Path::FreeSpace.check(CHANNEL_19_HZ, 10.0), Err(DistanceError::TooNear { .. })));
    assert!(matches!(over_land.check(CHANNEL_19_HZ, 30e3), Err(DistanceError::TooFar { .. })));
    assert_eq!(over_land.check(CHANNEL_19_HZ, 25.0), Ok(()));
    assert_eq!(Path::FreeSpace.check(CHANNEL_19_HZ, 30e3), Ok(()));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(27), ..ProptestConfig::default() })]

    /// A least distance can prove a least power only if this holds.
    #[test]
    fn the_field_falls_with_distance_and_never_exceeds_free_space(
        permittivity in 2.0..80.0, conductivity_exponent in -4.0..0.7, height_m in 0.0..50.0, distance_m in 23.0..18e3,
    ) {
        let path = ground_wave(Ground::new(permittivity, 10f64.powf(conductivity_exponent)), height_m, 2.0);
        let field = path.field_dbuv_m(4.0, CHANNEL_19_HZ, distance_m);
        prop_assert!(path.field_dbuv_m(4.0, CHANNEL_19_HZ, distance_m * 1.1) < field);
        prop_assert!(field <= Path::FreeSpace.field_dbuv_m(4.0, CHANNEL_19_HZ, distance_m));
        prop_assert!((path.erp_w(field, CHANNEL_19_HZ, distance_m) - 4.0).abs() < 1e-9);
    }
}

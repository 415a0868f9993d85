//! What the result must not depend on, and what must not break it.

use std::sync::LazyLock;

use cbmon_dsp::{Mode, Samples};
use cbmon_sim::{Scene, Signal};
use num_complex::Complex32;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::*;

static SAMPLES: LazyLock<Vec<Complex32>> = LazyLock::new(|| {
    let stations = (0..4)
        .map(|index| station(place(index), voice(VOICE_MODES[index], index), 0.3, 1.5, 10.0 * index as f64 + 5.0));
    stations.fold(scene(1), Scene::with).render(2.0)
});
static WHOLE: LazyLock<Found> = LazyLock::new(|| analyze(&SAMPLES));

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn block_size_changes_nothing(size in prop_oneof![1..10usize, 10..100_000usize]) {
        prop_assert_eq!(&run(&config(RATE_HZ, CENTER_HZ), SAMPLES.chunks(size).map(Samples::F32), |_| ()), &*WHOLE);
    }

    #[test]
    fn overall_level_changes_only_the_level(gain_db in prop_oneof![-100.0..20.0f64, 80.0..180.0f64]) {
        let gain = 10f64.powf(gain_db / 20.0) as f32;
        let found = analyze(&SAMPLES.iter().map(|sample| sample * gain).collect::<Vec<_>>());
        for (scaled, whole) in found.expect(&VOICE_MODES).iter().zip(&WHOLE.emissions) {
            assert_near(scaled.power_dbfs, whole.power_dbfs + gain_db, 0.02);
            assert_near(scaled.snr_db, whole.snr_db, 0.02);
            assert_near(scaled.frequency_hz, whole.frequency_hz, 0.5);
            assert_near(scaled.end_s, whole.end_s, 0.002);
            prop_assert!(!scaled.overload);
        }
    }

    #[test]
    fn any_rate_gives_true_times_levels_and_frequencies(rate_hz in prop_oneof![8e3..100e3f64, 100e3..3e6f64], tuned in -0.3..0.3f64) {
        let center_hz = 27_185e3 + (tuned + 0.05f64.copysign(tuned)) * (rate_hz - 7e3);
        let samples = Scene::new(rate_hz, center_hz).noise_dbfs(NOISE_DBFS).with(station(27_185e3, Signal::Carrier, 0.4, 0.5, 30.0)).render(1.2);
        let found = run(&config(rate_hz, center_hz), [Samples::F32(&samples)], |_| ());
        let emission = &found.expect(&[Mode::Carrier])[0];
        assert_near(emission.frequency_hz, 27_185e3, 0.5);
        assert_near(emission.power_dbfs, NOISE_DBFS + 30.0, 0.1);
        assert_near(emission.start_s, 0.4, 0.006);
    }

    #[test]
    fn any_bytes_give_finite_readings(seed: u64, rate_hz in 8e3..200e3f64, center_hz in 26_800e3..27_570e3f64) {
        let mut rng = fastrand::Rng::with_seed(seed);
        // Stretches of silence, of random bits, and of repeating patterns, which make strong odd signals.
        let stretch = |_| {
            let (kind, period) = (rng.u8(..4), rng.usize(1..40));
            let mut part = || match kind {
                0 => 0.0,
                1 => f32::from_bits(rng.u32(..)),
                _ => rng.f32() - 0.5,
            };
            let pattern: Vec<_> = (0..if kind == 2 { period } else { 5_000 }).map(|_| Complex32::new(part(), part())).collect();
            pattern.into_iter().cycle().take(rng.usize(..rate_hz as usize))
        };
        let samples: Vec<_> = (0..6).flat_map(stretch).collect();
        let config = config(rate_hz, center_hz);
        prop_assume!(config.observed_hz().is_ok());
        for emission in run(&config, [Samples::F32(&samples)], |analyzer| drop(analyzer.ongoing())).emissions {
            let readings = [emission.frequency_hz, emission.power_dbfs, emission.snr_db, emission.confidence];
            prop_assert!(readings.iter().all(|reading| reading.is_finite()) && emission.start_s < emission.end_s, "{:?}", emission);
        }
    }
}

#[test]
fn every_sample_format_reads_the_same_level() {
    let samples = scene(2).noise_dbfs(-50.0).with(station(place(1), Signal::Carrier, 0.4, 0.5, 40.0)).render(1.2);
    let parts = |scale: f32, zero: f32| {
        samples.iter().map(move |sample| [sample.re, sample.im].map(|part| (part * scale + zero).round()))
    };
    let unsigned: Vec<_> = parts(128.0, 127.5).map(|pair| pair.map(|part| part as u8)).collect();
    let signed: Vec<_> = parts(128.0, 0.0).map(|pair| pair.map(|part| part as i8)).collect();
    let wide: Vec<_> = parts(32_768.0, 0.0).map(|pair| pair.map(|part| part as i16)).collect();
    for block in [Samples::U8(&unsigned), Samples::I8(&signed), Samples::I16(&wide)] {
        assert_near(
            run(&config(RATE_HZ, CENTER_HZ), [block], |_| ()).expect(&[Mode::Carrier])[0].power_dbfs,
            -10.0,
            0.05,
        );
    }
}

#[test]
fn inputs_shorter_than_the_detectors_window_are_analysed() {
    let samples = scene(3).with(station(place(1), Signal::Carrier, 0.0, 1.0, 30.0)).render(0.2);
    analyze(&samples).expect(&[Mode::Carrier]);
    for length in [0, 1, 4_000, 7_000] {
        analyze(&samples[..length]).expect(&[]);
    }
}

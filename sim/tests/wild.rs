//! The wild band is what it claims to be.

use cbmon_sim::Scene;
use cbmon_sim::wild::{Content, Data, Device, Habit, Interference, Noise, Over, Path, Set, Sounds, Voices};
use num_complex::Complex32;

const RATE_HZ: f64 = 48e3;

/// The over alone, at 0 dBFS and 0 Hz.
fn rendered(over: &Over) -> Vec<Complex32> {
    Scene::new(RATE_HZ, 0.0).noise_dbfs(-120.0).with(over.station(0.0, 0.0).snr_db(120.0)).render(over.duration_s())
}

fn power(samples: &[Complex32]) -> f64 {
    samples.iter().map(|sample| f64::from(sample.norm_sqr())).sum::<f64>() / samples.len() as f64
}

fn spectrum(samples: &[Complex32]) -> Vec<Complex32> {
    let mut spectrum = samples[..1 << samples.len().ilog2()].to_vec();
    rustfft::FftPlanner::new().plan_fft_forward(spectrum.len()).process(&mut spectrum);
    spectrum
}

#[test]
fn every_kind_of_over_has_the_power_that_was_asked_for() {
    let voices = Voices::built_in();
    let talk = Habit::ALL.iter().zip(Set::ALL.iter().cycle()).map(|(&habit, &set)| Over::voice(set, habit, &voices, 1));
    let sounds = Sounds::ALL.iter().map(|&sounds| Over::sounds(Set::Am, sounds, 1.0, &voices, 2));
    let data = Data::ALL.iter().map(|&data| Over::data(data, 3));
    let devices = Device::ALL.iter().map(|&device| Over::device(device, 4));
    let paths = Path::ALL.iter().map(|&path| Over::data(Data::Rtty, 5).through(path, 6));
    for (index, over) in talk.chain(sounds).chain(data).chain(devices).chain(paths).enumerate() {
        let level_db = 10.0 * power(&rendered(&over)).log10();
        assert!(level_db.abs() < 0.3, "over {index} is at {level_db} dB");
    }
}

#[test]
fn a_lawful_set_keeps_to_its_deviation_and_its_sideband() {
    let voices = Voices::built_in();
    for seed in 0..4 {
        let over = Over::voice(Set::Fm, Habit::PowerMicrophone, &voices, seed);
        let samples = rendered(&over);
        let turns = samples[500..samples.len() - 500].windows(2).map(|pair| (pair[1] * pair[0].conj()).arg().abs());
        let peak_hz = f64::from(turns.fold(0.0, f32::max)) * RATE_HZ / std::f64::consts::TAU;
        assert!(peak_hz < 2_000.0 && (peak_hz / over.deviation_hz.unwrap() - 1.0).abs() < 0.1, "{peak_hz}");

        let bins = spectrum(&rendered(&Over::voice(Set::Lsb, Habit::Echo, &voices, seed)));
        let (upper, lower) = bins.split_at(bins.len() / 2);
        assert!(power(lower) > 500.0 * power(upper));
    }
}

#[test]
fn the_truth_says_when_somebody_speaks() {
    let over = Over::voice(Set::Usb, Habit::RogerBeep, &Voices::built_in(), 7);
    let (first, last) = (0.0..0.5, over.duration_s() - 0.05..over.duration_s());
    assert_eq!((over.seconds_of(Content::Speech, &first), over.seconds_of(Content::Speech, &last)), (0.5, 0.0));
}

#[test]
fn a_supply_puts_its_power_on_its_harmonics_however_the_stream_is_cut() {
    let supply = Interference::new(Noise::Supply { spacing_hz: 64e3, mains_hz: 50.0 }, 32e3, 60.0);
    let scene = Scene::new(256e3, 0.0).with_interference(supply);
    let samples = scene.render(0.256);
    let bins = spectrum(&samples);
    let around = |hz: usize| power(&bins[(hz - 12_000) * bins.len() / 256_000..][..bins.len() * 24 / 256]);
    assert!(around(32_000).min(around(96_000)) > 100.0 * around(64_000));

    let (mut renderer, mut pieces) = (scene.renderer(), vec![Complex32::ZERO; samples.len()]);
    pieces.chunks_mut(777).for_each(|piece| renderer.fill(piece));
    assert!(pieces == samples);
}

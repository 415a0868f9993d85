//! A band to be timed on.

use cbmon_sim::{Audio, Scene, Signal, Station};

pub const CENTER_HZ: f64 = 27.5e6;

/// `stations` voices in all four modes, spread over the band, from 0.5 s until `off_s`; as an RTL-SDR's bytes.
pub fn busy_band(rate_hz: f64, stations: usize, off_s: f64, seconds: f64) -> Vec<[u8; 2]> {
    let station = |index: usize| {
        let audio = Audio::speech(index);
        let signal = match index % 4 {
            0 => Signal::fm(audio, 1_800.0),
            1 => Signal::am(audio, 0.85),
            2 => Signal::Usb(audio),
            _ => Signal::Lsb(audio),
        };
        let frequency_hz = 26_965e3 + 10e3 * (index * (44 / stations)) as f64;
        Station::new(frequency_hz, signal).during(0.5, off_s - 0.5).snr_db(15.0 + (index * 7 % 20) as f64)
    };
    let scene = (0..stations).map(station).fold(Scene::new(rate_hz, CENTER_HZ).noise_dbfs(-62.0), Scene::with);
    scene.render(seconds).iter().map(|sample| [sample.re, sample.im].map(|part| (part * 128.0 + 128.0) as u8)).collect()
}

//! Makes the project's sample recording: `cargo run -p cbmon-sim --example sample_band samples/band`.

use cbmon_sim::{Audio, Scene, Signal, Squelch, Station};

const SAMPLE_RATE_HZ: f64 = 512e3;
const CENTER_HZ: f64 = 27.19e6;
const SECONDS: f64 = 3.0;
/// About 1.5 steps of an 8-bit converter. With samples/station.toml, 4 W from 300 m is 29.4 dB above it.
const NOISE_DBFS: f64 = -56.0;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let name = std::env::args().nth(1).ok_or("give the recording's name, such as samples/band")?;
    let voice = Audio::speech;
    let with_tone =
        Signal::Fm { audio: voice(1), deviation_hz: 1800.0, pre_emphasis: false, squelch: Squelch::Ctcss(88.5) };
    let stations = [
        (27_005_100.0, Signal::am(voice(2), 0.8), 0.3, 2.4, 25.0),
        (27_045_200.0, Signal::ToyCar, 1.2, 1.4, 17.0),
        (27_095_050.0, Signal::fm(voice(4), 1700.0), 0.5, 2.1, 24.0),
        (27_184_900.0, with_tone, 0.2, 2.3, 27.0),
        (27_275_030.0, Signal::Usb(voice(6)), 0.2, 2.6, 17.0),
        (27_325_120.0, Signal::fm(voice(8), 1800.0), 0.6, 2.2, 37.4),
        (27_384_960.0, Signal::Lsb(voice(3)), 0.3, 2.5, 16.0),
    ];
    let mut scene = Scene::new(SAMPLE_RATE_HZ, CENTER_HZ).noise_dbfs(NOISE_DBFS);
    for (frequency_hz, signal, start_s, duration_s, snr_db) in stations {
        scene = scene.with(Station::new(frequency_hz, signal).during(start_s, duration_s).snr_db(snr_db));
    }
    let parts = scene.render(SECONDS).into_iter().flat_map(|sample| [sample.re, sample.im]);
    let bytes: Vec<_> = parts.map(|part| ((part * 128.0).round() as i8).cast_unsigned()).collect();
    std::fs::write(format!("{name}.sigmf-data"), bytes)?;
    let meta = format!(
        r#"{{
  "global": {{
    "core:version": "1.2.0",
    "core:datatype": "ci8",
    "core:sample_rate": {SAMPLE_RATE_HZ},
    "core:description": "A simulated CB band: FM, AM, USB, LSB, a toy, voice on an excluded channel, and 25 W from 300 m"
  }},
  "captures": [{{ "core:sample_start": 0, "core:frequency": {CENTER_HZ}, "core:datetime": "2026-06-01T12:00:00Z" }}],
  "annotations": []
}}
"#
    );
    Ok(std::fs::write(format!("{name}.sigmf-meta"), meta)?)
}

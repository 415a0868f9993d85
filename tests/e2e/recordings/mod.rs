//! `cbmon analyze`: its inputs, its output, and how it ends.

mod damage;
mod inputs;
mod terminal;

use std::path::Path;

use cbmon_sim::{Audio, Scene, Signal, Station};

use crate::support::{Outcome, cbmon, run};

const DURATION_S: f64 = 3.0;
/// A name that states the centre and the rate of `scene()`.
const NAMED: &str = "band_27.2M_96k.cf32";

/// USB on channel 21, and FM on the excluded channel 19A up to the very end.
fn scene() -> Scene {
    Scene::new(96e3, 27.2e6)
        .noise_dbfs(-60.0)
        .with(Station::new(27.215e6, Signal::Usb(Audio::speech(1))).during(0.3, 2.0).snr_db(25.0))
        .with(Station::new(27.195e6, Signal::fm(Audio::speech(0), 1800.0)).during(1.5, 1.5).snr_db(30.0))
}

fn analyze(folder: &Path, arguments: &str) -> Outcome {
    run(cbmon().current_dir(folder).arg("analyze").args(arguments.split(' ')))
}

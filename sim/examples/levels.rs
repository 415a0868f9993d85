//! Renders two stations block by block, and prints the level of each quarter second.

use cbmon_sim::{Audio, Scene, Signal, Station};
use num_complex::Complex32;

fn main() {
    let scene = Scene::new(250e3, 27.2e6)
        .with(Station::new(27.185e6, Signal::fm(Audio::speech(0), 1800.0)).during(0.5, 1.0))
        .with(Station::new(27.225e6, Signal::Usb(Audio::speech(1))).during(2.0, 1.5).snr_db(40.0).fading(1.0, 0.3));
    let mut renderer = scene.renderer();
    let mut block = vec![Complex32::ZERO; 62_500];
    for quarter in 0..16 {
        renderer.fill(&mut block);
        let power = block.iter().map(Complex32::norm_sqr).sum::<f32>() / block.len() as f32;
        println!("{:4.2} s  {:5.1} dBFS", f64::from(quarter) / 4.0, 10.0 * power.log10());
    }
}

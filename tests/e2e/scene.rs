//! Simulated scenes as recordings.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use cbmon_sim::Scene;
use num_complex::Complex32;
use serde_json::json;

/// The time at which every SigMF scene begins.
pub const START_UTC: &str = "2026-03-01T12:00:00Z";

/// Writes the first `duration_s` of a scene as headerless cf32.
pub fn write_cf32(scene: &Scene, duration_s: f64, path: &Path) {
    let mut file = BufWriter::new(File::create(path).unwrap());
    let mut renderer = scene.renderer();
    let mut block = vec![Complex32::ZERO; 1 << 14];
    let length = (duration_s * scene.sample_rate_hz).round() as usize;
    for start in (0..length).step_by(block.len()) {
        renderer.fill(&mut block);
        file.write_all(bytemuck::cast_slice(&block[..block.len().min(length - start)])).unwrap();
    }
    file.flush().unwrap();
}

/// Writes the first `duration_s` of a scene as `NAME.sigmf-data` and `NAME.sigmf-meta`, and returns the latter.
pub fn write_sigmf(scene: &Scene, duration_s: f64, folder: &Path, name: &str) -> PathBuf {
    write_cf32(scene, duration_s, &folder.join(format!("{name}.sigmf-data")));
    let meta = json!({
        "global": { "core:version": "1.2.0", "core:datatype": "cf32_le", "core:sample_rate": scene.sample_rate_hz },
        "captures": [{ "core:sample_start": 0, "core:frequency": scene.center_hz, "core:datetime": START_UTC }],
        "annotations": [],
    });
    let path = folder.join(format!("{name}.sigmf-meta"));
    std::fs::write(&path, meta.to_string()).unwrap();
    path
}

//! Reads the recorded speech and music.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use cbmon_sim::wild::Voices;

fn recordings(folder: &Path) -> Result<Vec<Vec<f32>>> {
    let entries =
        folder.read_dir().with_context(|| format!("cannot read {}; run scripts/fetch-voices.sh", folder.display()))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    ensure!(!paths.is_empty(), "{} is empty; run scripts/fetch-voices.sh", folder.display());
    paths.sort();
    let read = |path: &Path| -> Result<Vec<f32>> {
        let reader = hound::WavReader::open(path)?;
        ensure!((reader.spec().sample_rate, reader.spec().channels) == (8_000, 1), "it must be mono, at 8 kS/s");
        reader.into_samples::<i16>().map(|sample| Ok(f32::from(sample?))).collect()
    };
    paths.iter().map(|path| read(path).with_context(|| format!("cannot use {}", path.display()))).collect()
}

/// With `synthetic`, the simulator's own speakers are among them.
pub fn load(folder: &Path, synthetic: bool) -> Result<Voices> {
    let mut voices = if synthetic { Voices::built_in() } else { Voices::default() };
    // Twice, so that people outnumber the synthesizer.
    for speech in recordings(&folder.join("speech"))? {
        (0..2).for_each(|_| voices.add_speaker(&speech));
    }
    recordings(&folder.join("music"))?.iter().for_each(|music| voices.add_music(music));
    Ok(voices)
}

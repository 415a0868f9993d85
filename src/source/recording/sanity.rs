//! Notices samples that look wrong for their format. A wrong format otherwise just finds nothing.

use super::formats::SampleFormat;

/// Enough for the shares below to be good to a few per cent.
const INSPECTED_PAIRS: usize = 4096;
/// An eighth of full scale: how near to zero, or to the limit, counts as near.
const NEAR: f32 = 0.125;
/// A full-scale carrier is near the limit four times as often as near zero; nothing real is more lopsided.
const LOPSIDED: f64 = 8.0;
/// Floats from a radio lie here, and random bits seldom do.
const RADIO_FLOATS: std::ops::Range<f32> = 1e-12..1e6;
/// Filters overshoot full scale a little, but never by this much.
const FAR_OVER_FULL_SCALE: f32 = 8.0;

/// Looks at the first samples that are not all the same.
pub struct Inspector {
    format: SampleFormat,
    gathered: Vec<u8>,
    saw_blank: bool,
    done: bool,
}

impl Inspector {
    pub fn new(format: SampleFormat) -> Self {
        Self { format, gathered: Vec::new(), saw_blank: false, done: false }
    }

    /// Returns a warning, at most once.
    pub fn inspect(&mut self, pairs: &[u8]) -> Option<String> {
        let pair_bytes = self.format.pair_bytes();
        if self.done {
            return None;
        }
        let blank = pairs[pair_bytes..] == pairs[..pairs.len() - pair_bytes];
        if self.gathered.is_empty() && blank {
            self.saw_blank |= pairs.len() > pair_bytes;
            return None;
        }
        // Silence that ends within this block would otherwise be all that is looked at.
        let same = pairs.chunks(pair_bytes).take_while(|pair| self.gathered.is_empty() && pairs.starts_with(pair));
        // Whole floats are skipped, so that they can still be recognised in a narrower format.
        let pairs = &pairs[same.count() / 4 * 4 * pair_bytes..];
        let missing = INSPECTED_PAIRS * pair_bytes - self.gathered.len();
        self.gathered.extend(pairs.iter().take(missing));
        self.done = pairs.len() >= missing;
        let doubt = self.done.then(|| doubt(self.format, &self.gathered))??;
        Some(format!("The samples look wrong for {}: {doubt}.", self.format))
    }

    /// The recording has ended.
    pub fn finish(&mut self) -> Option<String> {
        let blank = !std::mem::replace(&mut self.done, true) && self.saw_blank && self.gathered.is_empty();
        blank.then(|| "The samples do not vary at all: the recorder got nothing from its radio.".to_owned())
    }
}

fn values(format: SampleFormat, bytes: &[u8]) -> Vec<f32> {
    let mut values = Vec::new();
    format.convert(bytes, &mut values);
    values
}

fn share<T>(items: &[T], test: impl Fn(&T) -> bool) -> f64 {
    items.iter().filter(|item| test(item)).count() as f64 / items.len() as f64
}

fn doubt(format: SampleFormat, bytes: &[u8]) -> Option<&'static str> {
    let read = values(format, bytes);
    let pairs = read.as_chunks::<2>().0;
    if format.is_float() {
        if share(&read, |value| !value.is_normal() && *value != 0.0 || value.abs() >= RADIO_FLOATS.end) > 0.05 {
            return Some("many are no sensible numbers. If they are integers, try --format cs16, cu8 or cs8");
        }
        if share(&read, |value| value.abs() > FAR_OVER_FULL_SCALE) > 0.05 {
            return Some("they are far above the full scale of 1, so levels read high and overload is flagged");
        }
    } else if looks_like_floats(bytes) {
        return Some("they look like floats. Try --format cf32");
    } else if (0..2).any(|part| crowds_the_limits(&pairs.iter().map(|pair| pair[part]).collect::<Vec<_>>())) {
        return Some(match format {
            SampleFormat::CU8 => "they look signed. Try --format cs8 (as from hackrf_transfer) or cs16",
            SampleFormat::CS8 => "they look unsigned. Try --format cu8 (as from rtl_sdr)",
            _ => "they crowd at the limits, as when signed and unsigned are mixed up. Try another --format",
        });
    } else if format == SampleFormat::CS16 && low_bytes_are_small(bytes) {
        return Some("they look like 8-bit or big-endian samples. Try --format cs8 or cs16_be");
    } else if i_is_a_low_byte(pairs) {
        return Some("I is much louder than Q, as when wider samples are cut in two. Try --format cs16");
    }
    let one_channel = pairs.iter().all(|[i, q]| i == q) || pairs.iter().all(|[_, q]| *q == 0.0);
    (one_channel && share(pairs, |pair| *pair != pairs[0]) > 0.5)
        .then_some("I and Q are not two signals, so this may be audio")
}

/// The exponents of a radio's floats keep to a few of the 256 values, and all other bits are busy.
fn looks_like_floats(bytes: &[u8]) -> bool {
    let floats = values(SampleFormat::CF32, bytes);
    let plausible = |value: &f32| (RADIO_FLOATS.start..FAR_OVER_FULL_SCALE).contains(&value.abs());
    let both_signs = (0.05..0.95).contains(&share(&floats, |value| *value < 0.0));
    both_signs && share(&floats, plausible) > 0.5 && share(&floats, |value| plausible(value) || *value == 0.0) > 0.99
}

/// A real signal passes through zero. With the sign misread, that is where it is never seen.
fn crowds_the_limits(values: &[f32]) -> bool {
    // Clipped values are left out, or overload would look the same.
    let (lowest, highest) = values.iter().fold((0f32, 0f32), |(low, high), value| (low.min(*value), high.max(*value)));
    let outer = share(values, |value| value.abs() > 1.0 - NEAR && lowest < *value && *value < highest);
    outer > 0.05 && outer > LOPSIDED * share(values, |value| value.abs() < NEAR)
}

/// The low byte of a large 16-bit value is anything at all, or else always the same.
fn low_bytes_are_small(bytes: &[u8]) -> bool {
    let large = |[_, high]: &&[u8; 2]| (2..126).contains(&(*high as i8).unsigned_abs());
    let lows: Vec<i8> = bytes.as_chunks().0.iter().filter(large).map(|[low, _]| *low as i8).collect();
    lows.len() > INSPECTED_PAIRS / 4
        && share(&lows, |low| *low == lows[0]) < 0.9
        && share(&lows, |low| low.unsigned_abs() < 32) > 0.8
}

/// I is white noise and much louder than Q. Speech on a carrier at 0 Hz may be all in I, but is not white.
fn i_is_a_low_byte(pairs: &[[f32; 2]]) -> bool {
    let roughness = |part: usize| pairs.windows(2).map(|two| (two[1][part] - two[0][part]).powi(2)).sum::<f32>();
    let power: f32 = pairs.iter().map(|[i, _]| i * i).sum();
    roughness(0) > 10.0 * roughness(1) && roughness(0) > power
}

#[cfg(test)]
mod tests {
    use cbmon_sim::{Audio, Scene, Signal, Station};

    use super::*;

    fn scene(noise_dbfs: f64, snr_db: f64) -> Vec<f32> {
        let station = Station::new(27.185e6, Signal::fm(Audio::speech(0), 1800.0)).snr_db(snr_db);
        let samples = Scene::new(250e3, 27.2037e6).noise_dbfs(noise_dbfs).with(station).render(0.15);
        bytemuck::cast_slice(&samples).to_vec()
    }

    fn stored(values: &[f32], format: &str) -> Vec<u8> {
        let bytes = |value: &f32| match format {
            "cu8" => vec![(value * 128.0 + 128.0) as u8],
            "cs8" => vec![(value * 128.0).round() as i8 as u8],
            "cs16" => ((value * 32768.0).round() as i16).to_le_bytes().into(),
            _ => value.to_le_bytes().into(),
        };
        values.iter().flat_map(bytes).collect()
    }

    fn warning(bytes: &[u8], format: &str) -> Option<String> {
        let mut inspector = Inspector::new(format.parse().unwrap());
        bytes.chunks(1600).find_map(|block| inspector.inspect(block)).or_else(|| inspector.finish())
    }

    const FORMATS: [&str; 4] = ["cu8", "cs8", "cs16", "cf32"];

    #[test]
    fn the_right_format_is_never_doubted_from_faint_noise_to_heavy_clipping() {
        for (noise_dbfs, snr_db) in
            [(-60.0, 0.0), (-50.0, 20.0), (-50.0, 44.0), (-50.0, 50.0), (-50.0, 60.0), (-15.0, 0.0)]
        {
            for format in FORMATS {
                let warning = warning(&stored(&scene(noise_dbfs, snr_db), format), format);
                assert_eq!(warning, None, "{format} at {noise_dbfs} dBFS and {snr_db} dB");
            }
        }
    }

    #[test]
    fn every_mix_up_of_the_common_formats_is_noticed() {
        let values = scene(-50.0, 25.0);
        for (written, read) in FORMATS.into_iter().flat_map(|written| FORMATS.map(|read| (written, read))) {
            let warning = warning(&stored(&values, written), read);
            assert_eq!(warning.is_some(), written != read, "{written} read as {read}: {warning:?}");
        }
        assert!(warning(&stored(&values, "cs8"), "cu8").unwrap().contains("--format cs8"));
        assert!(warning(&stored(&values, "cu8"), "cs8").unwrap().contains("--format cu8"));
        assert!(warning(&stored(&values, "cf32"), "cs16").unwrap().contains("--format cf32"));
    }

    #[test]
    fn silence_before_the_signal_is_passed_over() {
        let late = [vec![0.0; 3 * INSPECTED_PAIRS], scene(-50.0, 25.0)].concat();
        let inspected = |format: &str| Inspector::new(format.parse().unwrap()).inspect(&stored(&late, "cs8"));
        assert_eq!(inspected("cs8"), None);
        assert!(inspected("cu8").unwrap().contains("signed"));
    }

    #[test]
    fn silence_audio_and_unscaled_floats_are_named() {
        let values = scene(-50.0, 25.0);
        let stereo: Vec<f32> = values.iter().flat_map(|value| [*value; 2]).collect();
        let unscaled: Vec<f32> = values.iter().map(|value| value * 32768.0).collect();
        assert!(warning(&[0; 64_000], "cs16").unwrap().contains("do not vary"));
        assert!(warning(&stored(&stereo, "cs16"), "cs16").unwrap().contains("audio"));
        assert!(warning(&stored(&unscaled, "cf32"), "cf32").unwrap().contains("full scale"));
    }
}

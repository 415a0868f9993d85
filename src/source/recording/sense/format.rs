//! Notices samples that look wrong for their format. A wrong format otherwise just finds nothing.

use num_complex::Complex32;

use super::super::formats::SampleFormat;
use crate::source::Input;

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

/// A byte that is lost midway garbles all that follows, so the samples are looked at again this often.
const INTERVAL_S: f64 = 0.5;

pub struct Inspector {
    format: SampleFormat,
    interval_bytes: usize,
    gathered: Vec<u8>,
    /// Bytes to let pass before the next look.
    wait: usize,
    /// The last look found nothing wrong. One look that then does may have met a burst of overload.
    trusted: bool,
    /// Some look has found nothing wrong, so the format itself is right.
    proven: bool,
    told_of_scale: bool,
}

impl Inspector {
    pub fn new(format: SampleFormat, rate_hz: f64) -> Self {
        let interval_bytes = (INTERVAL_S * rate_hz) as usize * format.pair_bytes();
        Self {
            format,
            interval_bytes,
            gathered: Vec::new(),
            wait: 0,
            trusted: false,
            proven: false,
            told_of_scale: false,
        }
    }

    pub fn inspect(&mut self, pairs: &[u8]) -> Option<Input<'static>> {
        let pair_bytes = self.format.pair_bytes();
        if self.wait > 0 {
            self.wait = self.wait.saturating_sub(pairs.len());
            return None;
        }
        // Silence that ends within this block would otherwise be all that is looked at.
        let same = pairs.chunks(pair_bytes).take_while(|pair| self.gathered.is_empty() && pairs.starts_with(pair));
        // Whole floats are skipped, so that they can still be recognised in a narrower format.
        let pairs = &pairs[same.count() / 4 * 4 * pair_bytes..];
        let missing = INSPECTED_PAIRS * pair_bytes - self.gathered.len();
        self.gathered.extend_from_slice(&pairs[..missing.min(pairs.len())]);
        if pairs.len() < missing {
            return None;
        }
        let bytes = std::mem::take(&mut self.gathered);
        let read = values(self.format, &bytes);
        let sentence = |doubt: &str| format!("The samples look wrong for {}: {doubt}.", self.format);
        let mix_up = if self.proven { None } else { mix_up(self.format, &bytes, &read) };
        if let Some(doubt) = mix_up.or_else(|| nonsense(self.format, &read)) {
            return (!std::mem::take(&mut self.trusted)).then(|| Input::Damage(sentence(doubt)));
        }
        (self.wait, self.trusted, self.proven) = (self.interval_bytes, true, true);
        let unscaled = self.format.is_float() && share(&read, |value| value.abs() > FAR_OVER_FULL_SCALE) > 0.05;
        (unscaled && !std::mem::replace(&mut self.told_of_scale, true)).then(|| {
            Input::Notice(sentence(
                "they are far above the full scale of 1, so levels read high and overload is flagged",
            ))
        })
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

/// The signs of integers in another format. A strong carrier near the centre can imitate them for a while.
fn mix_up(format: SampleFormat, bytes: &[u8], read: &[f32]) -> Option<&'static str> {
    let pairs = read.as_chunks::<2>().0;
    if format.is_float() {
        None
    } else if looks_like_floats(bytes) {
        Some("they look like floats. Try --format cf32")
    } else if (0..2).any(|part| crowds_the_limits(&pairs.iter().map(|pair| pair[part]).collect::<Vec<_>>())) {
        Some(match format {
            SampleFormat::CU8 => "they look signed. Try --format cs8 (as from hackrf_transfer) or cs16",
            SampleFormat::CS8 => "they look unsigned. Try --format cu8 (as from rtl_sdr)",
            _ => "they crowd at the limits, as when signed and unsigned are mixed up. Try another --format",
        })
    } else if format == SampleFormat::CS16 && low_bytes_are_small(bytes) {
        Some("they look like 8-bit or big-endian samples. Try --format cs8 or cs16_be")
    } else {
        i_is_a_low_byte(pairs).then_some(
            "I is much louder than Q, as when wider samples are cut in two (try --format cs16), or when Q is dead and \
             stations come in mirror pairs",
        )
    }
}

/// The signs of damage that can begin anywhere.
fn nonsense(format: SampleFormat, read: &[f32]) -> Option<&'static str> {
    let pairs = read.as_chunks::<2>().0;
    let is_wild = |value: &f32| !value.is_normal() && *value != 0.0 || value.abs() >= RADIO_FLOATS.end;
    if format.is_float() && share(read, is_wild) > 0.05 {
        return Some(
            "many are no sensible numbers. If they are integers, try --format cs16, cu8 or cs8; if bytes were lost or \
             added, copy the file again",
        );
    }
    if !format.is_float() && is_evenly_spread(read) && is_white(pairs) {
        return Some(
            "they are spread evenly over all values, as compressed or shifted bytes are. Unpack the file, copy it \
             again, or try another --format",
        );
    }
    // One that stays at the limit is clipped, and not dead.
    let is_dead = |part: usize| pairs[0][part].abs() < 1.0 - NEAR && pairs.iter().all(|it| it[part] == pairs[0][part]);
    let one_channel = pairs.iter().all(|[i, q]| i == q) || is_dead(0) || is_dead(1);
    (one_channel && share(pairs, |pair| *pair != pairs[0]) > 0.5).then_some(
        "I and Q are not two signals, so this is audio, or real samples in which stations come in mirror pairs. \
         Record the baseband (IQ), with both channels",
    )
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

/// Noise thins out toward the limits, and a carrier or clipping crowds there.
fn is_evenly_spread(values: &[f32]) -> bool {
    const CLASSES: usize = 16;
    // Nearly all real samples end here, with too few values far from zero.
    if values.iter().filter(|value| value.abs() >= 0.75).count() < values.len() / 8 {
        return false;
    }
    let mut counts = [0; CLASSES];
    values.iter().for_each(|value| counts[(((value + 1.0) / 2.0 * CLASSES as f32) as usize).min(CLASSES - 1)] += 1);
    counts.iter().all(|count: &usize| (count * CLASSES).abs_diff(values.len()) < values.len() / 5)
}

/// Strong stations can fill the range evenly too, but each of their samples follows from the one before.
fn is_white(pairs: &[[f32; 2]]) -> bool {
    let samples: &[Complex32] = bytemuck::cast_slice(pairs);
    let lagged: Complex32 = samples.windows(2).map(|two| two[1] * two[0].conj()).sum();
    lagged.norm() < 0.1 * samples.iter().map(Complex32::norm_sqr).sum::<f32>()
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
        let mut inspector = Inspector::new(format.parse().unwrap(), 2e4);
        bytes.chunks(1600).find_map(|block| match inspector.inspect(block)? {
            Input::Notice(text) | Input::Damage(text) => Some(text),
            _ => None,
        })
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
        let inspected = |format: &str| warning(&stored(&late, "cs8"), format);
        assert_eq!(inspected("cs8"), None);
        assert!(inspected("cu8").unwrap().contains("signed"));
    }

    #[test]
    fn audio_and_unscaled_floats_are_named() {
        let values = scene(-50.0, 25.0);
        let stereo: Vec<f32> = values.iter().flat_map(|value| [*value; 2]).collect();
        let unscaled: Vec<f32> = values.iter().map(|value| value * 32768.0).collect();
        assert!(warning(&stored(&stereo, "cs16"), "cs16").unwrap().contains("audio"));
        assert!(warning(&stored(&unscaled, "cf32"), "cf32").unwrap().contains("full scale"));
    }
}

//! Tells how close the converter is to clipping, for those who do not see the screen's meter.

use cbmon_dsp::Samples;

use crate::source::Tuning;
use crate::source::floats::picked;

/// Looking at every sample would cost as much as the analysis. A prime keeps out of step with any carrier.
const STRIDE: usize = 61;
/// Long enough to hold the peaks of speech.
const WINDOW_S: f64 = 1.0;
/// A station that clips does so at every over, and the log must not fill with that.
const WINDOWS_BETWEEN_WARNINGS: u32 = 600;
/// The largest value that 8 bits reach on both sides.
const CLIPPED: f32 = 127.0 / 128.0;

/// The largest I or Q.
pub fn peak(samples: Samples<'_>) -> f32 {
    picked(samples, (0..samples.len()).step_by(STRIDE))
        .iter()
        .fold(0.0, |peak, sample| peak.max(sample.re.abs()).max(sample.im.abs()))
}

/// Whether the converter reached its limit.
pub fn clips(samples: Samples<'_>) -> bool {
    peak(samples) >= CLIPPED
}

pub struct Headroom {
    window_samples: usize,
    gain_db: Option<f64>,
    samples: usize,
    peak: f32,
    told: bool,
    windows_until_warning: u32,
}

impl Headroom {
    pub fn new(tuning: &Tuning) -> Self {
        let window_samples = (tuning.sample_rate_hz * WINDOW_S) as usize;
        Self { window_samples, gain_db: tuning.gain_db, samples: 0, peak: 0.0, told: false, windows_until_warning: 0 }
    }

    /// A sentence after the first window, and now and then while the converter clips.
    pub fn watch(&mut self, samples: Samples<'_>) -> Option<String> {
        self.peak = self.peak.max(peak(samples));
        self.samples += samples.len();
        if self.samples < self.window_samples {
            return None;
        }
        self.samples = 0;
        self.windows_until_warning = self.windows_until_warning.saturating_sub(1);
        let (peak, told) = (std::mem::take(&mut self.peak), std::mem::replace(&mut self.told, true));
        let at_gain = self.gain_db.map(|gain_db| format!(" at a gain of {gain_db} dB")).unwrap_or_default();
        if peak >= CLIPPED && self.windows_until_warning == 0 {
            self.windows_until_warning = WINDOWS_BETWEEN_WARNINGS;
            return Some(format!(
                "The converter clips{at_gain}, so levels read low. Lower --gain, or use --gain auto."
            ));
        }
        (!told && peak > 0.0).then(|| format!("The converter has {:.0} dB of headroom{at_gain}.", -20.0 * peak.log10()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headroom_is_told_once_and_clipping_now_and_then() {
        let mut headroom = Headroom::new(&Tuning { sample_rate_hz: 100.0, gain_db: Some(29.7), ..Tuning::default() });
        let (quiet, clipped) = (Samples::I8(&[[3, -13]; 100]), Samples::U8(&[[255, 128]; 100]));
        assert_eq!(headroom.watch(quiet).unwrap(), "The converter has 20 dB of headroom at a gain of 29.7 dB.");
        assert_eq!(headroom.watch(quiet), None);
        let warnings = (0..2 * WINDOWS_BETWEEN_WARNINGS).filter_map(|_| headroom.watch(clipped));
        assert_eq!(warnings.filter(|text| text.contains("clips")).count(), 2);
    }
}

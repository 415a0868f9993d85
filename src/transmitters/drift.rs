//! The receiver's own drift, which moves all sets alike: a Kalman filter with one state.

/// The variance that a second adds: a dongle that warms up moves by some tenths of a hertz a second.
const WANDER_HZ2_S: f64 = 0.5;
/// After a restart or a long silence.
const MOST_SIGMA_HZ: f64 = 20.0;
/// So many sets must have moved by the same amount, within so much, before the receiver is blamed for a jump.
const WITNESSES: usize = 3;
const AGREEMENT_HZ: f64 = 10.0;
const MOST_HINTS: usize = 32;

pub struct Drift {
    pub hz: f64,
    variance: f64,
    at_s: f64,
    /// Until a set from before is heard where it was, the receiver may have jumped: new sets that look like
    /// old ones, each with the old one's id and how far from it it lies.
    hints: Option<Vec<(u64, f64)>>,
}

impl Drift {
    pub fn new(hz: f64) -> Self {
        Self { hz, variance: MOST_SIGMA_HZ.powi(2), at_s: f64::NEG_INFINITY, hints: Some(Vec::new()) }
    }

    pub fn advance(&mut self, now_s: f64) {
        let variance = self.variance + WANDER_HZ2_S * (now_s - self.at_s).abs();
        (self.variance, self.at_s) = (variance.min(MOST_SIGMA_HZ.powi(2)), now_s);
    }

    /// What the drift adds to the offset of a set that was last heard `silent_s` ago, or with `None` before this
    /// run. However unsure the drift is, it has not moved much against a set that was just heard.
    pub fn variance_after(&self, silent_s: Option<f64>) -> f64 {
        silent_s.map_or(self.variance, |seconds| self.variance.min(WANDER_HZ2_S * seconds))
    }

    /// Takes its share of that set's surprise, whose variance apart from the drift is `variance`.
    pub fn learn(&mut self, surprise_hz: f64, variance: f64, silent_s: Option<f64>) {
        let own = self.variance_after(silent_s);
        let share = own / (own + variance);
        self.hz += share * surprise_hz;
        self.variance -= share * own;
    }

    /// A set from before the restart was heard where it was.
    pub fn anchor(&mut self) {
        self.hints = None;
    }

    /// Notes that a new set looks like the old `id`, `shift_hz` away. Returns the receiver's jump once it is plain.
    pub fn hint(&mut self, id: u64, shift_hz: f64) -> Option<f64> {
        let hints = self.hints.as_mut().filter(|hints| hints.len() < MOST_HINTS)?;
        hints.push((id, shift_hz));
        let mut agreeing: Vec<_> = hints.iter().filter(|hint| (hint.1 - shift_hz).abs() <= AGREEMENT_HZ).collect();
        agreeing.sort_by_key(|hint| hint.0);
        agreeing.dedup_by_key(|hint| hint.0);
        let jump_hz = agreeing.iter().map(|hint| hint.1).sum::<f64>() / agreeing.len() as f64;
        (agreeing.len() >= WITNESSES)
            .then(|| {
                self.hz += jump_hz;
                jump_hz
            })
            .inspect(|_| self.hints = None)
    }
}

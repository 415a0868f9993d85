//! A transmitter as people are shown it.

use super::Sighting;

/// A point that is known less well than this shows speech, not the key-up.
const CLEAR_WITHIN_HZ: f64 = 150.0;
const CLEAR_SHARE: f64 = 0.3;

/// `Transmitter 3`, or `Transmitter 3 (the hill)`.
pub fn title(id: u64, name: Option<&str>) -> String {
    name.map_or(format!("Transmitter {id}"), |name| format!("Transmitter {id} ({name})"))
}

/// Such as `offset +180 Hz; key-up swings to −1200 Hz; 100 Hz hum`.
pub fn marks_in_words(overs: &[&Sighting]) -> String {
    // The middle value, if most overs have one.
    let usual = |mark: &dyn Fn(&Sighting) -> Option<f64>| {
        let mut values: Vec<_> = overs.iter().copied().filter_map(mark).collect();
        values.sort_by(f64::total_cmp);
        values.get(values.len() / 2).copied().filter(|_| 2 * values.len() > overs.len())
    };
    let swing = |over: &Sighting| {
        let peak_hz = over.clear_trace().into_iter().flatten().take(8).max_by_key(|hz| hz.unsigned_abs());
        peak_hz.filter(|_| over.marks.key_up.is_distinct()).map(|hz| (f64::from(hz) / 10.0).round() * 10.0)
    };
    let marks = [
        usual(&|over| Some(over.own_hz())).map(|hz| format!("offset {:+} Hz", hz.round() + 0.0)),
        Some(usual(&swing).map_or("plain key-up".into(), |hz| format!("key-up swings to {hz:+} Hz"))),
        usual(&|over| over.marks.tone_hz).map(|hz| format!("tone {hz:.1} Hz")),
        usual(&|over| over.marks.hum.as_ref()?.frequency_hz()).map(|hz| format!("{hz} Hz hum")),
        usual(&|over| over.marks.beep_hz).map(|hz| format!("beep at {hz:.0} Hz")),
    ];
    marks.into_iter().flatten().collect::<Vec<_>>().join("; ").replace(" -", " −")
}

impl Sighting {
    /// The key-up's trace, without the points that speech hides.
    pub fn clear_trace(&self) -> Vec<Option<i16>> {
        let is_clear = |hz: f64, sigma: f64| sigma <= CLEAR_WITHIN_HZ.max(CLEAR_SHARE * hz.abs());
        self.marks.key_up.points().map(|(hz, sigma)| is_clear(hz, sigma).then_some(hz as i16)).collect()
    }
}

//! Features: named numbers of about unit size, each with a physical meaning.

/// Takes the features in their order, with or without their names.
pub trait Features {
    fn add(&mut self, name: &'static str, value: f64);

    /// The logarithm of something that is not told from zero below `least`.
    fn log(&mut self, name: &'static str, value: f64, least: f64) {
        // The library's `asinh` takes care over what a feature does not need, at several times the cost.
        let size = (value / least).abs().min(1e18) as f32;
        self.add(
            name,
            if value.is_finite() { f64::from((size + (size * size + 1.0).sqrt()).ln()).copysign(value) } else { 0.0 },
        );
    }
}

impl Features for Vec<f32> {
    fn add(&mut self, _: &'static str, value: f64) {
        self.push(if value.is_finite() { value as f32 } else { 0.0 });
    }
}

impl Features for Vec<&'static str> {
    fn add(&mut self, name: &'static str, _: f64) {
        self.push(name);
    }
}

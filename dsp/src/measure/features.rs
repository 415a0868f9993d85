//! Features: named numbers of about unit size, each with a physical meaning.

/// Takes the features in their order, with or without their names.
pub trait Features {
    fn add(&mut self, name: &'static str, value: f64);

    /// The logarithm of something that is not told from zero below `least`.
    fn log(&mut self, name: &'static str, value: f64, least: f64) {
        self.add(name, (value / least).asinh());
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

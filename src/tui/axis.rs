//! Which frequency lies in which column.

use std::ops::Range;

use crate::dial::{Dial, SPACING_HZ};

/// Columns to a channel. Whole numbers where there is room, so that channels stand evenly apart.
const SCALES: [f64; 16] = [0.1, 0.25, 0.5, 0.625, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 10.0, 16.0, 28.0, 48.0, 80.0];

/// The part of the band that the user asked to see.
#[derive(Clone, Copy, Debug, Default)]
pub struct Viewport {
    /// Steps in from the scale at which the plan just fits.
    zoom: isize,
    /// `None` for the middle of the plan.
    center_hz: Option<f64>,
    /// As last drawn.
    columns: u16,
}

impl Viewport {
    pub fn resize(&mut self, columns: u16) {
        self.columns = columns;
    }

    pub fn reset(&mut self) {
        *self = Self { columns: self.columns, ..Self::default() };
    }

    /// The widest scale at which `span_hz` fits.
    fn fitting(&self, span_hz: f64) -> isize {
        SCALES.iter().rposition(|scale| span_hz / SPACING_HZ * scale <= f64::from(self.columns)).unwrap_or(0) as isize
    }

    fn home(&self, dial: &Dial) -> isize {
        self.fitting(dial.plan_hz().end() - dial.plan_hz().start() + 1.5 * SPACING_HZ)
    }

    fn clamped(&self, zoom: isize, dial: &Dial) -> isize {
        let (home, widest) = (self.home(dial), self.fitting(dial.watched_hz.end() - dial.watched_hz.start()));
        (home + zoom).clamp(widest.min(home), SCALES.len() as isize - 1) - home
    }

    pub fn axis(&self, dial: &Dial) -> Axis {
        let column_hz = SPACING_HZ / SCALES[(self.home(dial) + self.clamped(self.zoom, dial)) as usize];
        let half_hz = column_hz * f64::from(self.columns) / 2.0;
        let (lowest_hz, highest_hz) = (dial.watched_hz.start() + half_hz, dial.watched_hz.end() - half_hz);
        let center_hz = match self.center_hz {
            Some(center_hz) if lowest_hz < highest_hz => center_hz.clamp(lowest_hz, highest_hz),
            _ => dial.plan_hz().start().midpoint(*dial.plan_hz().end()),
        };
        // Channels fall well inside columns, so that a carrier does not flicker between two.
        let anchor_hz = dial.plan_hz().start() - column_hz * if column_hz > 5e3 { 0.3 } else { 0.5 };
        let low_hz = anchor_hz + ((center_hz - half_hz - anchor_hz) / column_hz).round() * column_hz;
        Axis { low_hz, column_hz, columns: self.columns }
    }

    pub fn zoom(&mut self, steps: isize, around_hz: f64, dial: &Dial) {
        self.zoom = self.clamped(self.clamped(self.zoom, dial) + steps, dial);
        self.center_hz = (self.zoom > 0).then_some(around_hz);
    }

    /// Moves by so many quarters of the width.
    pub fn pan(&mut self, quarters: isize, dial: &Dial) {
        let axis = self.axis(dial);
        self.center_hz = Some(axis.low_hz + axis.span_hz() * (0.5 + quarters as f64 / 4.0));
    }

    /// Brings a channel into view.
    pub fn reveal(&mut self, frequency_hz: f64, dial: &Dial) {
        let axis = self.axis(dial);
        if [-0.4, 0.4].iter().any(|side| axis.column(frequency_hz + side * SPACING_HZ).is_none()) {
            self.center_hz = Some(frequency_hz);
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Axis {
    /// The left edge of the first column.
    pub low_hz: f64,
    pub column_hz: f64,
    pub columns: u16,
}

impl Axis {
    pub fn span_hz(&self) -> f64 {
        self.column_hz * f64::from(self.columns)
    }

    pub fn column(&self, frequency_hz: f64) -> Option<u16> {
        let column = (frequency_hz - self.low_hz) / self.column_hz;
        (0.0..f64::from(self.columns)).contains(&column).then_some(column as u16)
    }

    pub fn range_hz(&self, column: u16) -> Range<f64> {
        let low_hz = self.low_hz + f64::from(column) * self.column_hz;
        low_hz..low_hz + self.column_hz
    }

    pub fn middle_hz(&self, column: u16) -> f64 {
        self.range_hz(column).start + self.column_hz / 2.0
    }
}

//! SigMF's `core:geolocation`: a GeoJSON point.

use serde::Deserialize;
use serde_json::Value;

pub const COMPLAINT: &str = "A core:geolocation is not used: it must be like \
    {\"type\": \"Point\", \"coordinates\": [-9.2, 38.75]}, with the longitude first.";

/// A faulty one does not spoil the recording.
#[derive(Clone, Copy, Deserialize)]
#[serde(from = "Value")]
pub struct Geolocation {
    /// North and east; `None` if it names no place.
    pub degrees: Option<[f64; 2]>,
}

impl From<Value> for Geolocation {
    fn from(point: Value) -> Self {
        let [east, north] = [0, 1].map(|index| point["coordinates"][index].as_f64());
        // Recorders with no fix write zeros.
        let is_place =
            |&[north, east]: &[f64; 2]| north.abs() <= 90.0 && east.abs() <= 180.0 && [north, east] != [0.0; 2];
        Self { degrees: north.zip(east).map(<[f64; 2]>::from).filter(is_place) }
    }
}

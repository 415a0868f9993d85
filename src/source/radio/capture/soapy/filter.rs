//! Chooses a radio's analogue filter, and finds out what it passes.

use soapysdr::Device;
use soapysdr::Direction::Rx;

use super::super::layout::{FLAT_SHARE, Layout};
use super::ladder::Ladder;
use super::model::Model;
use crate::source::radio::protocol::Fault;

const HACKRF_FILTERS_HZ: [f64; 8] = [1.75e6, 2.5e6, 3.5e6, 5e6, 5.5e6, 6e6, 7e6, 8e6];
/// The shares of the sample rate that their makers state to be free of aliases. Neither driver tells.
const AIRSPY_SHARE: f64 = 0.8;
const AIRSPY_HF_SHARE: f64 = 660.0 / 768.0;

/// Returns the width that is passed, if more is known of it than the sample rate says. The rate resets the filter,
/// so this comes after it.
pub fn set(device: &Device, model: Model, layout: &Layout) -> Result<Option<f64>, Fault> {
    let needed_hz = 2.0 * layout.reach_hz / FLAT_SHARE;
    let stated_hz = || device.bandwidth(Rx, 0).ok().filter(|hz| *hz > 0.0);
    let filter_hz = match model {
        Model::Rtl(_) => return Ok(None),
        Model::Known(Ladder::Airspy) => return Ok(Some(layout.sample_rate_hz * AIRSPY_SHARE)),
        Model::Known(Ladder::AirspyHf) => return Ok(Some(layout.sample_rate_hz * AIRSPY_HF_SHARE)),
        // The driver's own choice is too wide.
        Model::HackRf => {
            let filter_hz = HACKRF_FILTERS_HZ.into_iter().find(|filter_hz| *filter_hz >= needed_hz);
            filter_hz.map_or(Ok(()), |filter_hz| device.set_bandwidth(Rx, 0, filter_hz))?;
            filter_hz
        }
        _ => {
            if let Some(wider_hz) = stated_hz().and_then(|now_hz| wider(device, now_hz, needed_hz, layout)) {
                device.set_bandwidth(Rx, 0, wider_hz)?;
            }
            stated_hz()
        }
    };
    Ok(filter_hz.map(|filter_hz| filter_hz * FLAT_SHARE))
}

/// The narrowest filter that is enough, or else the widest. One wider than the rate would let aliases in.
fn wider(device: &Device, now_hz: f64, needed_hz: f64, layout: &Layout) -> Option<f64> {
    let wanted_hz = needed_hz.min(layout.sample_rate_hz);
    let ranges = device.bandwidth_range(Rx, 0).ok().filter(|_| now_hz < wanted_hz)?;
    let offered = ranges.iter().map(|range| wanted_hz.min(range.maximum).max(range.minimum));
    let (enough, short): (Vec<_>, Vec<_>) =
        offered.filter(|hz| now_hz < *hz && *hz <= layout.sample_rate_hz).partition(|hz| *hz >= wanted_hz);
    enough.into_iter().reduce(f64::min).or(short.into_iter().reduce(f64::max))
}

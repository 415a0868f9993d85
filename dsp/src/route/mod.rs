//! Plans the cheapest way from an input's sample rate to the one that is wanted.
//!
//! Costs are in FFT passes over a sample. They are the same on every processor, so that every
//! processor takes the same route and gives the same results.

mod filters;
mod fraction;
mod ratio;

pub use filters::{STOP_DB, halfband_pairs, transition_hz};
pub use fraction::Fraction;
pub use ratio::Ratio;

/// Samples decoded at a time, which with their copies fit the first cache. The rough shift that
/// centres the passband makes whole turns in a block, so one table serves for ever.
pub const BLOCK: usize = 1024;
/// Below this rate a whole block would hold back more than a frame, and speed does not matter.
pub const SLOW_BELOW_HZ: f64 = 64e3;
const MOST_HALVINGS: usize = 6;
/// Beyond this share of its input rate on each side, a half-band filter gets too long to pay.
const WIDEST_HALFBAND: f64 = 0.21;
/// Of giving a sample from the front end to the commutator.
const HANDOVER_COST: f64 = 1.5;

/// What follows the halvings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Resampling {
    None,
    Polyphase(Fraction),
    OverlapSave(Ratio),
}

#[derive(Clone, Copy, Debug)]
pub struct Route {
    pub halvings: usize,
    pub resampling: Resampling,
    /// For each input sample.
    pub cost: f64,
}

/// What a stage that can resample by a polyphase filter makes at a time.
#[derive(Clone, Copy)]
pub struct Period {
    pub samples: usize,
    /// How far the middle of the passband is from the middle of that filter.
    pub off_center_hz: f64,
}

/// The passband on each side of zero after the rough shift, in cycles a sample before each halving.
pub fn passbands(input_rate_hz: f64, width_hz: f64) -> impl Iterator<Item = f64> {
    let first = width_hz / 2.0 / input_rate_hz + 0.5 / BLOCK as f64;
    let most = if input_rate_hz < SLOW_BELOW_HZ { 0 } else { MOST_HALVINGS };
    (0..most).map(move |stage| first * (1 << stage) as f64).take_while(|&pass| pass < WIDEST_HALFBAND)
}

impl Route {
    /// The cheapest way from `input_rate_hz` to within `tolerance` of `output_rate_hz` that keeps `width_hz` clean.
    pub fn cheapest(
        input_rate_hz: f64,
        output_rate_hz: f64,
        tolerance: f64,
        width_hz: f64,
        period: Option<Period>,
    ) -> Option<Self> {
        let costs = passbands(input_rate_hz, width_hz).zip(0..).scan(0.0, |cost, (pass, stage)| {
            *cost += (1.5 + 0.4 * halfband_pairs(pass) as f64) / f64::from(1 << stage);
            Some(*cost)
        });
        let costs: Vec<f64> = [0.0].into_iter().chain(costs).collect();
        // Any halving pays but perhaps the last.
        let routes = costs.iter().enumerate().rev().take(2).flat_map(|(halvings, cost)| {
            let share = 0.5f64.powi(halvings as i32);
            let rate_hz = input_rate_hz * share;
            let route = |resampling, last_cost: f64| Self { halvings, resampling, cost: cost + last_cost * share };
            let handover = if halvings > 0 { HANDOVER_COST } else { 0.0 };
            if (rate_hz / output_rate_hz - 1.0).abs() <= tolerance {
                return [Some(route(Resampling::None, 2.0 + handover)), None];
            }
            let fraction = period.and_then(|Period { samples, off_center_hz }| {
                Fraction::between(rate_hz, output_rate_hz, samples, tolerance, width_hz + 2.0 * off_center_hz)
            });
            let ratio = Ratio::cheapest(rate_hz, output_rate_hz, tolerance, width_hz);
            let after_fft = (2.0 + HANDOVER_COST) * output_rate_hz / rate_hz;
            [
                fraction.map(|by| route(Resampling::Polyphase(by), by.cost() + handover)),
                ratio.map(|by| route(Resampling::OverlapSave(by), by.cost() + 3.0 + after_fft)),
            ]
        });
        routes.flatten().min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    pub fn output_rate_hz(&self, input_rate_hz: f64) -> f64 {
        let halved_hz = input_rate_hz / (1 << self.halvings) as f64;
        match self.resampling {
            Resampling::None => halved_hz,
            Resampling::Polyphase(fraction) => halved_hz * fraction.up as f64 / fraction.down as f64,
            Resampling::OverlapSave(ratio) => ratio.output_rate_hz(halved_hz),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_rates_of_radios_need_no_fft_to_be_resampled() {
        for (input_hz, output_hz) in [(2.4e6, 1.2e6), (2.048e6, 1.28e6), (1.024e6, 1.28e6), (2e6, 1.2e6), (8e6, 1.2e6)]
        {
            let period = Period { samples: (output_hz / 16e3) as usize, off_center_hz: 5e3 };
            let route = Route::cheapest(input_hz, output_hz, 1e-9, 765e3, Some(period)).unwrap();
            assert!(!matches!(route.resampling, Resampling::OverlapSave(_)), "{input_hz}: {route:?}");
            assert_eq!(route.output_rate_hz(input_hz), output_hz);
        }
    }
}

//! Symbol streams, as functions of time.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use num_complex::Complex64;

/// Rises smoothly from 0 to 1 as `progress` does.
pub(crate) fn ramp(progress: f64) -> f64 {
    match progress {
        ..=0.0 => 0.0,
        1.0.. => 1.0,
        _ => 0.5 - 0.5 * (PI * progress).cos(),
    }
}

/// The level at `position`, counted in symbols, when each change takes the share `edge` of a symbol.
pub(crate) fn shaped(position: f64, edge: f64, level: impl Fn(u64) -> f64) -> f64 {
    let index = position as u64;
    let risen = ramp((position - index as f64) / edge);
    level(index) * risen + level(index.saturating_sub(1)) * (1.0 - risen)
}

/// The random bits of the symbol `index`.
pub(crate) fn random_bits(seed: u64, index: u64) -> u64 {
    let mixed = fastrand::Rng::with_seed(index).u64(..);
    fastrand::Rng::with_seed(seed ^ mixed).u64(..)
}

/// A repeating pattern of key-down and key-up units.
pub(crate) fn keyed(units: Vec<bool>, unit_s: f64, edge_s: f64) -> impl Fn(f64) -> f64 {
    move |time_s| shaped(time_s / unit_s, edge_s / unit_s, |index| f64::from(units[index as usize % units.len()]))
}

/// Marks of the given lengths in units, each followed by a unit of silence. A mark of 0 lengthens the silence.
fn marks(lengths: impl Iterator<Item = usize>) -> Vec<bool> {
    lengths.flat_map(|length| std::iter::repeat_n(true, length).chain([false])).collect()
}

/// The common toy chip's "forward": four long pulses and ten short ones.
pub(crate) fn toy_car_units() -> Vec<bool> {
    marks([3; 4].into_iter().chain([1; 10]))
}

/// "CQ TEST".
pub(crate) fn morse_units() -> Vec<bool> {
    let lengths = "-.-. --.-   - . ... -   ".chars().flat_map(|sign| match sign {
        '.' => &[1][..],
        '-' => &[3],
        _ => &[0, 0],
    });
    marks(lengths.copied())
}

/// The 23 bits of a DCS code, of which bit 0 is sent first.
pub(crate) fn dcs_word(code: u16) -> u32 {
    const GOLAY_POLYNOMIAL: u32 = 0xC75;
    let data = u32::from(code & 0o777) | 0o4000;
    let divide = |rest: u32, bit: u32| if rest >> (bit + 11) & 1 == 1 { rest ^ GOLAY_POLYNOMIAL << bit } else { rest };
    // The code is cyclic, so the parity that belongs below the data may as well stand above it.
    data | (0..12).rev().fold(data << 11, divide) << 12
}

/// QPSK carriers with a guard interval, in which one symbol fades into the next.
pub(crate) fn ofdm(seed: u64, time_s: f64) -> Complex64 {
    const SYMBOL_S: f64 = 0.020;
    const GUARD_S: f64 = 0.004;
    const LOWEST_HZ: f64 = 500.0;
    let symbol = |index: u64| {
        let age_s = time_s - index as f64 * SYMBOL_S;
        let spacing = Complex64::cis(TAU * age_s / (SYMBOL_S - GUARD_S));
        let bits = random_bits(seed, index);
        let phases = [0.0, 1.0, 2.0, 3.0].map(|quarters| Complex64::cis(quarters * FRAC_PI_2));
        let carriers = (0..32).map(|carrier| phases[(bits >> (2 * carrier) & 3) as usize]);
        carriers.fold(Complex64::ZERO, |sum, carrier| sum * spacing + carrier) * Complex64::cis(TAU * LOWEST_HZ * age_s)
    };
    let index = (time_s / SYMBOL_S) as u64;
    let risen = ramp((time_s - index as f64 * SYMBOL_S) / GUARD_S);
    symbol(index) * risen + symbol(index.saturating_sub(1)) * (1.0 - risen)
}

#[cfg(test)]
mod tests {
    #[test]
    fn dcs_words_are_the_published_ones() {
        assert_eq!([0o023, 0o047, 0o754].map(super::dcs_word), [0x76_3813, 0x0F_D827, 0x20_F9EC]);
    }
}

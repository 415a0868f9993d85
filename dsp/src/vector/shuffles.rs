//! The three loops that move values between lanes, which the compiler does not vectorise well.
//! Each has a plain form, and an AVX form that gives the same bits.

use num_complex::Complex32;

/// The rows that [`transpose`] takes.
pub const ROWS: usize = 16;

/// `samples *= ramp * phasor`, as far as both go.
pub fn rotate(samples: &mut [Complex32], ramp: &[Complex32], phasor: Complex32) {
    let done = with_avx!(rotate(samples, ramp, phasor));
    for (sample, step) in samples.iter_mut().zip(ramp).skip(done) {
        *sample *= step * phasor;
    }
}

/// Deals `samples`, times `phasors` if there are any, into `even` and `odd`.
pub fn deal(samples: &[Complex32], phasors: Option<&[Complex32]>, even: &mut [Complex32], odd: &mut [Complex32]) {
    let done = with_avx!(deal(samples, phasors, even, odd));
    let mixed = |index: usize| phasors.map_or(samples[index], |phasors| samples[index] * phasors[index]);
    for pair in done..samples.len() / 2 {
        (even[pair], odd[pair]) = (mixed(2 * pair), mixed(2 * pair + 1));
    }
}

/// Appends the first `count` columns of `ROWS` rows.
pub fn transpose(rows: &[Complex32], count: usize, columns: &mut Vec<[Complex32; ROWS]>) {
    let width = rows.len() / ROWS;
    let done = with_avx!(transpose(rows, count, columns));
    columns.extend((done..count).map(|column| std::array::from_fn(|row| rows[row * width + column])));
}

/// Calls the AVX form where the processor has it, and gives the number of items that it did.
macro_rules! with_avx {
    ($function:ident($($argument:expr),*)) => {{
        #[cfg(target_arch = "x86_64")]
        #[allow(unsafe_code)]
        // SAFETY: the function is safe but for needing AVX2, which has just been detected.
        let done = if is_x86_feature_detected!("avx2") { unsafe { avx::$function($($argument),*) } } else { 0 };
        #[cfg(not(target_arch = "x86_64"))]
        let done = 0;
        done
    }};
}
use with_avx;

#[cfg(target_arch = "x86_64")]
mod avx {
    use std::arch::x86_64::*;

    use bytemuck::cast;
    use num_complex::Complex32;

    use super::ROWS;

    #[target_feature(enable = "avx2")]
    fn multiply(a: __m256, b: __m256) -> __m256 {
        let swapped = _mm256_permute_ps::<0b1011_0001>(a);
        _mm256_addsub_ps(_mm256_mul_ps(a, _mm256_moveldup_ps(b)), _mm256_mul_ps(swapped, _mm256_movehdup_ps(b)))
    }

    #[target_feature(enable = "avx2")]
    pub fn rotate(samples: &mut [Complex32], ramp: &[Complex32], phasor: Complex32) -> usize {
        let done = samples.len().min(ramp.len()) / 4 * 4;
        let phasor = cast([phasor; 4]);
        for (four, steps) in samples.as_chunks_mut::<4>().0.iter_mut().zip(ramp.as_chunks::<4>().0) {
            *four = cast(multiply(cast(*four), multiply(cast(*steps), phasor)));
        }
        done
    }

    #[target_feature(enable = "avx2")]
    pub fn deal(
        samples: &[Complex32],
        phasors: Option<&[Complex32]>,
        even: &mut [Complex32],
        odd: &mut [Complex32],
    ) -> usize {
        let eights = samples.as_chunks::<8>().0;
        let outputs = even.as_chunks_mut::<4>().0.iter_mut().zip(odd.as_chunks_mut::<4>().0);
        for (index, (eight, (even, odd))) in eights.iter().zip(outputs).enumerate() {
            let [mut low, mut high]: [__m256; 2] = cast(*eight);
            if let Some(phasors) = phasors {
                let [first, second]: [__m256; 2] = cast(phasors.as_chunks::<8>().0[index]);
                (low, high) = (multiply(low, first), multiply(high, second));
            }
            let (front, back) = (
                _mm256_permute2f128_pd::<0x20>(cast(low), cast(high)),
                _mm256_permute2f128_pd::<0x31>(cast(low), cast(high)),
            );
            (*even, *odd) = (cast(_mm256_unpacklo_pd(front, back)), cast(_mm256_unpackhi_pd(front, back)));
        }
        4 * eights.len()
    }

    #[target_feature(enable = "avx2")]
    pub fn transpose(rows: &[Complex32], count: usize, columns: &mut Vec<[Complex32; ROWS]>) -> usize {
        let width = rows.len() / ROWS;
        let twos = rows.as_chunks::<2>().0;
        let pairs = if width.is_multiple_of(2) { count / 2 } else { 0 };
        for pair in 0..pairs {
            let (mut left, mut right) = ([_mm256_setzero_pd(); ROWS / 4], [_mm256_setzero_pd(); ROWS / 4]);
            for quarter in 0..ROWS / 4 {
                let at = 2 * quarter * width + pair;
                let front = _mm256_set_m128d(cast(twos[at + width]), cast(twos[at]));
                let back = _mm256_set_m128d(cast(twos[at + width + width / 2]), cast(twos[at + width / 2]));
                (left[quarter], right[quarter]) = (_mm256_unpacklo_pd(front, back), _mm256_unpackhi_pd(front, back));
            }
            columns.push(cast(left));
            columns.push(cast(right));
        }
        2 * pairs
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_loop_gives_the_plain_result_at_every_length() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut random =
            |length: usize| -> Vec<_> { (0..length).map(|_| Complex32::new(rng.f32(), rng.f32())).collect() };
        for half in 1..20 {
            let (samples, phasors, rows) = (random(2 * half), random(2 * half), random(ROWS * half));
            let mut rotated = samples.clone();
            rotate(&mut rotated, &phasors, phasors[0]);
            assert!((0..2 * half).all(|n| rotated[n] == samples[n] * (phasors[n] * phasors[0])));

            let (mut even, mut odd) = (random(half), random(half));
            deal(&samples, Some(&phasors), &mut even, &mut odd);
            assert!((0..2 * half).all(|n| [&even, &odd][n % 2][n / 2] == samples[n] * phasors[n]));

            let mut columns = Vec::new();
            transpose(&rows, half - 1, &mut columns);
            assert_eq!(columns.len(), half - 1);
            assert!((0..half - 1).all(|column| (0..ROWS).all(|row| columns[column][row] == rows[row * half + column])));
        }
    }
}

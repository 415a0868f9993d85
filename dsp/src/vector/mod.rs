//! The loops that every sample passes through. Each is compiled for AVX-512, AVX2 or NEON, as the
//! target has them, and for no vector instructions at all; the choice is made at run time.

mod arithmetic;
mod bundle;
mod deal;
mod lanes;
#[cfg(target_arch = "x86_64")]
mod lanes_x86;
mod mixer;
mod planar;

pub use arithmetic::*;
pub use bundle::{Bundle, alternating, spread};
pub use deal::{deal, unzip};
pub use lanes::{Lanes, MOST_LANES};
pub use mixer::{Mixer, renewed, single, turned};
pub use planar::{Parts, Planar};

use bytemuck::{Pod, cast_slice, cast_slice_mut};

/// A buffer that begins on a cache line, so that no vector in it straddles two.
pub type Aligned<T> = aligned_vec::ABox<[T]>;

pub fn aligned<T>(values: impl IntoIterator<Item = T>) -> Aligned<T> {
    aligned_vec::AVec::from_iter(0, values).into_boxed_slice()
}

pub fn zeroed<T: Pod>(length: usize) -> Aligned<T> {
    let mut values = aligned_vec::AVec::with_capacity(0, length);
    values.resize(length, T::zeroed());
    values.into_boxed_slice()
}

/// Has `values` fetched into the cache meanwhile. The history is too large to stay there, and the processor
/// cannot guess its short runs.
#[inline(always)]
pub fn prefetch<T>(values: &[T]) {
    const LINE_BYTES: usize = 64;
    for index in (0..values.len()).step_by(LINE_BYTES / size_of::<T>()) {
        prefetch_index::prefetch_index(values, index);
    }
}

/// Each weight twice, for I and for Q.
pub fn paired(weights: impl IntoIterator<Item = f32>) -> Aligned<f32> {
    aligned(weights.into_iter().flat_map(|weight| [weight; 2]))
}

/// Compiles each function once for each instruction set. Its first parameter names the
/// [`Lanes`] in use, of the type `S`, and is left out by callers.
macro_rules! vectorised {
    ($(
        $(#[$attribute:meta])*
        $visibility:vis fn $name:ident($simd:tt: S $(, $argument:ident: $type:ty)* $(,)?) $(-> $output:ty)? $body:block
    )*) => {$(
        $(#[$attribute])*
        $visibility fn $name($($argument: $type),*) $(-> $output)? {
            #[inline(always)]
            fn body<S: $crate::vector::Lanes>($simd: S, $($argument: $type),*) $(-> $output)? $body

            use $crate::vector::compiled_for;
            match $crate::vector::instruction_set() {
                #[cfg(target_arch = "x86_64")]
                pulp::Arch::V4(simd) => compiled_for(simd, #[inline(always)] move || body(simd, $($argument),*)),
                #[cfg(target_arch = "x86_64")]
                pulp::Arch::V3(simd) => compiled_for(simd, #[inline(always)] move || body(simd, $($argument),*)),
                #[cfg(target_arch = "aarch64")]
                pulp::Arch::Neon(simd) => compiled_for(simd, #[inline(always)] move || body(simd, $($argument),*)),
                _ => $crate::vector::out_of_line(move || body(pulp::Scalar, $($argument),*)),
            }
        }
    )*};
}
pub(crate) use vectorised;

/// [`std::array::from_fn`] without the closure, which would not be compiled for the instruction set.
macro_rules! array_of {
    (|$index:ident| $element:expr) => {{
        let $index = 0usize;
        let mut array = [$element; _];
        for ($index, element) in array.iter_mut().enumerate() {
            *element = $element;
        }
        array
    }};
}
pub(crate) use array_of;

/// Repeats a statement for each value of a constant, where the compiler would find a loop too long to unroll.
macro_rules! unrolled {
    ($name:ident in [$($value:literal)*] $statement:expr) => {$({
        const $name: usize = $value;
        $statement;
    })*};
}
pub(crate) use unrolled;

/// Compiles `work`, which must be marked `#[inline(always)]`, for an instruction set. The bound matters: a
/// closure that could be called twice is called through a shim, which is not inlined.
#[inline(always)]
pub fn compiled_for<S: pulp::Simd, R>(simd: S, work: impl FnOnce() -> R) -> R {
    #[repr(align(64))]
    struct CacheLine(#[expect(dead_code, reason = "it is there to take room")] u8);
    simd.vectorize(
        #[inline(always)]
        move || {
            // This aligns the stack, or else each vector that is spilled to it would straddle two cache lines.
            std::hint::black_box(&mut CacheLine(0));
            work()
        },
    )
}

/// Keeps what is hardly ever run out of its callers.
#[inline(never)]
pub fn out_of_line<R>(work: impl FnOnce() -> R) -> R {
    work()
}

vectorised! {
    /// The floats in a vector.
    pub fn lanes(_: S) -> usize {
        S::F32_LANES
    }
}

#[cfg(not(test))]
#[inline(always)]
pub fn instruction_set() -> pulp::Arch {
    #[cfg(all(feature = "without-avx512", target_arch = "x86_64"))]
    if let Some(avx2) = pulp::x86::V3::try_new() {
        return pulp::Arch::V3(avx2);
    }
    pulp::Arch::new()
}

#[cfg(test)]
pub use testing::{instruction_set, with_each_instruction_set};

/// As many whole vectors as `values` hold.
#[inline(always)]
pub fn vectors<V: Pod, T: Pod>(values: &[T]) -> &[V] {
    let lanes = size_of::<V>() / size_of::<T>();
    cast_slice(&values[..values.len() / lanes * lanes])
}

#[inline(always)]
pub fn vectors_mut<V: Pod, T: Pod>(values: &mut [T]) -> &mut [V] {
    let lanes = size_of::<V>() / size_of::<T>();
    let whole = values.len() / lanes * lanes;
    cast_slice_mut(&mut values[..whole])
}

/// The vector that begins at `values[at]`.
#[inline(always)]
pub fn load<V: Pod, T: Pod>(values: &[T], at: usize) -> V {
    cast_slice(&values[at..at + size_of::<V>() / size_of::<T>()])[0]
}

#[inline(always)]
pub fn store<V: Pod, T: Pod>(values: &mut [T], at: usize, vector: V) {
    cast_slice_mut(&mut values[at..at + size_of::<V>() / size_of::<T>()])[0] = vector;
}

#[cfg(test)]
mod testing {
    use std::cell::Cell;

    use pulp::Arch;

    thread_local!(static CHOSEN: Cell<Arch> = Cell::new(Arch::new()));

    pub fn instruction_set() -> Arch {
        CHOSEN.get()
    }

    /// Runs a test on every instruction set that this processor has.
    pub fn with_each_instruction_set(mut test: impl FnMut()) {
        let mut sets = vec![Arch::Scalar];
        #[cfg(target_arch = "x86_64")]
        sets.extend(pulp::x86::V3::try_new().map(Arch::V3));
        sets.push(Arch::new());
        for set in sets {
            CHOSEN.set(set);
            test();
        }
    }
}

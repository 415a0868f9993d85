//! Buffers that go back to the splitter when the analyzer has done with them, so that a frame costs
//! no allocation and no clearing.

use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, PoisonError};

use bytemuck::Pod;

use crate::vector::{Aligned, aligned, zeroed};

/// More than are ever on their way between two threads. Any beyond are freed.
const MOST_SPARE: usize = 64;

pub struct Pool<T>(Arc<Mutex<Vec<Aligned<T>>>>);

/// A slice that returns to its pool when it is dropped.
#[derive(Clone)]
pub struct Lent<T> {
    values: Aligned<T>,
    home: Option<Arc<Mutex<Vec<Aligned<T>>>>>,
}

impl<T: Pod> Pool<T> {
    /// The values are those that were last written, so the caller must write them all.
    pub fn lend(&self, length: usize) -> Lent<T> {
        let spare = self.0.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let values = spare.filter(|values| values.len() == length).unwrap_or_else(|| zeroed(length));
        Lent { values, home: Some(self.0.clone()) }
    }
}

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self(Arc::default())
    }
}

impl<T> Default for Lent<T> {
    fn default() -> Self {
        Self { values: aligned([]), home: None }
    }
}

impl<T> Drop for Lent<T> {
    fn drop(&mut self) {
        let Some(Ok(mut spare)) = self.home.as_ref().map(|home| home.lock()) else { return };
        if spare.len() < MOST_SPARE {
            spare.push(std::mem::replace(&mut self.values, aligned([])));
        }
    }
}

impl<T> Deref for Lent<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.values
    }
}

impl<T> DerefMut for Lent<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.values
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_buffer_is_lent_again_and_only_so_many_are_kept() {
        let pool = Pool::<u8>::default();
        pool.lend(3)[1] = 7;
        assert_eq!(*pool.lend(3), [0, 7, 0]);
        assert_eq!(*pool.lend(2), [0, 0]);
        drop((0..2 * MOST_SPARE).map(|_| pool.lend(2)).collect::<Vec<_>>());
        assert_eq!(pool.0.lock().unwrap().len(), MOST_SPARE);
    }
}

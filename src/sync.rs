//! Sharing between threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// What our mutexes guard is whole at every moment, so one thread's panic need not take the others along.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

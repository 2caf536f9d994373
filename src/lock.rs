//! Locking without poison.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Nothing under our locks is left half-changed by a panic, and clean-up must go on after one.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

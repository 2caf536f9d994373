//! Taking locks.

use std::sync::{Mutex, MutexGuard, PoisonError};

use tokio::sync::RwLock;
use tokio_util::either::Either;

/// Nothing under our locks is left half-changed by a panic, and clean-up must go on after one.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A guard that others may hold at the same time, unless `is_alone`.
pub async fn shared_unless(is_alone: bool, lock: &RwLock<()>) -> impl Send + '_ {
    match is_alone {
        true => Either::Left(lock.write().await),
        false => Either::Right(lock.read().await),
    }
}

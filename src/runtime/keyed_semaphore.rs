//! A semaphore for each key, kept only while somebody holds or awaits one of its permits.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

/// Below this many keys, unused ones are not worth looking for.
const MIN_SWEEP_SIZE: usize = 64;

/// Unlike a cache, it never forgets a key that is in use, which would lift that key's limit.
pub struct KeyedSemaphore<K> {
    permits: usize,
    state: Mutex<State<K>>,
}

struct State<K> {
    semaphores: HashMap<K, Weak<Semaphore>>,
    /// The size at which unused keys are next dropped.
    sweep_at: usize,
}

impl<K: Clone + Eq + Hash> KeyedSemaphore<K> {
    /// Each key has this many permits.
    pub fn new(permits: usize) -> Self {
        Self {
            permits,
            state: Mutex::new(State {
                semaphores: HashMap::new(),
                sweep_at: MIN_SWEEP_SIZE,
            }),
        }
    }

    fn of(&self, key: &K) -> Arc<Semaphore> {
        let mut state = self.state.lock();
        if let Some(semaphore) = state.semaphores.get(key).and_then(Weak::upgrade) {
            return semaphore;
        }

        if state.semaphores.len() >= state.sweep_at {
            state.semaphores.retain(|_, weak| weak.strong_count() > 0);
            state.sweep_at = MIN_SWEEP_SIZE.max(2 * state.semaphores.len());
        }

        let semaphore = Arc::new(Semaphore::new(self.permits));
        state
            .semaphores
            .insert(key.clone(), Arc::downgrade(&semaphore));
        semaphore
    }

    /// Waits its turn, for as long as it takes.
    pub async fn take(&self, key: &K, amount: u32) -> OwnedSemaphorePermit {
        let permit = self.of(key).acquire_many_owned(amount).await;
        permit.expect("the semaphore is never closed")
    }

    /// `None` unless that many are free now.
    pub fn try_take(&self, key: &K, amount: u32) -> Option<OwnedSemaphorePermit> {
        self.of(key).try_acquire_many_owned(amount).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crowd_of_other_keys_neither_lifts_a_limit_nor_stays_in_memory() {
        let semaphores = KeyedSemaphore::new(1);
        let held = semaphores.try_take(&0, 1).unwrap();

        for key in 1..100_000 {
            assert!(semaphores.try_take(&key, 1).is_some());
        }

        assert!(semaphores.try_take(&0, 1).is_none());
        assert!(semaphores.state.lock().semaphores.len() <= MIN_SWEEP_SIZE);
        drop(held);
        assert!(semaphores.try_take(&0, 1).is_some());
    }
}

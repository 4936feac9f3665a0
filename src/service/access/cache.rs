//! Caches that are believed only while the revocation log is being followed in time.

use std::hash::Hash;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::time::Duration;

use parking_lot::RwLock;
use tokio::sync::watch;

use crate::model::access::revocation::Revoked;
use crate::model::common::problem::Result;
use crate::model::common::time::uptime;

pub trait Dependent {
    fn depends_on(&self, revoked: &Revoked) -> bool;
}

#[derive(Default)]
pub struct Trust {
    /// Microseconds of [`uptime`].
    until: AtomicU64,
    /// Counts evictions. A fill holds it for reading, so that no eviction can slip between its check and its insert.
    evictions: RwLock<u64>,
    pub changes: watch::Sender<()>,
}

impl Trust {
    pub fn holds(&self) -> bool {
        // The clock is read last, so that a pause between the two reads errs towards distrust.
        let until = Duration::from_micros(self.until.load(SeqCst));
        uptime() < until
    }

    pub fn extend_to(&self, until: Duration) {
        self.until
            .store(until.as_micros().try_into().unwrap_or(0), SeqCst);
    }

    pub fn while_evicting(&self, evict: impl FnOnce()) {
        {
            let mut evictions = self.evictions.write();
            *evictions += 1;
            evict();
        }
        self.changes.send_replace(());
    }
}

pub struct TrustedCache<K, V>(quick_cache::sync::Cache<K, Arc<V>>);

impl<K: Eq + Hash, V: Dependent> TrustedCache<K, V> {
    pub fn new(capacity: usize) -> Self {
        Self(quick_cache::sync::Cache::new(capacity))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Trust first, then the cache: the follower evicts first, then extends the trust.
    pub fn get(&self, trust: &Trust, key: &K) -> Option<Arc<V>> {
        trust.holds().then(|| self.0.get(key)).flatten()
    }

    /// Each miss does its own read. Joining one already under way could return what a revocation has since ended.
    pub async fn get_or_load(
        &self,
        trust: &Trust,
        key: K,
        load: impl Future<Output = Result<V>>,
    ) -> Result<Arc<V>> {
        if let Some(value) = self.get(trust, &key) {
            return Ok(value);
        }
        let evictions_before = *trust.evictions.read();
        let value = Arc::new(load.await?);
        let evictions = trust.evictions.read();
        if *evictions == evictions_before {
            self.0.insert(key, value.clone());
        }
        Ok(value)
    }

    pub fn evict(&self, subjects: Option<&Revoked>) {
        match subjects {
            Some(subjects) => self.0.retain(|_, value| !value.depends_on(subjects)),
            None => self.0.clear(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::access::revocation::Subject;

    impl Dependent for &str {
        fn depends_on(&self, revoked: &Revoked) -> bool {
            revoked.includes(Subject::Key(self))
        }
    }

    fn trusted() -> (Trust, TrustedCache<u8, &'static str>) {
        let trust = Trust::default();
        trust.extend_to(uptime() + Duration::from_hours(1));
        (trust, TrustedCache::new(100))
    }

    #[tokio::test]
    async fn a_fill_overtaken_by_an_eviction_is_dropped() {
        let (trust, cache) = trusted();
        let overtaken = async {
            trust.while_evicting(|| cache.evict(Some(&Revoked::from_log(&["key".into()]))));
            Ok("key")
        };
        cache.get_or_load(&trust, 1, overtaken).await.unwrap();
        assert!(cache.get(&trust, &1).is_none());
        cache
            .get_or_load(&trust, 1, async { Ok("key") })
            .await
            .unwrap();
        assert!(cache.get(&trust, &1).is_some());
    }

    #[tokio::test]
    async fn lapsed_trust_reads_again_and_never_falls_back() {
        let (trust, cache) = trusted();
        cache
            .get_or_load(&trust, 1, async { Ok("key") })
            .await
            .unwrap();
        trust.extend_to(uptime());
        assert!(
            cache
                .get_or_load(&trust, 1, async {
                    Err(problem!(Unavailable, "error-unavailable"))
                })
                .await
                .is_err()
        );
    }
}

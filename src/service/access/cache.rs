//! Caches that are believed only while the revocation log is being followed in time.

use std::hash::Hash;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::time::Duration;

use parking_lot::{Mutex, RwLock};
use quick_cache::Weighter;
use quick_cache::sync::Cache;
use tokio::sync::watch;

use crate::model::access::revocation::Revoked;
use crate::model::common::problem::Result;
use crate::model::common::time::uptime;

/// A cached value that a revocation can end.
pub(crate) trait Dependent: Send + Sync + 'static {
    fn depends_on(&self, revoked: &Revoked) -> bool;

    /// False for a value that can change with no revocation.
    fn may_be_kept(&self) -> bool {
        true
    }

    /// The bytes that its owner can make it hold, beyond what any entry takes.
    fn extra_bytes(&self) -> usize {
        0
    }
}

/// Roughly what an ordinary entry takes, with its key and its place in the cache.
const ENTRY_BYTES: usize = 640;

#[derive(Clone)]
struct ByBytes;

impl<K, V: Dependent> Weighter<K, Arc<V>> for ByBytes {
    fn weight(&self, _: &K, value: &Arc<V>) -> u64 {
        (ENTRY_BYTES + value.extra_bytes()) as u64
    }
}

/// What to take out of every cache.
#[derive(Clone, Copy)]
pub(super) enum Eviction<'a> {
    DependentsOf(&'a Revoked<'a>),
    /// For when this process may have missed a revocation.
    Everything,
}

/// A cache of any key and value type, as [`Trust`] holds it.
trait Evict: Send + Sync {
    fn evict(&self, eviction: Eviction);
}

impl<K: Eq + Hash + Send + Sync, V: Dependent> Evict for Cache<K, Arc<V>, ByBytes> {
    fn evict(&self, eviction: Eviction) {
        match eviction {
            Eviction::DependentsOf(revoked) => self.retain(|_, value| !value.depends_on(revoked)),
            Eviction::Everything => self.clear(),
        }
    }
}

/// Until when this process may believe its caches, and the caches that this covers.
#[derive(Default)]
pub(super) struct Trust {
    /// Microseconds of [`uptime`].
    until: AtomicU64,
    /// Counts evictions. A fill holds it for reading, so that no eviction can slip between its
    /// check and its insert.
    evictions: RwLock<u64>,
    caches: Mutex<Vec<Arc<dyn Evict>>>,
    /// Signalled after each eviction.
    pub changes: watch::Sender<()>,
}

impl Trust {
    pub fn holds(&self) -> bool {
        // The clock is read last, so that a pause between the two reads errs towards distrust.
        let until = Duration::from_micros(self.until.load(SeqCst));
        uptime() < until
    }

    pub fn extend_to(&self, until: Duration) {
        let micros = until.as_micros().try_into().unwrap_or(0);
        self.until.store(micros, SeqCst);
    }

    pub fn evict(&self, eviction: Eviction) {
        let mut evictions = self.evictions.write();
        *evictions += 1;
        for cache in self.caches.lock().iter() {
            cache.evict(eviction);
        }
        drop(evictions);

        self.changes.send_replace(());
    }
}

/// A cache that every revocation reaches. Any group can get one from the door.
pub(crate) struct TrustedCache<K, V> {
    trust: Arc<Trust>,
    entries: Arc<Cache<K, Arc<V>, ByBytes>>,
}

impl<K: Eq + Hash + Send + Sync + 'static, V: Dependent> TrustedCache<K, V> {
    pub(super) fn new(trust: &Arc<Trust>, bytes: usize) -> Self {
        let entries = Arc::new(Cache::with_weighter(
            bytes / ENTRY_BYTES,
            bytes as u64,
            ByBytes,
        ));
        trust.caches.lock().push(entries.clone());

        Self {
            trust: trust.clone(),
            entries,
        }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Trust first, then the cache: the follower evicts first, then extends the trust.
    pub fn get(&self, key: &K) -> Option<Arc<V>> {
        if self.trust.holds() {
            self.entries.get(key)
        } else {
            None
        }
    }

    /// Each miss does its own read. Joining one already under way could return what a revocation
    /// has since ended.
    pub async fn get_or_load(
        &self,
        key: K,
        load: impl Future<Output = Result<V>>,
    ) -> Result<Arc<V>> {
        if let Some(value) = self.get(&key) {
            return Ok(value);
        }

        let evictions_before = *self.trust.evictions.read();
        let value = Arc::new(load.await?);

        let evictions = self.trust.evictions.read();
        if *evictions == evictions_before && value.may_be_kept() {
            self.entries.insert(key, value.clone());
        }

        Ok(value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::access::revocation::{Subject, log_entry};

    impl Dependent for &'static str {
        fn depends_on(&self, revoked: &Revoked) -> bool {
            revoked.includes(Subject::Key(self))
        }
    }

    fn trusted() -> (Arc<Trust>, TrustedCache<u8, &'static str>) {
        let trust = Arc::new(Trust::default());
        trust.extend_to(uptime() + Duration::from_hours(1));
        let cache = TrustedCache::new(&trust, 1 << 20);

        (trust, cache)
    }

    fn revoke(trust: &Trust, key: &str) {
        let entries = [log_entry(&[Subject::Key(key)])];
        trust.evict(Eviction::DependentsOf(&Revoked::from_log(&entries)));
    }

    #[tokio::test]
    async fn a_revocation_reaches_every_cache_and_spares_the_rest() {
        let (trust, first) = trusted();
        let second = TrustedCache::new(&trust, 1 << 20);
        for cache in [&first, &second] {
            cache.get_or_load(1, async { Ok("revoked") }).await.unwrap();
            cache.get_or_load(2, async { Ok("kept") }).await.unwrap();
        }

        revoke(&trust, "revoked");

        for cache in [&first, &second] {
            assert!(cache.get(&1).is_none());
            assert!(cache.get(&2).is_some());
        }
    }

    #[tokio::test]
    async fn a_fill_overtaken_by_an_eviction_is_dropped() {
        let (trust, cache) = trusted();
        let overtaken = async {
            revoke(&trust, "key");
            Ok("key")
        };

        cache.get_or_load(1, overtaken).await.unwrap();
        assert!(cache.get(&1).is_none());

        cache.get_or_load(1, async { Ok("key") }).await.unwrap();
        assert!(cache.get(&1).is_some());
    }

    #[tokio::test]
    async fn lapsed_trust_reads_again_and_never_falls_back() {
        let (trust, cache) = trusted();
        cache.get_or_load(1, async { Ok("key") }).await.unwrap();

        trust.extend_to(uptime());

        let outage = async { Err(problem!(Unavailable, "error-unavailable")) };
        assert!(cache.get_or_load(1, outage).await.is_err());
    }
}

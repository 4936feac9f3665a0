//! Caches that are believed only while the revocation log is being followed in time.
//!
//! A revocation touches no cache. Each entry knows the round of the log up to which it was good, and is
//! compared with the later rounds when it is next used.

use std::hash::Hash;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::time::Duration;

use parking_lot::RwLock;
use quick_cache::Weighter;
use quick_cache::sync::Cache;
use tokio::sync::watch;

use crate::model::access::revocation::{History, Revoked};
use crate::model::common::problem::Result;
use crate::model::common::time::uptime;

/// A cached value that a revocation can end.
pub trait Dependent: Send + Sync + 'static {
    /// Roughly what an ordinary one takes, with its key and its place in the cache.
    const BYTES: usize = 640;

    fn depends_on(&self, revoked: &Revoked) -> bool;

    /// False for a value that can change with no revocation.
    fn may_be_kept(&self) -> bool {
        true
    }

    /// The bytes that its owner can make it hold, beyond [`Self::BYTES`].
    fn extra_bytes(&self) -> usize {
        0
    }
}

struct Entry<V> {
    value: Arc<V>,
    /// Nothing that it depends on was revoked from its reading up to this round.
    good_until: u64,
}

impl<V> Clone for Entry<V> {
    fn clone(&self) -> Self {
        Self {
            value: self.value.clone(),
            good_until: self.good_until,
        }
    }
}

#[derive(Clone)]
struct ByBytes;

impl<K, V: Dependent> Weighter<K, Entry<V>> for ByBytes {
    fn weight(&self, _: &K, entry: &Entry<V>) -> u64 {
        (V::BYTES + entry.value.extra_bytes()) as u64
    }
}

/// What no cache may give out any more.
#[derive(Clone, Copy)]
pub(super) enum Eviction<'a> {
    /// Of the subjects in these entries of the log.
    DependentsOf(&'a [String]),
    /// For when this process may have missed a revocation.
    Everything,
}

/// Until when this process may believe its caches, and what it knows to be revoked.
#[derive(Default)]
pub(super) struct Trust {
    /// Microseconds of [`uptime`].
    until: AtomicU64,
    history: RwLock<History>,
    /// The history's, so that a check needs no lock while nothing is revoked.
    round: AtomicU64,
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
        let mut history = self.history.write();
        match eviction {
            Eviction::DependentsOf(entries) => history.add(entries),
            Eviction::Everything => history.forget(),
        }
        self.round.store(history.round(), SeqCst);
        drop(history);

        self.changes.send_replace(());
    }

    /// The latest round, unless something that the entry depends on was revoked by then.
    fn still_good_until<V: Dependent>(&self, entry: &Entry<V>) -> Option<u64> {
        if entry.good_until == self.round.load(SeqCst) {
            return Some(entry.good_until);
        }

        let history = self.history.read();
        let revoked = history.after(entry.good_until)?;
        (!entry.value.depends_on(&revoked)).then(|| history.round())
    }
}

/// A cache that every revocation reaches. Any group can get one from the door.
pub struct TrustedCache<K, V> {
    trust: Arc<Trust>,
    entries: Cache<K, Entry<V>, ByBytes>,
}

impl<K: Clone + Eq + Hash + Send + Sync + 'static, V: Dependent> TrustedCache<K, V> {
    pub(super) fn new(trust: &Arc<Trust>, bytes: usize) -> Self {
        Self {
            trust: trust.clone(),
            entries: Cache::with_weighter(bytes / V::BYTES, bytes as u64, ByBytes),
        }
    }

    /// A revoked entry counts until it is next asked for, or its room is needed.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Trust first, then the cache: the follower evicts first, then extends the trust.
    pub fn get(&self, key: &K) -> Option<Arc<V>> {
        if !self.trust.holds() {
            return None;
        }

        let entry = self.entries.get(key)?;
        let Some(good_until) = self.trust.still_good_until(&entry) else {
            self.entries.remove(key);
            return None;
        };

        if good_until != entry.good_until {
            let value = entry.value.clone();
            let renewed = Entry { value, good_until };
            let _ = self.entries.replace(key.clone(), renewed, true);
        }

        Some(entry.value)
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

        // Before the read, which sees every revocation up to this round and may miss any later one.
        let good_until = self.trust.round.load(SeqCst);
        let value = Arc::new(load.await?);

        if value.may_be_kept() {
            let value = value.clone();
            self.entries.insert(key, Entry { value, good_until });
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
            revoked.includes(Subject::AccessToken(self))
        }
    }

    fn trusted() -> (Arc<Trust>, TrustedCache<u8, &'static str>) {
        let trust = Arc::new(Trust::default());
        trust.extend_to(uptime() + Duration::from_hours(1));
        let cache = TrustedCache::new(&trust, 1 << 20);

        (trust, cache)
    }

    fn revoke(trust: &Trust, key: &str) {
        let entries = [log_entry(&[Subject::AccessToken(key)])];
        trust.evict(Eviction::DependentsOf(&entries));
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
    async fn a_fill_outlives_the_revocation_of_something_else_but_not_a_hole_in_the_log() {
        let (trust, cache) = trusted();
        let overtaken = async {
            revoke(&trust, "other");
            Ok("key")
        };

        cache.get_or_load(1, overtaken).await.unwrap();
        assert!(cache.get(&1).is_some());

        trust.evict(Eviction::Everything);
        assert!(cache.get(&1).is_none());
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

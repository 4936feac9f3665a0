//! Counting requests in memory, so that a check does no I/O.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use parking_lot::Mutex;

use super::flush::Flush;
use crate::model::billing::owner::OwnerKind;
use crate::model::billing::usage::Activity;
use crate::model::common::time::{MINUTE, Time};
use crate::service::Hub;
use crate::service::common::rate::Limiter;

/// A busy credential's last-seen times are written this often, not at every flush.
const LAST_SEEN_INTERVAL: i64 = 5 * MINUTE;

/// One key's or one grant's counts. It outlives cache entries, and a grant's tokens share it.
pub struct UsageCounter {
    /// The key's id or the grant's.
    pub(crate) owner_id: Arc<str>,
    pub(crate) account_id: Arc<str>,
    /// Kept here, so that an eviction from the cache does not refill the allowance.
    limiter: Mutex<Arc<Limiter>>,
    pub(crate) owner_kind: OwnerKind,
    /// Those not yet written.
    requests: AtomicI64,
    used: LastSeen,
    tried: LastSeen,
}

#[derive(Default)]
struct LastSeen {
    latest: AtomicI64,
    written: AtomicI64,
}

impl LastSeen {
    /// The latest time, if it is unwritten and the one before was written no later than `cutoff`.
    fn due(&self, cutoff: Time) -> Option<Time> {
        let latest = Time(self.latest.load(Relaxed));
        let written = Time(self.written.load(Relaxed));

        (latest > written && written <= cutoff).then_some(latest)
    }

    fn mark_written(&self, time: Option<Time>) {
        if let Some(time) = time {
            self.written.fetch_max(time.0, Relaxed);
        }
    }
}

impl UsageCounter {
    /// The one that it had, unless its key has been given another rate since.
    pub(crate) fn limiter(&self, hub: &Hub, rate: i64) -> Arc<Limiter> {
        let mut limiter = self.limiter.lock();
        if limiter.rate() != rate {
            *limiter = Arc::new(Limiter::new(rate, &hub.clock));
        }

        limiter.clone()
    }

    pub(crate) fn count_request(&self) {
        self.requests.fetch_add(1, Relaxed);
    }

    pub(crate) fn note_use(&self, now: Time) {
        self.used.latest.store(now.0, Relaxed);
    }

    /// Notes that somebody tried the key although it is dead.
    pub(crate) fn note_refusal(&self, now: Time) {
        self.tried.latest.store(now.0, Relaxed);
    }

    pub(super) fn mark_requests_written(&self, requests: i64) {
        self.requests.fetch_sub(requests, Relaxed);
    }

    pub(super) fn mark_activity_written(&self, activity: Activity) {
        self.used.mark_written(activity.used_at);
        self.tried.mark_written(activity.tried_at);
    }

    fn due_activity(&self, cutoff: Time) -> Option<Activity> {
        let used_at = self.used.due(cutoff);
        let tried_at = self.tried.due(cutoff);

        (used_at.is_some() || tried_at.is_some()).then_some(Activity { used_at, tried_at })
    }
}

/// Every counter of this process, by its owner's id.
#[derive(Default)]
pub struct UsageCounters(Mutex<HashMap<Arc<str>, Arc<UsageCounter>>>);

/// The counter of a key or grant. If it is new, its limiter allows `rate` requests a second.
pub(crate) fn of(
    hub: &Hub,
    owner_id: &str,
    account_id: &str,
    owner_kind: OwnerKind,
    rate: i64,
) -> Arc<UsageCounter> {
    let owner_id: Arc<str> = owner_id.into();
    let mut counters = hub.billing.counters.0.lock();

    let counter = counters.entry(owner_id.clone()).or_insert_with(|| {
        Arc::new(UsageCounter {
            owner_id,
            account_id: account_id.into(),
            limiter: Mutex::new(Arc::new(Limiter::new(rate, &hub.clock))),
            owner_kind,
            requests: AtomicI64::new(0),
            used: LastSeen::default(),
            tried: LastSeen::default(),
        })
    });

    counter.clone()
}

/// What is counted but not yet written, in one order on every node so that two flushes cannot
/// deadlock.
pub(super) struct Unwritten {
    pub requests: Vec<AccountRequests>,
    pub activity: Vec<(Arc<UsageCounter>, Activity)>,
}

pub(super) struct AccountRequests {
    pub account_id: Arc<str>,
    /// Each counter, with the number of requests that it had when it was read.
    pub counts: Vec<(Arc<UsageCounter>, i64)>,
}

impl UsageCounters {
    /// Also forgets the counters that no cached credential holds and that have nothing left to
    /// write.
    pub(super) fn unwritten(&self, what: &Flush, now: Time) -> Unwritten {
        let mut counts = Vec::new();
        let mut activity = Vec::new();

        self.0.lock().retain(|_, counter| {
            if matches!(what, Flush::Account(id) if **id != *counter.account_id) {
                return true;
            }

            // Asked first: once nobody else holds the counter, its counts can no longer change.
            let in_use = Arc::strong_count(counter) > 1;

            let requests = counter.requests.load(Relaxed);
            if requests > 0 {
                counts.push((counter.clone(), requests));
            }

            let may_wait = in_use && matches!(what, Flush::Routine);
            let cutoff = if may_wait {
                now.plus(-LAST_SEEN_INTERVAL)
            } else {
                Time::MAX
            };
            let due = counter.due_activity(cutoff);
            if let Some(due) = due {
                activity.push((counter.clone(), due));
            }

            in_use || requests > 0 || due.is_some()
        });

        activity.sort_unstable_by(|left, right| left.0.owner_id.cmp(&right.0.owner_id));
        Unwritten {
            requests: by_account(counts),
            activity,
        }
    }
}

/// In the order of the accounts' ids.
fn by_account(counts: Vec<(Arc<UsageCounter>, i64)>) -> Vec<AccountRequests> {
    let mut accounts: BTreeMap<Arc<str>, Vec<_>> = BTreeMap::new();
    for (counter, requests) in counts {
        let account = accounts.entry(counter.account_id.clone()).or_default();
        account.push((counter, requests));
    }

    accounts
        .into_iter()
        .map(|(account_id, counts)| AccountRequests { account_id, counts })
        .collect()
}

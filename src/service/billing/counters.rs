//! Counting requests in memory, so that a check does no I/O.

use std::collections::{BTreeMap, HashMap};
use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use parking_lot::Mutex;

use super::account_counter::AccountCounter;
use super::flush::Flush;
use crate::model::billing::daily::Tally;
use crate::model::billing::owner::{OwnerKind, Requests};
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
    pub(crate) account: Arc<AccountCounter>,
    /// Whose row of the daily usage it adds to: the key's own, or the grant's app's.
    pub(super) listed_as: Arc<str>,
    /// Kept here, so that an eviction from the cache does not refill the allowance.
    limiter: Mutex<Arc<Limiter>>,
    pub(crate) owner_kind: OwnerKind,
    /// These two are those not yet written.
    requests: AtomicI64,
    refused: AtomicI64,
    used: LastSeen,
    tried: LastSeen,
}

// The library exports it with this trait. Its lock guards one whole value, which a panic cannot leave half set.
impl RefUnwindSafe for UsageCounter {}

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

    pub(crate) fn count_refusal(&self) {
        self.refused.fetch_add(1, Relaxed);
    }

    pub(crate) fn note_use(&self, now: Time) {
        self.used.latest.store(now.0, Relaxed);
    }

    /// Notes that somebody tried the key although it is dead.
    pub(crate) fn note_refusal(&self, now: Time) {
        self.tried.latest.store(now.0, Relaxed);
    }

    fn unwritten(&self) -> Tally {
        Tally {
            requests: self.requests.load(Relaxed),
            refused: self.refused.load(Relaxed),
        }
    }

    pub(super) fn mark_written(&self, tally: Tally) {
        self.requests.fetch_sub(tally.requests, Relaxed);
        self.refused.fetch_sub(tally.refused, Relaxed);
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

/// Every counter of this process.
#[derive(Default)]
pub struct UsageCounters {
    /// By the id of the key or the grant.
    credentials: Mutex<HashMap<Arc<str>, Arc<UsageCounter>>>,
    accounts: Mutex<HashMap<Arc<str>, Arc<AccountCounter>>>,
}

/// A key or a grant.
#[derive(Clone, Copy)]
pub(crate) struct Owner<'a> {
    pub id: &'a str,
    pub kind: OwnerKind,
    pub account_id: &'a str,
    /// For a grant.
    pub app_id: Option<&'a str>,
    /// Requests a second.
    pub rate: i64,
}

pub(crate) fn of(hub: &Hub, owner: Owner) -> Arc<UsageCounter> {
    let counters = &hub.billing.counters;
    let account = counters.of_account(owner.account_id);
    let owner_id: Arc<str> = owner.id.into();

    let mut credentials = counters.credentials.lock();
    let counter = credentials.entry(owner_id.clone()).or_insert_with(|| {
        Arc::new(UsageCounter {
            listed_as: owner.app_id.map_or_else(|| owner_id.clone(), Arc::from),
            owner_id,
            account,
            limiter: Mutex::new(Arc::new(Limiter::new(owner.rate, &hub.clock))),
            owner_kind: owner.kind,
            requests: AtomicI64::new(0),
            refused: AtomicI64::new(0),
            used: LastSeen::default(),
            tried: LastSeen::default(),
        })
    });

    counter.clone()
}

/// What is counted but not yet written, in one order on every node so that two flushes cannot
/// deadlock.
pub(super) struct Unwritten {
    pub accounts: Vec<Arc<AccountCounter>>,
    pub daily: Vec<DailyRow>,
    pub activity: Vec<(Arc<UsageCounter>, Activity)>,
}

pub(super) struct DailyRow {
    pub account_id: Arc<str>,
    pub credential_id: Arc<str>,
    /// Each counter, with what it had when it was read. An app may have many grants.
    pub parts: Vec<(Arc<UsageCounter>, Tally)>,
}

impl UsageCounters {
    fn of_account(&self, id: &str) -> Arc<AccountCounter> {
        let id: Arc<str> = id.into();
        let mut accounts = self.accounts.lock();

        let entry = accounts.entry(id.clone());
        entry
            .or_insert_with(|| Arc::new(AccountCounter::new(id)))
            .clone()
    }

    /// Also forgets the counters that no cached credential holds and that have nothing left to
    /// write.
    pub(super) fn unwritten(&self, what: &Flush, now: Time) -> Unwritten {
        let mut tallies = Vec::new();
        let mut activity = Vec::new();

        self.credentials.lock().retain(|_, counter| {
            if what.leaves_out(&counter.account.account_id) {
                return true;
            }

            // Asked first: once nobody else holds the counter, its counts can no longer change.
            let in_use = Arc::strong_count(counter) > 1;

            let tally = counter.unwritten();
            let has_counts = tally != Tally::default();
            if has_counts {
                tallies.push((counter.clone(), tally));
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

            in_use || has_counts || due.is_some()
        });

        activity.sort_unstable_by(|left, right| left.0.owner_id.cmp(&right.0.owner_id));
        Unwritten {
            accounts: self.unwritten_accounts(what),
            daily: daily_rows(tallies),
            activity,
        }
    }

    fn unwritten_accounts(&self, what: &Flush) -> Vec<Arc<AccountCounter>> {
        let mut found = Vec::new();

        self.accounts.lock().retain(|id, counter| {
            if what.leaves_out(id) {
                return true;
            }

            let in_use = Arc::strong_count(counter) > 1;
            let has_counts = counter.unwritten() != Requests::default();
            if has_counts {
                found.push(counter.clone());
            }

            in_use || has_counts
        });

        found.sort_unstable_by(|left, right| left.account_id.cmp(&right.account_id));
        found
    }
}

fn daily_rows(tallies: Vec<(Arc<UsageCounter>, Tally)>) -> Vec<DailyRow> {
    let mut rows: BTreeMap<(Arc<str>, Arc<str>), Vec<_>> = BTreeMap::new();
    for (counter, tally) in tallies {
        let row = (
            counter.account.account_id.clone(),
            counter.listed_as.clone(),
        );
        rows.entry(row).or_default().push((counter, tally));
    }

    rows.into_iter()
        .map(|((account_id, credential_id), parts)| DailyRow {
            account_id,
            credential_id,
            parts,
        })
        .collect()
}

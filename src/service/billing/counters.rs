//! Counting requests in memory, so that a check does no I/O.

use std::cmp::Ordering;
use std::collections::{BTreeSet, HashMap};
use std::ops::Bound;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, AtomicU32, Ordering::Relaxed};

use once_cell::race::OnceBox;
use parking_lot::Mutex;

use super::account_counter::AccountCounter;
use super::flush::Flush;
use crate::model::billing::daily::Tally;
use crate::model::billing::owner::{OwnerKind, Requests};
use crate::model::billing::usage::Activity;
use crate::model::common::ids::{AccountId, AppId};
use crate::model::common::time::Time;
use crate::runtime::rate::Bucket;
use crate::service::Hub;

/// One key's or one grant's counts. It outlives cache entries, and a grant's tokens share it.
/// There is one for each cached key, so its fields are as narrow as they can be.
pub struct UsageCounter {
    /// The key's id or the grant's.
    pub owner_id: Arc<str>,
    pub account: Arc<AccountCounter>,
    /// Kept here, so that an eviction from the cache does not refill the allowance.
    pub bucket: Bucket,
    pub owner_kind: OwnerKind,
    /// These two are those not yet written.
    requests: AtomicI64,
    refused: AtomicU32,
    used: LastSeen,
    extras: OnceBox<Extras>,
}

/// What a key that is alive has no need of.
#[derive(Default)]
struct Extras {
    /// For a grant.
    app_id: Option<AppId>,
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
    fn new(account: Arc<AccountCounter>, owner: Owner) -> Self {
        let extras = match owner.app_id {
            Some(app_id) => OnceBox::with_value(Box::new(Extras {
                app_id: Some(app_id.to_owned()),
                tried: LastSeen::default(),
            })),
            None => OnceBox::new(),
        };

        Self {
            owner_id: owner.id.into(),
            account,
            bucket: Bucket::default(),
            owner_kind: owner.kind,
            requests: AtomicI64::new(0),
            refused: AtomicU32::new(0),
            used: LastSeen::default(),
            extras,
        }
    }

    /// The key's own id, or that of the grant's app.
    pub(super) fn listed_as(&self) -> &str {
        let app_id = self.extras.get().and_then(|it| it.app_id.as_ref());
        app_id.map_or(&self.owner_id, AppId::as_str)
    }

    /// The row of the daily usage that it adds to.
    pub(super) fn row(&self) -> (&AccountId, &str) {
        (&self.account.account_id, self.listed_as())
    }

    pub fn count_request(&self) {
        self.requests.fetch_add(1, Relaxed);
    }

    pub fn count_refusal(&self) {
        self.refused.fetch_add(1, Relaxed);
    }

    pub fn note_use(&self, now: Time) {
        self.used.latest.store(now.0, Relaxed);
    }

    /// Notes that somebody tried the key although it is dead.
    pub fn note_refusal(&self, now: Time) {
        let extras = self.extras.get_or_init(Box::default);
        extras.tried.latest.store(now.0, Relaxed);
    }

    pub(super) fn unwritten(&self) -> Tally {
        Tally {
            requests: self.requests.load(Relaxed),
            refused: self.refused.load(Relaxed).into(),
        }
    }

    pub(super) fn mark_written(&self, tally: Tally) {
        self.requests.fetch_sub(tally.requests, Relaxed);
        let refused = u32::try_from(tally.refused).expect("it was read from this counter");
        self.refused.fetch_sub(refused, Relaxed);
    }

    pub(super) fn mark_activity_written(&self, activity: Activity) {
        self.used.mark_written(activity.used_at);
        if let Some(extras) = self.extras.get() {
            extras.tried.mark_written(activity.tried_at);
        }
    }

    pub(super) fn due_activity(&self, cutoff: Time) -> Option<Activity> {
        let used_at = self.used.due(cutoff);
        let tried_at = self.extras.get().and_then(|it| it.tried.due(cutoff));

        (used_at.is_some() || tried_at.is_some()).then_some(Activity { used_at, tried_at })
    }
}

/// Orders counters as their rows are ordered. Every node then writes them in one order, so that two
/// flushes cannot deadlock.
#[derive(Clone)]
pub(super) struct ByRow(pub Arc<UsageCounter>);

impl Ord for ByRow {
    fn cmp(&self, other: &Self) -> Ordering {
        let (left, right) = (&self.0, &other.0);
        (left.row(), &left.owner_id).cmp(&(right.row(), &right.owner_id))
    }
}

impl PartialOrd for ByRow {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for ByRow {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for ByRow {}

/// Every counter of this process.
#[derive(Default)]
pub struct UsageCounters {
    pub(super) credentials: Mutex<BTreeSet<ByRow>>,
    accounts: Mutex<HashMap<AccountId, Arc<AccountCounter>>>,
}

/// A key or a grant.
#[derive(Clone, Copy)]
pub struct Owner<'a> {
    pub id: &'a str,
    pub kind: OwnerKind,
    pub account_id: &'a AccountId,
    /// For a grant.
    pub app_id: Option<&'a AppId>,
}

pub fn of(hub: &Hub, owner: Owner) -> Arc<UsageCounter> {
    let counters = &hub.billing.counters;
    let account = counters.of_account(owner.account_id);
    let new = ByRow(Arc::new(UsageCounter::new(account, owner)));

    let mut credentials = counters.credentials.lock();
    if let Some(known) = credentials.get(&new) {
        return known.0.clone();
    }

    credentials.insert(new.clone());
    new.0
}

impl UsageCounters {
    fn of_account(&self, id: &AccountId) -> Arc<AccountCounter> {
        let mut accounts = self.accounts.lock();

        let entry = accounts.entry(id.clone());
        entry
            .or_insert_with(|| Arc::new(AccountCounter::new(id.clone())))
            .clone()
    }

    /// Where the credentials that a flush writes begin.
    pub(super) fn start_of(what: &Flush) -> Bound<ByRow> {
        let Flush::Account(account_id) = what else {
            return Bound::Unbounded;
        };

        let before_all = Owner {
            id: "",
            kind: OwnerKind::PrivateKey,
            account_id,
            app_id: None,
        };
        let account = Arc::new(AccountCounter::new(account_id.as_str().into()));
        Bound::Excluded(ByRow(Arc::new(UsageCounter::new(account, before_all))))
    }

    /// In the order of their ids. Also forgets those that nobody holds and that have nothing to write.
    pub(super) fn unwritten_accounts(&self, what: &Flush) -> Vec<Arc<AccountCounter>> {
        if let Flush::Account(id) = what {
            return Vec::from_iter(self.accounts.lock().get(id).cloned());
        }

        let mut found = Vec::new();
        self.accounts.lock().retain(|_, counter| {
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

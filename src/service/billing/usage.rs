//! Metering: counted in memory, written in batches, and priced by the account's plan.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::time::Duration;

use parking_lot::Mutex;

use crate::model::billing::plan::Plan;
use crate::model::billing::usage::{Activity, Usage};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::{Clock, MINUTE, Time};
use crate::model::identity::account::Account;
use crate::model::metering::report::period::{Period, PeriodKind};
use crate::service::Hub;
use crate::service::access::rate::Limiter;
use crate::service::access::{Credential, CredentialKind};

const FLUSH_INTERVAL: Duration = Duration::from_secs(2);
/// Keeps each transaction short, since on SQLite other writes wait for it.
const ROWS_PER_TRANSACTION: usize = 1024;

/// One key's or one grant's counters. It outlives cache entries, and a grant's tokens share it.
pub struct Meter {
    pub(crate) owner_id: Arc<str>,
    pub(crate) account_id: Arc<str>,
    pub(crate) limiter: Limiter,
    is_public: bool,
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
    /// A busy credential's time is written every five minutes, not at every flush.
    fn unwritten(&self, now: Time, urgent: bool) -> Option<Time> {
        let (latest, written) = (
            Time(self.latest.load(Relaxed)),
            Time(self.written.load(Relaxed)),
        );
        (latest > written && (urgent || now >= written.plus(5 * MINUTE))).then_some(latest)
    }

    fn mark_written(&self, time: Option<Time>) {
        self.written.fetch_max(time.unwrap_or_default().0, Relaxed);
    }
}

impl Meter {
    pub(crate) fn count_request(&self) {
        self.requests.fetch_add(1, Relaxed);
    }

    pub(crate) fn note_use(&self, now: Time) {
        self.used.latest.store(now.0, Relaxed);
    }

    /// Only a dead key points to a forgotten deployment; an expired token is routine.
    pub(crate) fn note_refusal(&self, credential: &Credential, now: Time) {
        if !matches!(
            credential.kind,
            CredentialKind::AccessToken | CredentialKind::SubscriberToken
        ) {
            self.tried.latest.store(now.0, Relaxed);
        }
    }

    fn activity(&self, now: Time, urgent: bool) -> Option<Activity> {
        let activity = Activity {
            used_at: self.used.unwritten(now, urgent),
            tried_at: self.tried.unwritten(now, urgent),
        };
        activity.used_at.or(activity.tried_at).map(|_| activity)
    }
}

#[derive(Default)]
pub struct Meters {
    by_owner: Mutex<HashMap<Arc<str>, Arc<Meter>>>,
    flushing: tokio::sync::Mutex<()>,
}

impl Meters {
    pub(crate) fn of(
        &self,
        owner_id: &str,
        account_id: &str,
        is_public: bool,
        rate: i64,
        clock: &Clock,
    ) -> Arc<Meter> {
        let owner_id: Arc<str> = owner_id.into();
        let mut meters = self.by_owner.lock();
        let meter = meters.entry(owner_id.clone()).or_insert_with(|| {
            Arc::new(Meter {
                owner_id,
                account_id: account_id.into(),
                limiter: Limiter::new(rate, clock),
                is_public,
                requests: AtomicI64::new(0),
                used: LastSeen::default(),
                tried: LastSeen::default(),
            })
        });
        meter.clone()
    }
}

pub enum Flush {
    /// All usage, and the last-seen times that are due.
    Routine,
    /// One account's, for a page that shows them.
    Account(String),
    Everything,
}

pub(crate) async fn flush_regularly(hub: Hub) {
    loop {
        tokio::time::sleep(FLUSH_INTERVAL).await;
        if let Err(problem) = flush(&hub, Flush::Routine).await {
            tracing::warn!(%problem, "usage was not written; it stays counted in memory");
        }
    }
}

pub async fn flush(hub: &Hub, what: Flush) -> Result<()> {
    let hub = hub.clone();
    // A task of its own: dropped between its commit and its subtraction, it would count those requests twice.
    tokio::spawn(write(hub, what))
        .await
        .map_err(Problem::internal)?
}

/// Brings an account's figures up to date for display. They are still worth showing if that fails.
pub(crate) async fn flush_for_display(hub: &Hub, account_id: &str) {
    let _ = flush(hub, Flush::Account(account_id.to_owned())).await;
}

/// What is counted but not yet written, in one order on every node so that two flushes cannot deadlock.
struct Unwritten {
    requests: Vec<AccountRequests>,
    seen: Vec<(Arc<Meter>, Activity)>,
}

type AccountRequests = (Arc<str>, Vec<(Arc<Meter>, i64)>);

impl Meters {
    /// Also forgets the meters that no cached credential holds and that have nothing left to write.
    fn unwritten(&self, what: &Flush, now: Time) -> Unwritten {
        let (mut counted, mut seen) = (Vec::new(), Vec::new());
        self.by_owner.lock().retain(|_, meter| {
            if matches!(what, Flush::Account(id) if **id != *meter.account_id) {
                return true;
            }
            // Asked first: once nobody else holds the meter, its counts can no longer change.
            let in_use = Arc::strong_count(meter) > 1;
            let requests = meter.requests.load(Relaxed);
            counted.extend((requests > 0).then(|| (meter.clone(), requests)));
            let activity = meter.activity(now, !in_use || !matches!(what, Flush::Routine));
            seen.extend(activity.map(|activity| (meter.clone(), activity)));
            in_use || requests > 0 || activity.is_some()
        });
        let mut by_account: HashMap<Arc<str>, Vec<_>> = HashMap::new();
        for (meter, requests) in counted {
            by_account
                .entry(meter.account_id.clone())
                .or_default()
                .push((meter, requests));
        }
        let mut requests: Vec<AccountRequests> = by_account.into_iter().collect();
        requests.sort_unstable_by(|left, right| left.0.cmp(&right.0));
        seen.sort_unstable_by(|left, right| left.0.owner_id.cmp(&right.0.owner_id));
        Unwritten { requests, seen }
    }
}

async fn write(hub: Hub, what: Flush) -> Result<()> {
    let _alone = hub.meters.flushing.lock().await;
    let (now, walker) = (hub.clock.now(), hub.clone());
    // With many keys in use, the walk would hold up checks for milliseconds.
    let unwritten =
        crate::service::hub::blocking(move || Ok(walker.meters.unwritten(&what, now))).await?;
    for accounts in unwritten.requests.chunks(ROWS_PER_TRANSACTION) {
        write_requests(&hub, accounts, &now.utc_month()).await?;
    }
    for chunk in unwritten.seen.chunks(ROWS_PER_TRANSACTION) {
        let mut tx = hub.store.begin().await?;
        tx.note_activity(
            &chunk
                .iter()
                .map(|(meter, activity)| (&*meter.owner_id, *activity))
                .collect::<Vec<_>>(),
        )
        .await?;
        tx.commit().await?;
        for (meter, activity) in chunk {
            meter.used.mark_written(activity.used_at);
            meter.tried.mark_written(activity.tried_at);
        }
    }
    Ok(())
}

async fn write_requests(hub: &Hub, accounts: &[AccountRequests], month: &str) -> Result<()> {
    let mut tx = hub.store.begin().await?;
    for (account_id, meters) in accounts {
        let sum = |public: bool| {
            meters
                .iter()
                .filter(|(meter, _)| meter.is_public == public)
                .map(|(_, count)| count)
                .sum()
        };
        tx.add_usage(
            account_id,
            month,
            Usage {
                requests: sum(false),
                records: 0,
                publishable_requests: sum(true),
            },
        )
        .await?;
    }
    tx.flush().await?;
    let committed = tx.commit().await;
    // A commit whose answer was lost may have happened. Better to lose those requests than to bill them twice.
    if matches!(
        committed,
        Ok(()) | Err(crate::store::StoreError::Unreachable(_))
    ) {
        for (meter, requests) in accounts.iter().flat_map(|(_, meters)| meters) {
            meter.requests.fetch_sub(*requests, Relaxed);
        }
    }
    Ok(committed?)
}

#[derive(Debug, serde::Serialize, schemars::JsonSchema)]
pub struct Billing {
    pub plan: String,
    /// The calendar month in UTC, such as `2026-03`.
    pub month: String,
    pub start: Time,
    pub end: Time,
    pub usage: Usage,
    /// What the month has come to so far, in minor units.
    pub amount: i64,
    pub currency: String,
}

/// The account's plan, or the default one if the operator has since removed it.
pub fn plan_of<'a>(hub: &'a Hub, account: &'a Account) -> (&'a str, &'a Plan) {
    let name = account
        .plan
        .as_ref()
        .filter(|name| hub.config.plans.contains_key(*name))
        .unwrap_or(&hub.config.default_plan);
    (name, &hub.config.plans[name])
}

pub async fn billing(hub: &Hub, account: &Account) -> Result<Billing> {
    flush_for_display(hub, &account.id).await;
    let utc = jiff::tz::TimeZone::UTC;
    let period = Period::containing(PeriodKind::Month, hub.clock.now(), &utc);
    let month = period.label();
    let latest = hub.store.read().usage(&account.id, &month, 1).await?.pop();
    let usage = latest
        .filter(|(latest, _)| *latest == month)
        .map(|(_, usage)| usage)
        .unwrap_or_default();
    let (name, plan) = plan_of(hub, account);
    let (start, end) = (period.start(&utc), period.next().start(&utc));
    Ok(Billing {
        plan: name.to_owned(),
        month,
        start,
        end,
        usage,
        amount: plan.amount(usage),
        currency: plan.currency.clone(),
    })
}

/// The last twelve months with any usage, newest first.
pub async fn history(hub: &Hub, account_id: &str) -> Result<Vec<(String, Usage)>> {
    Ok(hub
        .store
        .read()
        .usage(account_id, &hub.clock.now().utc_month(), 12)
        .await?)
}

//! One account's requests on this node, and what it knows of those on the others.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::time::Duration;

use parking_lot::Mutex;

use crate::model::billing::owner::{Requests, Traffic};
use crate::model::billing::plan::Plan;
use crate::model::billing::shared_bucket::SharedBucket;
use crate::model::common::ids::AccountId;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::{Time, uptime};
use crate::runtime::rate::Allowance;
use crate::service::Hub;

/// An account that is well within its rate is synchronised at the first tick after this.
const CALM_INTERVAL: Duration = Duration::from_millis(700);
/// For how long after its last request this node goes on following an account's traffic elsewhere.
const WATCHED_FOR: Duration = Duration::from_secs(10);
/// A plan may be raised at any time, so nobody is told to stay away for weeks.
const LONGEST_RETRY_AFTER: u32 = 3600;

pub struct AccountCounter {
    pub account_id: AccountId,
    /// Those not yet written, by [`Traffic`].
    unwritten: [AtomicI64; 3],
    /// Only an account with limits has one.
    ledger: Mutex<Option<Box<Ledger>>>,
}

struct Ledger {
    month_ends_at: Time,
    private: Pool,
    /// Apart, so that strangers cannot use up what the account's own programs need.
    viewers: Pool,
    /// In [`uptime`], like the ticks.
    synchronised_at: Duration,
    /// On the hub's monotonic clock.
    asked_at: Duration,
    is_watched: bool,
}

#[derive(Default)]
struct Pool {
    /// The month's requests that are known to be in the database.
    stored: i64,
    bucket: SharedBucket,
}

/// What a tick of the synchronisation does for an account.
pub(super) enum Due {
    Now,
    Later,
    /// It has gone quiet, and is watched again from its next request.
    Never,
}

impl AccountCounter {
    pub(super) fn new(account_id: AccountId) -> Self {
        Self {
            account_id,
            unwritten: Default::default(),
            ledger: Mutex::default(),
        }
    }

    pub fn count(&self, traffic: Traffic) {
        self.unwritten[traffic as usize].fetch_add(1, Relaxed);
    }

    pub(super) fn unwritten(&self) -> Requests {
        let of = |traffic: Traffic| self.unwritten[traffic as usize].load(Relaxed);

        Requests {
            private: of(Traffic::Private),
            subscriber: of(Traffic::Subscriber),
            publishable: of(Traffic::Publishable),
        }
    }

    pub(super) fn mark_written(&self, written: Requests, now: Time) {
        // Held throughout, so that a check sees these requests on one side or on the other.
        let mut ledger = self.ledger.lock();

        self.unwritten[Traffic::Private as usize].fetch_sub(written.private, Relaxed);
        self.unwritten[Traffic::Subscriber as usize].fetch_sub(written.subscriber, Relaxed);
        self.unwritten[Traffic::Publishable as usize].fetch_sub(written.publishable, Relaxed);

        if let Some(ledger) = ledger.as_mut() {
            ledger.follow_calendar(now);
            ledger.private.stored += written.private;
            ledger.viewers.stored += written.by_viewers();
        }
    }

    /// Reads the month's requests, unless they are known. [`Self::admit`] needs them.
    pub async fn open_ledger(&self, hub: &Hub) -> Result<()> {
        if self.ledger.lock().is_some() {
            return Ok(());
        }

        let now = hub.clock.now();
        let stored = super::statements::requests_in_month(hub, &self.account_id, now).await?;

        let pool = |stored| Pool {
            stored,
            ..Pool::default()
        };
        self.ledger.lock().get_or_insert_with(|| {
            Box::new(Ledger {
                month_ends_at: now.end_of_utc_month(),
                private: pool(stored.private),
                viewers: pool(stored.by_viewers()),
                synchronised_at: uptime(),
                asked_at: hub.clock.monotonic(),
                is_watched: false,
            })
        });

        Ok(())
    }

    /// Counts a request, unless the plan refuses it. `allowance` becomes the plan's if that is the
    /// tighter one.
    pub fn admit(
        self: &Arc<Self>,
        hub: &Hub,
        plan: &Plan,
        traffic: Traffic,
        allowance: &mut Option<Allowance>,
    ) -> Result<()> {
        let mut guard = self.ledger.lock();
        let Some(ledger) = guard.as_mut() else {
            return Err(Problem::internal("a limited account has no ledger"));
        };

        let now = hub.clock.now();
        ledger.follow_calendar(now);
        ledger.asked_at = hub.clock.monotonic();
        if !ledger.is_watched {
            ledger.is_watched = true;
            hub.billing.watched.lock().push(self.clone());
            hub.billing.woken.lock().push(self.clone());
        }

        let (pool, unwritten) = match traffic {
            Traffic::Private => (&mut ledger.private, self.unwritten().private),
            Traffic::Subscriber | Traffic::Publishable => {
                (&mut ledger.viewers, self.unwritten().by_viewers())
            }
        };
        if let Some(quota) = plan.quota()
            && pool.stored + unwritten >= quota
        {
            let wait = now
                .seconds_until(ledger.month_ends_at)
                .min(LONGEST_RETRY_AFTER);
            return Err(
                problem!(QuotaExceeded, "error-quota-exceeded", max = quota).retry_after(wait)
            );
        }

        if let Some(rate) = plan.rate_limit {
            let remaining = pool.bucket.take(rate, hub.clock.monotonic());
            if allowance.is_none_or(|own| remaining <= own.remaining) {
                *allowance = Some(Allowance {
                    limit: rate.get(),
                    remaining,
                });
            }
            if remaining.is_none() {
                let limit = i64::from(rate.get());
                return Err(problem!(RateLimited, "error-plan-rate", limit = limit).retry_after(1));
            }
        }

        self.count(traffic);
        Ok(())
    }

    pub(super) fn due(&self, hub: &Hub) -> Due {
        let mut guard = self.ledger.lock();
        let Some(ledger) = guard.as_mut() else {
            return Due::Never;
        };

        let is_busy =
            ledger.private.bucket.is_half_empty() || ledger.viewers.bucket.is_half_empty();
        if hub.clock.monotonic() > ledger.asked_at + WATCHED_FOR {
            ledger.is_watched = false;
            Due::Never
        } else if is_busy || uptime() > ledger.synchronised_at + CALM_INTERVAL {
            Due::Now
        } else {
            Due::Later
        }
    }

    /// Takes in the database's count for the month of `read_at`. What this node did not write is
    /// the others'.
    pub(super) fn observe(&self, hub: &Hub, stored: Requests, read_at: Time) {
        let mut guard = self.ledger.lock();
        let Some(ledger) = guard.as_mut() else {
            return;
        };

        ledger.follow_calendar(read_at);
        if ledger.month_ends_at != read_at.end_of_utc_month() {
            return;
        }

        for (pool, stored) in [
            (&mut ledger.private, stored.private),
            (&mut ledger.viewers, stored.by_viewers()),
        ] {
            pool.bucket
                .charge(stored - pool.stored, hub.clock.monotonic());
            pool.stored = stored;
        }
        ledger.synchronised_at = uptime();
    }
}

impl Ledger {
    fn follow_calendar(&mut self, now: Time) {
        if now >= self.month_ends_at {
            self.month_ends_at = now.end_of_utc_month();
            self.private.stored = 0;
            self.viewers.stored = 0;
        }
    }
}

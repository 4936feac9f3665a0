//! Requests a second, with a burst of one second's worth.

use std::cell::Cell;
use std::num::NonZeroU32;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use governor::middleware::StateInformationMiddleware;
use governor::nanos::Nanos;
use governor::state::{InMemoryState, NotKeyed, StateStore};
use governor::{Quota, RateLimiter};

use crate::model::common::problem::Result;
use crate::model::common::time::Clock;

/// One caller's rate limit, counted in this process.
pub struct Limiter {
    rate: NonZeroU32,
    quota: Quota,
    clock: Clock,
    spent: InMemoryState,
}

/// A limiter without its rate and its clock, for where there is one to each cached key.
#[derive(Default)]
pub(crate) struct Bucket {
    spent: InMemoryState,
    /// The rate at which that was spent.
    rate: AtomicU32,
}

/// The verdict on one request.
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    pub limit: u32,
    /// `None` when this request was one too many.
    pub remaining: Option<u32>,
}

impl Limiter {
    /// `rate` is requests a second. One that is out of range counts as 1.
    pub fn new(rate: i64, clock: &Clock) -> Self {
        let rate = in_range(rate);
        Self::with_quota(rate, Quota::per_second(rate), clock)
    }

    /// With a burst of a minute's worth.
    pub(crate) fn per_minute(rate: NonZeroU32, clock: &Clock) -> Self {
        Self::with_quota(rate, Quota::per_minute(rate), clock)
    }

    fn with_quota(rate: NonZeroU32, quota: Quota, clock: &Clock) -> Self {
        Self {
            rate,
            quota,
            clock: clock.clone(),
            spent: InMemoryState::default(),
        }
    }

    pub fn rate(&self) -> i64 {
        self.rate.get().into()
    }

    /// Counts one request.
    pub fn take(&self) -> Allowance {
        take_from(&self.spent, self.quota, &self.clock)
    }
}

impl Bucket {
    /// Counts one request. A new rate starts with a full bucket.
    pub fn take(&self, rate: i64, clock: &Clock) -> Allowance {
        let rate = in_range(rate);

        if self.rate.load(Relaxed) != rate.get() && self.rate.swap(rate.get(), Relaxed) != 0 {
            let nothing = |_| Ok::<_, ()>(((), Nanos::default()));
            let _ = self.spent.measure_and_replace(&NotKeyed::NonKey, nothing);
        }

        take_from(&self.spent, Quota::per_second(rate), clock)
    }
}

fn in_range(rate: i64) -> NonZeroU32 {
    u32::try_from(rate)
        .ok()
        .and_then(NonZeroU32::new)
        .unwrap_or(NonZeroU32::MIN)
}

/// The library's limiter is made afresh around the eight bytes that must last. It counts time from
/// its making, so the clock reads zero until then.
fn take_from(spent: &InMemoryState, quota: Quota, clock: &Clock) -> Allowance {
    let limiter: RateLimiter<NotKeyed, _, _, StateInformationMiddleware> =
        RateLimiter::new(quota, Borrowed(spent), SetClock::default());
    limiter.clock().0.set(clock.monotonic().into());

    let admitted = limiter.check().ok();
    Allowance {
        limit: quota.burst_size().get(),
        remaining: admitted.map(|state| state.remaining_burst_capacity()),
    }
}

struct Borrowed<'a>(&'a InMemoryState);

impl StateStore for Borrowed<'_> {
    type Key = NotKeyed;

    fn measure_and_replace<T, F, E>(&self, key: &NotKeyed, decide: F) -> Result<T, E>
    where
        F: Fn(Option<Nanos>) -> Result<(T, Nanos), E>,
    {
        self.0.measure_and_replace(key, decide)
    }
}

#[derive(Default)]
struct SetClock(Cell<Nanos>);

impl governor::clock::Clock for SetClock {
    type Instant = Nanos;

    fn now(&self) -> Nanos {
        self.0.get()
    }
}

impl Allowance {
    /// Refuses a request that was one too many.
    pub fn check(self) -> Result<()> {
        if self.remaining.is_some() {
            return Ok(());
        }

        let limit = i64::from(self.limit);
        Err(problem!(RateLimited, "error-rate-limited", limit = limit).retry_after(1))
    }
}

//! Requests a second, with a burst of one second's worth.

use std::num::NonZeroU32;

use governor::middleware::StateInformationMiddleware;
use governor::nanos::Nanos;
use governor::state::{InMemoryState, NotKeyed};
use governor::{Quota, RateLimiter};

use crate::model::common::problem::Result;
use crate::model::common::time::Clock;

/// The injected clock, in the form that the rate limiter takes.
struct RateClock(Clock);

impl governor::clock::Clock for RateClock {
    type Instant = Nanos;

    fn now(&self) -> Nanos {
        self.0.monotonic().into()
    }
}

/// One caller's rate limit, counted in this process.
pub struct Limiter {
    rate: NonZeroU32,
    state: RateLimiter<NotKeyed, InMemoryState, RateClock, StateInformationMiddleware>,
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
        let rate = u32::try_from(rate)
            .ok()
            .and_then(NonZeroU32::new)
            .unwrap_or(NonZeroU32::MIN);

        Self::with_quota(rate, Quota::per_second(rate), clock)
    }

    /// With a burst of a minute's worth.
    pub(crate) fn per_minute(rate: NonZeroU32, clock: &Clock) -> Self {
        Self::with_quota(rate, Quota::per_minute(rate), clock)
    }

    fn with_quota(rate: NonZeroU32, quota: Quota, clock: &Clock) -> Self {
        let state = RateLimiter::direct_with_clock(quota, RateClock(clock.clone()));

        Self {
            rate,
            state: state.with_middleware(),
        }
    }

    pub fn rate(&self) -> i64 {
        self.rate.get().into()
    }

    /// Counts one request.
    pub fn take(&self) -> Allowance {
        let admitted = self.state.check().ok();

        Allowance {
            limit: self.rate.get(),
            remaining: admitted.map(|state| state.remaining_burst_capacity()),
        }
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

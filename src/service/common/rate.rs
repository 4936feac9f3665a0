//! Requests a second, with a burst of one second's worth.

use std::num::NonZeroU32;

use governor::middleware::StateInformationMiddleware;
use governor::nanos::Nanos;
use governor::state::{InMemoryState, NotKeyed};
use governor::{Quota, RateLimiter};

use crate::model::common::problem::Result;
use crate::model::common::time::Clock;

struct RateClock(Clock);

impl governor::clock::Clock for RateClock {
    type Instant = Nanos;

    fn now(&self) -> Nanos {
        self.0.monotonic().into()
    }
}

pub struct Limiter {
    rate: NonZeroU32,
    state: RateLimiter<NotKeyed, InMemoryState, RateClock, StateInformationMiddleware>,
}

#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    pub limit: u32,
    /// `None` when this request was one too many.
    pub remaining: Option<u32>,
}

impl Limiter {
    pub fn new(rate: i64, clock: &Clock) -> Self {
        let rate = u32::try_from(rate)
            .ok()
            .and_then(NonZeroU32::new)
            .unwrap_or(NonZeroU32::MIN);
        Self {
            rate,
            state: RateLimiter::direct_with_clock(
                Quota::per_second(rate),
                RateClock(clock.clone()),
            )
            .with_middleware(),
        }
    }

    pub fn rate(&self) -> i64 {
        self.rate.get().into()
    }

    pub fn take(&self) -> Allowance {
        Allowance {
            limit: self.rate.get(),
            remaining: self
                .state
                .check()
                .ok()
                .map(|state| state.remaining_burst_capacity()),
        }
    }
}

impl Allowance {
    pub fn check(self) -> Result<()> {
        match self.remaining {
            Some(_) => Ok(()),
            None => Err(problem!(
                RateLimited,
                "error-rate-limited",
                limit = i64::from(self.limit)
            )
            .retry_after(1)),
        }
    }
}

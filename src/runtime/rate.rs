//! Rate limits, by the generic cell rate algorithm: a whole period's requests may come at once.

use std::num::NonZeroU32;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use crate::model::common::problem::Result;
use crate::model::common::time::Clock;

/// In nanoseconds.
const SECOND: u64 = 1_000_000_000;

/// One caller's rate limit, counted in this process.
pub struct Limiter {
    rate: NonZeroU32,
    /// In nanoseconds.
    period: u64,
    clock: Clock,
    full_at: FullAt,
}

/// A limiter without its rate and its clock, for where there is one to each cached key.
#[derive(Default)]
pub struct Bucket {
    full_at: FullAt,
    /// The rate of the last request.
    rate: AtomicU32,
}

/// When the whole allowance will be back, in nanoseconds of the monotonic clock.
#[derive(Default)]
struct FullAt(AtomicU64);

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
        Self {
            rate: in_range(rate),
            period: SECOND,
            clock: clock.clone(),
            full_at: FullAt::default(),
        }
    }

    pub fn per_minute(rate: NonZeroU32, clock: &Clock) -> Self {
        Self {
            period: 60 * SECOND,
            ..Self::new(rate.get().into(), clock)
        }
    }

    /// Counts one request.
    pub fn take(&self) -> Allowance {
        self.full_at.take(self.rate, self.period, &self.clock)
    }
}

impl Bucket {
    /// Counts one request of `rate` a second. A new rate starts with a full bucket.
    pub fn take(&self, rate: i64, clock: &Clock) -> Allowance {
        let rate = in_range(rate);

        if self.rate.load(Relaxed) != rate.get() && self.rate.swap(rate.get(), Relaxed) != 0 {
            self.full_at.0.store(0, Relaxed);
        }
        self.full_at.take(rate, SECOND, clock)
    }
}

impl FullAt {
    /// Each request puts the time off by its share of the period, but never to more than a period from now.
    fn take(&self, rate: NonZeroU32, period: u64, clock: &Clock) -> Allowance {
        let now = u64::try_from(clock.monotonic().as_nanos()).unwrap_or_default();
        let cost = (period / u64::from(rate.get())).max(1);
        let latest = now + cost * u64::from(rate.get());

        let after_this = |before: u64| before.max(now) + cost;
        let admitted = self.0.fetch_update(Relaxed, Relaxed, |before| {
            (after_this(before) <= latest).then(|| after_this(before))
        });

        let remaining = admitted.map(|before| (latest - after_this(before)) / cost);
        Allowance {
            limit: rate.get(),
            remaining: remaining.ok().and_then(|count| count.try_into().ok()),
        }
    }
}

fn in_range(rate: i64) -> NonZeroU32 {
    u32::try_from(rate)
        .ok()
        .and_then(NonZeroU32::new)
        .unwrap_or(NonZeroU32::MIN)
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::common::time::Time;

    fn remaining(take: impl Fn() -> Allowance) -> Vec<u32> {
        std::iter::from_fn(|| take().remaining).collect()
    }

    #[test]
    fn a_period_gives_its_rate_and_idle_time_saves_up_no_more() {
        let clock = Clock::manual(Time::from_seconds(1_800_000_000));
        let limiter = Limiter::per_minute(NonZeroU32::new(3).unwrap(), &clock);
        assert_eq!(remaining(|| limiter.take()), [2, 1, 0]);

        for (seconds, expected) in [(19, &[][..]), (1, &[0]), (40, &[1, 0]), (600, &[2, 1, 0])] {
            clock.advance(seconds);
            assert_eq!(remaining(|| limiter.take()), expected);
        }
    }

    #[test]
    fn a_new_rate_starts_with_a_full_bucket() {
        let clock = Clock::manual(Time::from_seconds(1_800_000_000));
        let bucket = Bucket::default();

        assert_eq!(remaining(|| bucket.take(3, &clock)), [2, 1, 0]);
        assert_eq!(remaining(|| bucket.take(2, &clock)), [1, 0]);
    }
}

//! The bucket with which nodes share a plan's rate.

use std::num::NonZeroU32;
use std::time::Duration;

/// After an outage a node may hear of many requests at once. They must not shut an account out for long.
const MAX_DEBT_SECONDS: f64 = 5.0;
/// The usual time between two reports. What did not fit in it is not saved up, or a burst on several nodes would be free.
const UNFORGIVEN_SECONDS: f64 = 0.75;

/// A token bucket that holds one second's worth. Each node has its own, refills it at the whole
/// rate, and takes from it what the other nodes report. So one node alone can use all of the rate,
/// and nobody needs to know how many there are.
#[derive(Default)]
pub struct SharedBucket {
    rate: f64,
    /// Below zero while the nodes together are ahead of the rate.
    level: f64,
    /// What did not fit since the last report. After a long gap the others' requests are set against
    /// that first, since they were made in the same time.
    overflow: f64,
    refilled_at: Duration,
}

impl SharedBucket {
    /// Takes one request, and returns how many are left. A new rate starts with a full bucket.
    #[expect(
        clippy::cast_possible_truncation,
        clippy::cast_sign_loss,
        reason = "the level lies between 0 and the rate"
    )]
    pub fn take(&mut self, rate: NonZeroU32, now: Duration) -> Option<u32> {
        if self.rate as u32 != rate.get() {
            self.rate = rate.get().into();
            self.level = self.rate;
            self.refilled_at = now;
        }
        self.refill(now);

        if self.level < 1.0 {
            return None;
        }
        self.level -= 1.0;
        Some(self.level as u32)
    }

    /// Takes the requests that other nodes have accepted since their last report.
    #[expect(clippy::cast_precision_loss, reason = "counts are far below 2^53")]
    pub fn charge(&mut self, requests: i64, now: Duration) {
        self.refill(now);

        let forgiven = (self.overflow - UNFORGIVEN_SECONDS * self.rate).max(0.0);
        let owed = (requests as f64 - forgiven).max(0.0);
        self.level = (self.level - owed).max(-MAX_DEBT_SECONDS * self.rate);
        self.overflow = 0.0;
    }

    pub fn is_half_empty(&self) -> bool {
        self.level < self.rate / 2.0
    }

    fn refill(&mut self, now: Duration) {
        let elapsed = now.saturating_sub(self.refilled_at);
        self.refilled_at = self.refilled_at.max(now);

        let level = self.level + elapsed.as_secs_f64() * self.rate;
        self.level = level.min(self.rate);
        self.overflow += level - self.level;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Requests accepted in ten seconds under a rate of 100, with reports four times a second.
    /// `gaps` are the milliseconds between each node's requests.
    fn accepted(gaps: &[u64]) -> i64 {
        let rate = NonZeroU32::new(100).unwrap();
        let mut buckets: Vec<SharedBucket> = gaps.iter().map(|_| SharedBucket::default()).collect();
        let mut unwritten = vec![0; gaps.len()];
        let mut known = vec![0; gaps.len()];
        let mut total = 0;

        for millisecond in 0..10_000 {
            let now = Duration::from_hours(1) + Duration::from_millis(millisecond);
            for (node, bucket) in buckets.iter_mut().enumerate() {
                if millisecond % gaps[node] == 0 && bucket.take(rate, now).is_some() {
                    unwritten[node] += 1;
                }

                if (millisecond + 70 * node as u64) % 250 == 249 {
                    bucket.charge(total - known[node], now);
                    total += std::mem::take(&mut unwritten[node]);
                    known[node] = total;
                }
            }
        }

        total + unwritten.iter().sum::<i64>()
    }

    #[test]
    fn nodes_share_the_rate_however_the_traffic_is_spread() {
        for gaps in [&[1][..], &[1, 1, 1], &[1, 9999, 9999], &[2, 20, 50]] {
            let accepted = accepted(gaps);
            assert!((1000..=1250).contains(&accepted), "{gaps:?}: {accepted}");
        }
    }

    #[test]
    fn nothing_is_refused_within_the_rate() {
        assert_eq!(accepted(&[40, 40, 40]), 750);
    }
}

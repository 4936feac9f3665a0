//! Limits on guessing. They live in the database, so that hopping between nodes gains nothing.

use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::SecretHash;
use crate::model::common::time::{MINUTE, Time};
use crate::service::Hub;
use crate::store::Transaction;

const WINDOW: i64 = 15 * MINUTE;
const SECONDS_PER_MINUTE: u32 = 60;

/// How many attempts are allowed under one name in a window of time.
#[derive(Clone, Copy)]
pub struct Limit {
    bucket: SecretHash,
    attempts: i64,
    seconds: i64,
}

impl Limit {
    /// The name is stored keyed, since people type passwords into the e-mail field.
    pub fn new(hub: &Hub, name: &str, attempts: i64) -> Self {
        Self {
            bucket: SecretHash::of(hub.vault.sign("throttle", name.as_bytes())),
            attempts,
            seconds: WINDOW,
        }
    }

    /// This limit with another length of window.
    pub fn per(self, seconds: i64) -> Self {
        Self { seconds, ..self }
    }

    /// The attempts made in the current window.
    pub async fn spent(self, hub: &Hub) -> Result<i64> {
        let now = hub.clock.now();
        let window = hub.store.read().attempts(self.bucket, now).await?;

        Ok(window.map_or(0, |(attempts, _)| attempts))
    }
}

fn refusal(now: Time, until: Time) -> Problem {
    let seconds = now.seconds_until(until);
    let minutes = seconds.div_ceil(SECONDS_PER_MINUTE).max(1);

    problem!(RateLimited, "error-throttled", minutes = i64::from(minutes)).retry_after(seconds)
}

/// Refuses without writing anything.
pub async fn check(hub: &Hub, limits: &[Limit]) -> Result<()> {
    let now = hub.clock.now();

    for limit in limits {
        let window = hub.store.read().attempts(limit.bucket, now).await?;
        if let Some((spent, until)) = window
            && spent >= limit.attempts
        {
            return Err(refusal(now, until));
        }
    }

    Ok(())
}

/// Counts the attempt before it is judged, so that parallel guesses cannot all slip under the
/// limit.
pub async fn spend(hub: &Hub, limits: &[Limit]) -> Result<()> {
    let mut tx = hub.store.begin_vital().await?;
    spend_in(hub, &mut tx, limits).await?;
    Ok(tx.commit().await?)
}

/// For an attempt that is judged under a lock. The caller commits even if the guess was wrong.
pub async fn spend_in(hub: &Hub, tx: &mut Transaction, limits: &[Limit]) -> Result<()> {
    let now = hub.clock.now();

    for limit in limits {
        let window_end = now.plus(limit.seconds);
        let (spent, until) = tx.count_attempt(limit.bucket, now, window_end).await?;
        if spent > limit.attempts {
            return Err(refusal(now, until));
        }
    }

    Ok(())
}

/// A right answer was no guess.
pub async fn refund(tx: &mut Transaction, limits: &[Limit]) -> Result<()> {
    for limit in limits {
        tx.refund_attempt(limit.bucket).await?;
    }
    Ok(())
}

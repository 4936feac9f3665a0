//! Counts of guesses, by bucket.

use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::store::{Reader, Result, Transaction};

impl Reader {
    /// The attempts in the current window, and when it ends.
    pub async fn attempts(&mut self, bucket: SecretHash, now: Time) -> Result<Option<(i64, Time)>> {
        let sql = "SELECT attempts, expires_at FROM throttles
                   WHERE bucket = $1 AND expires_at > $2";
        self.one(sql, values![bucket, now]).await
    }
}

impl Transaction {
    /// Counts one attempt, and returns the count and the end of its window. If no window is open,
    /// one begins that lasts until `window_end`.
    pub async fn count_attempt(
        &mut self,
        bucket: SecretHash,
        now: Time,
        window_end: Time,
    ) -> Result<(i64, Time)> {
        let sql = "INSERT INTO throttles (bucket, attempts, expires_at) VALUES ($1, 1, $3)
                   ON CONFLICT (bucket) DO UPDATE SET
                   attempts = CASE WHEN throttles.expires_at > $2
                              THEN throttles.attempts + 1 ELSE 1 END,
                   expires_at = CASE WHEN throttles.expires_at > $2
                                THEN throttles.expires_at ELSE excluded.expires_at END
                   RETURNING attempts, expires_at";
        let counted = self.one(sql, values![bucket, now, window_end]).await?;

        // The statement always gives a row. Were it not to, the attempt would be refused.
        Ok(counted.unwrap_or((i64::MAX, window_end)))
    }

    pub async fn refund_attempt(&mut self, bucket: SecretHash) -> Result<()> {
        let sql = "UPDATE throttles SET attempts = attempts - 1 WHERE bucket = $1 AND attempts > 0";
        self.run(sql, values![bucket]).await
    }
}

//! The revocation log that every process follows.

use crate::model::access::revocation::{Subject, log_entry};
use crate::store::{Reader, Result, Transaction};

/// A follower further behind than this empties its cache instead of catching up.
pub const KEPT_REVOCATIONS: i64 = 1000;

/// The part of the log that a follower has not seen.
pub struct LogTail {
    /// The number of the newest entry.
    pub latest: i64,
    /// Those of the unseen entries that are still kept.
    pub entries: Vec<String>,
}

impl Reader {
    /// One statement, so the number and the entries come from one snapshot.
    pub async fn revocations_after(&mut self, seen: i64) -> Result<LogTail> {
        let sql = "SELECT latest, subjects FROM revocation_counter
                   LEFT JOIN revocations ON number > $1 LIMIT $2";
        let rows: Vec<(i64, Option<String>)> =
            self.all(sql, values![seen, KEPT_REVOCATIONS]).await?;

        let latest = rows.first().map_or(0, |(latest, _)| *latest);
        let entries = rows.into_iter().filter_map(|(_, entry)| entry).collect();

        Ok(LogTail { latest, entries })
    }
}

impl Transaction {
    /// The counter's row lock makes numbers follow commit order, which a sequence would not.
    pub async fn log_revocation(&mut self, subjects: &[Subject<'_>]) -> Result<()> {
        self.queue_for_counter().await?;

        let sql = "UPDATE revocation_counter SET latest = latest + 1 RETURNING latest";
        let number = self.count(sql, values![]).await?;

        let sql = "INSERT INTO revocations (number, subjects) VALUES ($1, $2)";
        self.run(sql, values![number, log_entry(subjects)]).await
    }

    /// Serialises changes that belong to the whole hub rather than to one account.
    pub async fn lock_hub(&mut self) -> Result<()> {
        self.queue_for_counter().await?;

        let sql = "UPDATE revocation_counter SET latest = latest";
        self.run(sql, values![]).await
    }

    async fn queue_for_counter(&mut self) -> Result<()> {
        if self.counter_guard.is_some() {
            return Ok(());
        }

        // Slow writes go first, so that the counter is held for as short a time as can be.
        self.flush().await?;
        self.counter_guard = Some(self.lock_queues.at_revocation_counter().await?);

        Ok(())
    }
}

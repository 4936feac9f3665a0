//! Deleting what has expired or been discarded, a bounded amount at a time.

use crate::model::common::ids::StreamId;
use crate::model::common::time::{DAY, HOUR, Time};
use crate::store::access::KEPT_REVOCATIONS;
use crate::store::{Result, Store};

/// Rows deleted from one table in one transaction.
const STEP: usize = 1000;

/// A table whose rows are deleted some time after the instant in one of their columns.
struct Expiring {
    table: &'static str,
    /// The columns of its primary key.
    key: &'static str,
    time_column: &'static str,
    /// Seconds.
    kept_for: i64,
}

impl Expiring {
    const fn new(table: &'static str, key: &'static str) -> Self {
        Self {
            table,
            key,
            time_column: "expires_at",
            kept_for: 0,
        }
    }

    const fn kept_for(self, seconds: i64) -> Self {
        Self {
            kept_for: seconds,
            ..self
        }
    }
}

const EXPIRING: &[Expiring] = &[
    Expiring::new("reveals", "session_hash, slot"),
    Expiring::new("sessions", "hash"),
    Expiring::new("mail_tokens", "hash"),
    Expiring::new("throttles", "bucket"),
    Expiring::new("idempotent_replies", "hash"),
    Expiring::new("feed_batches", "stream_id, last_event"),
    Expiring::new("refresh_tokens", "hash"),
    Expiring::new("grants", "id"),
    // A late replay still revokes.
    Expiring::new("authorization_codes", "hash").kept_for(HOUR),
    // A late poll hears `expired_token`.
    Expiring::new("device_codes", "hash").kept_for(HOUR),
    // Nodes' clocks may differ.
    Expiring::new("revoked_tokens", "jti").kept_for(HOUR),
    Expiring {
        table: "deliveries",
        key: "id",
        time_column: "created_at",
        kept_for: 30 * DAY,
    },
];

/// The tables that hold a stream's data, with the rest of each one's key.
const STREAM_DATA: &[(&str, &str)] = &[
    ("records", "time"),
    ("value_days", "name, day"),
    ("unindexed_counters", "name"),
    ("day_summaries", "start"),
    ("feed_batches", "last_event"),
];

impl Store {
    /// True when there may be more to do.
    pub async fn delete_some_expired(&self, now: Time) -> Result<bool> {
        let mut more = false;
        for expiring in EXPIRING {
            more |= self.delete_some_expired_from(expiring, now).await?;
        }

        Ok(more)
    }

    async fn delete_some_expired_from(&self, expiring: &Expiring, now: Time) -> Result<bool> {
        let Expiring {
            table,
            key,
            time_column,
            kept_for,
        } = expiring;
        let cutoff = now.plus(-kept_for);
        let expired = format!("SELECT {key} FROM {table} WHERE {time_column} <= $1 LIMIT $2");

        // Looking first spares an idle hub a dozen write locks.
        let sql = format!("SELECT COUNT(*) FROM ({expired}) AS expired");
        if self.read().count(&sql, values![cutoff, 1_i64]).await? == 0 {
            return Ok(false);
        }

        let sql =
            format!("DELETE FROM {table} WHERE ({key}) IN ({expired}) AND {time_column} <= $1");
        let mut tx = self.begin().await?;
        let deleted = tx.execute(&sql, values![cutoff, STEP]).await?;
        tx.commit().await?;

        Ok(deleted == STEP as u64)
    }

    /// Old entries of the revocation log, and the last-seen times of grants that are gone.
    pub async fn delete_leftovers(&self) -> Result<()> {
        let mut tx = self.begin().await?;

        let sql = "DELETE FROM revocations
                   WHERE number <= (SELECT latest FROM revocation_counter) - $1";
        tx.run(sql, values![KEPT_REVOCATIONS]).await?;

        let sql = "DELETE FROM activity WHERE owner_id IN (
                       SELECT owner_id FROM activity WHERE owner_kind = 'grant'
                       AND NOT EXISTS (SELECT 1 FROM grants WHERE id = owner_id) LIMIT $1
                   )";
        tx.run(sql, values![STEP]).await?;

        tx.commit().await
    }

    /// The deliveries of webhooks that are gone. True when there may be more to do.
    pub async fn purge_some_deliveries(&self) -> Result<bool> {
        let sql = "SELECT webhook_id FROM delivery_queues
                   WHERE NOT EXISTS (SELECT 1 FROM webhooks WHERE id = webhook_id) LIMIT 1";
        let Some(id) = self.read().one::<String>(sql, values![]).await? else {
            return Ok(false);
        };

        let mut tx = self.begin().await?;
        let sql = "DELETE FROM deliveries
                   WHERE id IN (SELECT id FROM deliveries WHERE webhook_id = $1 LIMIT $2)";
        tx.run(sql, values![id, STEP]).await?;

        let sql = "DELETE FROM delivery_queues WHERE webhook_id = $1
                   AND NOT EXISTS (SELECT 1 FROM deliveries WHERE webhook_id = $1)";
        tx.run(sql, values![id]).await?;
        tx.commit().await?;

        Ok(true)
    }

    /// The data of streams that are gone. True when there may be more to do.
    pub async fn purge_some_discarded(&self) -> Result<bool> {
        let sql = "SELECT id FROM discarded_streams LIMIT 1";
        let Some(stream) = self.read().one::<StreamId>(sql, values![]).await? else {
            return Ok(false);
        };

        let mut tx = self.begin().await?;
        let mut finished = true;
        for (table, key) in STREAM_DATA {
            let some =
                format!("SELECT {key} FROM {table} WHERE stream_id = $1 ORDER BY {key} LIMIT $2");
            let sql = format!("DELETE FROM {table} WHERE stream_id = $1 AND ({key}) IN ({some})");
            tx.run(&sql, values![stream, STEP]).await?;

            // Counted afresh, since another node may have deleted the rows that we chose.
            let sql = format!("SELECT COUNT(*) FROM ({some}) AS remaining");
            finished &= tx.count(&sql, values![stream, 1_i64]).await? == 0;
        }

        if finished {
            tx.run(
                "DELETE FROM discarded_streams WHERE id = $1",
                values![stream],
            )
            .await?;
        }
        tx.commit().await?;

        Ok(true)
    }
}

//! Deleting what has expired or been discarded, a bounded amount at a time.

use crate::model::common::ids::StreamId;
use crate::model::common::time::{DAY, HOUR, Time};
use crate::store::{Result, Store};

const STEP: usize = 1000;

/// Table, its key, its time column, and how many seconds past that time a row stays.
const EXPIRING: &[(&str, &str, &str, i64)] = &[
    ("reveals", "session_hash, slot", "expires_at", 0),
    ("sessions", "hash", "expires_at", 0),
    ("mail_tokens", "hash", "expires_at", 0),
    ("throttles", "bucket", "expires_at", 0),
    ("idempotent_replies", "hash", "expires_at", 0),
    ("feed_batches", "stream_id, last_event", "expires_at", 0),
    ("refresh_tokens", "hash", "expires_at", 0),
    ("grants", "id", "expires_at", 0),
    // Kept a while: a late replay still revokes, a late poll hears `expired_token`, and nodes' clocks may differ.
    ("authorization_codes", "hash", "expires_at", HOUR),
    ("device_codes", "hash", "expires_at", HOUR),
    ("revoked_tokens", "jti", "expires_at", HOUR),
    ("deliveries", "id", "created_at", 30 * DAY),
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
        for (table, key, column, grace) in EXPIRING {
            let expired = format!("SELECT {key} FROM {table} WHERE {column} <= $1 LIMIT $2");
            let cutoff = now.plus(-grace);
            // Looking first spares an idle hub a dozen write locks.
            if self
                .read()
                .count(
                    &format!("SELECT COUNT(*) FROM ({expired}) AS expired"),
                    values![cutoff, 1_i64],
                )
                .await?
                > 0
            {
                let mut tx = self.begin().await?;
                let sql =
                    format!("DELETE FROM {table} WHERE ({key}) IN ({expired}) AND {column} <= $1");
                more |= tx.execute(&sql, values![cutoff, STEP]).await? == STEP as u64;
                tx.commit().await?;
            }
        }
        Ok(more)
    }

    pub async fn delete_leftovers(&self) -> Result<()> {
        let mut tx = self.begin().await?;
        let sql =
            "DELETE FROM revocations WHERE number <= (SELECT latest FROM revocation_counter) - $1";
        tx.run(sql, values![super::access::KEPT_REVOCATIONS])
            .await?;
        let sql = "DELETE FROM activity WHERE owner_id IN (SELECT owner_id FROM activity WHERE owner_id < 'key'
                   AND NOT EXISTS (SELECT 1 FROM grants WHERE id = owner_id) LIMIT $1)";
        tx.run(sql, values![STEP]).await?;
        tx.commit().await
    }

    /// The deliveries of webhooks that are gone. True when there may be more to do.
    pub async fn purge_some_deliveries(&self) -> Result<bool> {
        let orphan = "SELECT webhook_id FROM delivery_queues WHERE NOT EXISTS (SELECT 1 FROM webhooks WHERE id = webhook_id) LIMIT 1";
        let Some(id) = self.read().one::<String>(orphan, values![]).await? else {
            return Ok(false);
        };
        let mut tx = self.begin().await?;
        let sql = "DELETE FROM deliveries WHERE id IN (SELECT id FROM deliveries WHERE webhook_id = $1 LIMIT $2)";
        tx.run(sql, values![id, STEP]).await?;
        let sql = "DELETE FROM delivery_queues WHERE webhook_id = $1 AND NOT EXISTS (SELECT 1 FROM deliveries WHERE webhook_id = $1)";
        tx.run(sql, values![id]).await?;
        tx.commit().await?;
        Ok(true)
    }

    /// True when there may be more to do.
    pub async fn purge_some_discarded(&self) -> Result<bool> {
        let Some(stream) = self
            .read()
            .one::<StreamId>("SELECT id FROM discarded_streams LIMIT 1", values![])
            .await?
        else {
            return Ok(false);
        };
        let mut tx = self.begin().await?;
        let mut finished = true;
        for (table, key) in STREAM_DATA {
            let some =
                format!("SELECT {key} FROM {table} WHERE stream_id = $1 ORDER BY {key} LIMIT $2");
            tx.run(
                &format!("DELETE FROM {table} WHERE stream_id = $1 AND ({key}) IN ({some})"),
                values![stream, STEP],
            )
            .await?;
            // Counted afresh, since another node may have deleted the rows that we chose.
            finished &= tx
                .count(
                    &format!("SELECT COUNT(*) FROM ({some}) AS remaining"),
                    values![stream, 1_i64],
                )
                .await?
                == 0;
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

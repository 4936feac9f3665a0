//! Deleting what has expired or been discarded, a bounded amount at a time.

use crate::model::billing::daily::KEPT_DAYS;
use crate::model::billing::failed_request;
use crate::model::common::ids::StreamId;
use crate::model::common::time::{DAY, HOUR, MINUTE, Time};
use crate::store::access::KEPT_REVOCATIONS;
use crate::store::rows::ToValue;
use crate::store::steps::{LARGE_ROWS, Rows, SMALL_ROWS};
use crate::store::{Result, Store};

/// How long a delivery can be sent again.
const DELIVERY_RETENTION: i64 = 30 * DAY;

/// A table whose rows are deleted some time after the instant in one of their columns.
struct Expiring {
    table: &'static str,
    /// The columns of its primary key.
    key: &'static str,
    time_column: &'static str,
    /// Seconds.
    kept_for: i64,
    at_once: usize,
}

impl Expiring {
    const fn new(table: &'static str, key: &'static str) -> Self {
        Self {
            table,
            key,
            time_column: "expires_at",
            kept_for: 0,
            at_once: SMALL_ROWS,
        }
    }

    const fn large(self) -> Self {
        Self {
            at_once: LARGE_ROWS,
            ..self
        }
    }

    const fn by_age(self) -> Self {
        Self {
            time_column: "created_at",
            ..self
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
    Expiring::new("portal_visits", "id"),
    Expiring::new("form_submissions", "hash"),
    Expiring::new("mail_tokens", "hash"),
    Expiring::new("email_changes", "user_id"),
    Expiring::new("invitations", "id"),
    Expiring::new("throttles", "bucket"),
    Expiring::new("idempotent_replies", "hash").large(),
    Expiring::new("feed_batches", "stream_id, last_event").large(),
    // Well after the events that they hide.
    Expiring::new("feed_deletions", "stream_id, time").kept_for(DAY),
    Expiring::new("replaced_refresh_tokens", "hash"),
    Expiring::new("pushed_requests", "hash").large(),
    Expiring::new("grants", "id"),
    // A late replay still revokes.
    Expiring::new("authorization_codes", "hash").kept_for(HOUR),
    // A late poll hears `expired_token`.
    Expiring::new("device_codes", "hash").kept_for(HOUR),
    // Nodes' clocks may differ.
    Expiring::new("revoked_tokens", "jti").kept_for(HOUR),
    Expiring::new("spent_assertions", "hash").kept_for(5 * MINUTE),
    Expiring::new("failed_requests", "id")
        .by_age()
        .kept_for(failed_request::KEPT_SECONDS),
    Expiring::new("deliveries", "id")
        .by_age()
        .kept_for(DELIVERY_RETENTION)
        .large(),
    // Well after the last of its deliveries.
    Expiring::new("event_bodies", "id")
        .by_age()
        .kept_for(DELIVERY_RETENTION + HOUR)
        .large(),
];

/// The tables that hold a stream's data, with each one's key.
const STREAM_DATA: &[(&str, &str)] = &[
    ("records", "stream_id, time"),
    ("large_readings", "stream_id, time"),
    ("value_days", "stream_id, name, day"),
    ("unindexed_counters", "stream_id, name"),
    ("day_summaries", "stream_id, start"),
    ("feed_batches", "stream_id, last_event"),
    ("feed_deletions", "stream_id, time"),
];

impl Store {
    /// True when there may be more to do.
    pub async fn delete_some_expired(&self, now: Time) -> Result<bool> {
        let mut more = false;
        for expiring in EXPIRING {
            more |= self.delete_some_expired_from(expiring, now).await?;
        }

        let old_usage = Rows {
            table: "daily_usage",
            key: "account_id, day, credential_id",
            condition: "day < $1",
            order: "day",
            at_once: SMALL_ROWS,
        };
        more |= self
            .delete_some_before(&old_usage, now.utc_day() - KEPT_DAYS)
            .await?;

        Ok(more)
    }

    async fn delete_some_expired_from(&self, expiring: &Expiring, now: Time) -> Result<bool> {
        let cutoff = now.plus(-expiring.kept_for);
        let rows = Rows {
            table: expiring.table,
            key: expiring.key,
            condition: &format!("{} <= $1", expiring.time_column),
            order: expiring.time_column,
            at_once: expiring.at_once,
        };

        self.delete_some_before(&rows, cutoff.0).await
    }

    async fn delete_some_before(&self, rows: &Rows<'_>, cutoff: i64) -> Result<bool> {
        // Looking first spares an idle hub a dozen write locks.
        if self
            .read()
            .count(&rows.any(), values![cutoff, 1_i64])
            .await?
            == 0
        {
            return Ok(false);
        }

        let mut tx = self.begin().await?;
        let is_done = tx.delete_some(rows, &cutoff.to_value()).await?;
        tx.commit().await?;

        Ok(!is_done)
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
        tx.run(sql, values![SMALL_ROWS]).await?;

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
                   WHERE id IN (SELECT id FROM deliveries WHERE webhook_id = $1 LIMIT $2)
                   RETURNING body_id";
        let bodies: Vec<Option<String>> = tx.all(sql, values![id, LARGE_ROWS]).await?;

        let sql = "DELETE FROM event_bodies WHERE id = $1
                   AND NOT EXISTS (SELECT 1 FROM deliveries WHERE body_id = $1)";
        for body_id in bodies.into_iter().flatten() {
            tx.run(sql, values![body_id]).await?;
        }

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
            let rows = Rows {
                table,
                key,
                condition: "stream_id = $1",
                order: key,
                at_once: LARGE_ROWS,
            };
            finished &= tx.delete_some(&rows, &stream.to_value()).await?;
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

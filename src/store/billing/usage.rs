//! Metered usage, and when credentials were last seen.

use crate::model::billing::usage::{Activity, Usage};
use crate::model::common::time::Time;
use crate::store::{Reader, Result, Transaction};

impl Reader {
    /// The latest months up to `month`, newest first.
    pub async fn usage(
        &mut self,
        account_id: &str,
        month: &str,
        limit: usize,
    ) -> Result<Vec<(String, Usage)>> {
        let sql = "SELECT month, requests, records, publishable_requests FROM monthly_usage
                   WHERE account_id = $1 AND month <= $2 ORDER BY month DESC LIMIT $3";
        let rows: Vec<(String, (i64, i64, i64))> =
            self.all(sql, values![account_id, month, limit]).await?;
        let usage = |(requests, records, publishable_requests)| Usage {
            requests,
            records,
            publishable_requests,
        };
        Ok(rows
            .into_iter()
            .map(|(month, counts)| (month, usage(counts)))
            .collect())
    }

    pub async fn activity(&mut self, owner_id: &str) -> Result<Activity> {
        let row = self
            .one(
                "SELECT NULLIF(used_at, 0), NULLIF(tried_at, 0) FROM activity WHERE owner_id = $1",
                values![owner_id],
            )
            .await?;
        Ok(row
            .map(|(used_at, tried_at)| Activity { used_at, tried_at })
            .unwrap_or_default())
    }
}

impl Transaction {
    /// Does nothing for an account that was deleted meanwhile.
    pub async fn add_usage(&mut self, account_id: &str, month: &str, usage: Usage) -> Result<()> {
        let sql = "INSERT INTO monthly_usage (account_id, month, requests, records, publishable_requests)
                   SELECT id, $2, $3, $4, $5 FROM accounts WHERE id = $1 ON CONFLICT (account_id, month) DO UPDATE SET
                   requests = monthly_usage.requests + excluded.requests, records = monthly_usage.records + excluded.records,
                   publishable_requests = monthly_usage.publishable_requests + excluded.publishable_requests";
        self.run(
            sql,
            values![
                account_id,
                month,
                usage.requests,
                usage.records,
                usage.publishable_requests
            ],
        )
        .await
    }

    /// Before an account is deleted: these rows have no foreign key to follow it by.
    pub async fn delete_key_activity_of(&mut self, account_id: &str) -> Result<()> {
        let sql = "DELETE FROM activity WHERE owner_id IN (SELECT id FROM api_keys WHERE account_id = $1)";
        self.run(sql, values![account_id]).await
    }

    /// Times only move forward, whichever node reports last. Each owner may appear once.
    pub async fn note_activity(&mut self, seen: &[(&str, Activity)]) -> Result<()> {
        let never = Time(0);
        let rows = seen
            .iter()
            .map(|(id, seen)| {
                values![
                    *id,
                    seen.used_at.unwrap_or(never),
                    seen.tried_at.unwrap_or(never)
                ]
            })
            .collect();
        let keep_latest = "ON CONFLICT (owner_id) DO UPDATE SET
            used_at = CASE WHEN excluded.used_at > activity.used_at THEN excluded.used_at ELSE activity.used_at END,
            tried_at = CASE WHEN excluded.tried_at > activity.tried_at THEN excluded.tried_at ELSE activity.tried_at END";
        self.insert_all(
            "INSERT INTO activity (owner_id, used_at, tried_at)",
            keep_latest,
            rows,
        )
        .await
    }
}

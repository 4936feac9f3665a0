//! Apps that registered themselves, and their expiry.

use super::apps::records;
use crate::model::common::time::Time;
use crate::model::oauth::app::AppRecord;
use crate::store::steps::LARGE_ROWS;
use crate::store::{Reader, Result, Transaction};

const UNUSED: &str = "is_used = 0 AND expires_at IS NOT NULL";
const DUE: &str = "is_used IN (0, 1) AND expires_at IS NOT NULL AND expires_at <= $1";

impl Reader {
    /// Newest first.
    pub async fn self_registered_apps(&mut self) -> Result<Vec<AppRecord>> {
        self.all(
            &records("account_id IS NULL ORDER BY created_at DESC"),
            values![],
        )
        .await
    }

    pub async fn count_unused_apps(&mut self) -> Result<i64> {
        self.count(
            &format!("SELECT COUNT(*) FROM apps WHERE {UNUSED}"),
            values![],
        )
        .await
    }

    pub async fn some_apps_due(&mut self, now: Time) -> Result<Vec<String>> {
        let sql = format!("SELECT id FROM apps WHERE {DUE} LIMIT $2");
        self.all(&sql, values![now, LARGE_ROWS]).await
    }
}

impl Transaction {
    pub async fn add_self_registered(&mut self, record: &AppRecord) -> Result<()> {
        self.add(&record.app).await?;
        self.save_app(record).await?;

        let registration = &record.registration;
        let sql = "UPDATE apps SET hosts = $2, expires_at = $3 WHERE id = $1";
        self.run(
            sql,
            values![record.app.id, registration.hosts, registration.expires_at],
        )
        .await
    }

    /// They have no grant, so nothing is revoked.
    pub async fn delete_oldest_unused_apps(&mut self, count: i64) -> Result<()> {
        let sql = format!(
            "DELETE FROM apps WHERE is_used = 0
             AND id IN (SELECT id FROM apps WHERE {UNUSED} ORDER BY expires_at LIMIT $1)"
        );
        self.run(&sql, values![count]).await
    }

    /// False if the app is gone.
    pub async fn note_app_used(&mut self, id: &str, expires_at: Time) -> Result<bool> {
        let sql = "UPDATE apps SET is_used = 1, expires_at = $2 WHERE id = $1 AND deleted = 0";
        self.changes(sql, values![id, expires_at]).await
    }

    /// Deletes an app that is still due and has no grant. One that has is looked at again `later`.
    pub async fn expire_app(&mut self, id: &str, now: Time, later: Time) -> Result<()> {
        let sql = "DELETE FROM apps WHERE id = $1 AND expires_at <= $2
                   AND NOT EXISTS (SELECT 1 FROM grants WHERE app_id = $1)";
        self.run(sql, values![id, now]).await?;

        let sql = "UPDATE apps SET expires_at = $3 WHERE id = $1 AND expires_at <= $2";
        self.run(sql, values![id, now, later]).await
    }
}

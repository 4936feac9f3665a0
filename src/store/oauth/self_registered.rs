//! Apps that registered themselves, and their expiry.

use super::apps::records;
use crate::model::common::ids::AppId;
use crate::model::common::time::Time;
use crate::model::oauth::app::{App, AppRecord};
use crate::store::rows::{Table, placeholders};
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

    pub async fn some_apps_due(&mut self, now: Time) -> Result<Vec<AppId>> {
        let sql = format!("SELECT id FROM apps WHERE {DUE} LIMIT $2");
        self.all(&sql, values![now, LARGE_ROWS]).await
    }
}

impl Transaction {
    /// Does nothing if the id is taken: another node has stored the same document, or it has just
    /// been deleted.
    pub async fn add_self_registered(&mut self, record: &AppRecord) -> Result<()> {
        let sql = format!(
            "INSERT INTO apps ({}) VALUES {} ON CONFLICT DO NOTHING",
            App::COLUMNS.join(", "),
            placeholders(1, App::COLUMNS.len())
        );
        if self.changes(&sql, record.app.values()).await? {
            self.save_self_registered(record).await?;
        }

        Ok(())
    }

    /// An app that has been used keeps its expiry.
    pub async fn save_self_registered(&mut self, record: &AppRecord) -> Result<()> {
        self.save_app(record).await?;

        let own = &record.registration;
        let sql = "UPDATE apps SET hosts = $2, document_url = $3, document_stale_at = $4,
                       expires_at = CASE WHEN is_used = 1 THEN expires_at ELSE $5 END
                   WHERE id = $1";
        let values = values![
            record.app.id,
            own.hosts,
            own.document_url,
            own.document_stale_at,
            own.expires_at
        ];
        self.run(sql, values).await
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
    pub async fn note_app_used(&mut self, id: &AppId, expires_at: Time) -> Result<bool> {
        let sql = "UPDATE apps SET is_used = 1, expires_at = $2 WHERE id = $1 AND deleted = 0";
        self.changes(sql, values![id, expires_at]).await
    }

    /// Deletes an app that is still due and has no grant. One that has is looked at again `later`.
    pub async fn expire_app(&mut self, id: &AppId, now: Time, later: Time) -> Result<()> {
        let sql = "DELETE FROM apps WHERE id = $1 AND expires_at <= $2
                   AND NOT EXISTS (SELECT 1 FROM grants WHERE app_id = $1)";
        self.run(sql, values![id, now]).await?;

        let sql = "UPDATE apps SET expires_at = $3 WHERE id = $1 AND expires_at <= $2";
        self.run(sql, values![id, now, later]).await
    }
}

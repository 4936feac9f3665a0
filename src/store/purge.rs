//! Removing, a step at a time, what hangs from a deleted account or app.

use crate::model::common::ids::{AccountId, AppId};
use crate::model::common::time::Time;
use crate::store::rows::ToValue;
use crate::store::steps::{LARGE_ROWS, Rows, SMALL_ROWS};
use crate::store::{Result, Store, Transaction};

const fn of_app(table: &'static str, key: &'static str) -> Rows<'static> {
    Rows {
        table,
        key,
        condition: "app_id = $1",
        order: "app_id",
        at_once: SMALL_ROWS,
    }
}

const fn of_account(table: &'static str, key: &'static str, at_once: usize) -> Rows<'static> {
    Rows {
        table,
        key,
        condition: "account_id = $1",
        order: "account_id",
        at_once,
    }
}

const APP_DATA: &[Rows] = &[
    of_app("grants", "id"),
    of_app("authorization_codes", "hash"),
    of_app("device_codes", "hash"),
];

/// The tables that can hold many rows of one account, but for its streams and keys.
const ACCOUNT_DATA: &[Rows] = &[
    of_account("grants", "id", SMALL_ROWS),
    of_account("authorization_codes", "hash", SMALL_ROWS),
    of_account("device_codes", "hash", SMALL_ROWS),
    of_account("daily_usage", "account_id, day, credential_id", SMALL_ROWS),
    of_account("failed_requests", "id", SMALL_ROWS),
    of_account("idempotent_replies", "hash", LARGE_ROWS),
];

impl Store {
    /// One step for one deleted app, or else for one deleted account. False if there is neither.
    pub async fn purge_some_deleted(&self) -> Result<bool> {
        let sql = "SELECT id FROM apps WHERE deleted = 1 LIMIT 1";
        if let Some(id) = self.read().one::<AppId>(sql, values![]).await? {
            let mut tx = self.begin().await?;
            tx.purge_app(&id).await?;
            tx.commit().await?;
            return Ok(true);
        }

        let sql = "SELECT id FROM accounts WHERE deleted = 1 LIMIT 1";
        let Some(id) = self.read().one::<AccountId>(sql, values![]).await? else {
            return Ok(false);
        };

        let mut tx = self.begin().await?;
        tx.purge_account(&id).await?;
        tx.commit().await?;
        Ok(true)
    }

    /// One step for the security log of one deleted account. False if none is due.
    pub async fn purge_some_logs(&self, now: Time) -> Result<bool> {
        let sql = "SELECT id FROM deleted_accounts WHERE log_kept_until <= $1 LIMIT 1";
        let Some(id) = self.read().one::<String>(sql, values![now]).await? else {
            return Ok(false);
        };

        let mut tx = self.begin().await?;
        let log = of_account("security_events", "id", SMALL_ROWS);
        if tx.delete_some(&log, &id.to_value()).await? {
            tx.run("DELETE FROM deleted_accounts WHERE id = $1", values![id])
                .await?;
        }
        tx.commit().await?;

        Ok(true)
    }
}

impl Transaction {
    /// One step. It ends with the app's own row if nothing else is left.
    async fn purge_app(&mut self, id: &AppId) -> Result<()> {
        if self.delete_some_of_each(APP_DATA, id).await? {
            self.run(
                "DELETE FROM apps WHERE id = $1 AND deleted = 1",
                values![id],
            )
            .await?;
        }

        Ok(())
    }

    /// One step. It ends with the account's own row if little else is left.
    async fn purge_account(&mut self, id: &AccountId) -> Result<()> {
        let is_done = self.discard_some_streams(id).await?
            && self.delete_some_keys(id).await?
            && self.delete_some_of_each(ACCOUNT_DATA, id).await?;

        if is_done {
            let sql = "DELETE FROM accounts WHERE id = $1 AND deleted = 1
                       AND NOT EXISTS (SELECT 1 FROM apps WHERE account_id = $1)";
            self.run(sql, values![id]).await?;
        }

        Ok(())
    }

    /// Stops at the first table that has rows left. True if none has.
    async fn delete_some_of_each(&mut self, tables: &[Rows<'_>], id: &str) -> Result<bool> {
        for rows in tables {
            if !self.delete_some(rows, &id.to_value()).await? {
                return Ok(false);
            }
        }

        Ok(true)
    }

    /// Their data goes as any deleted stream's does. True if none was left.
    async fn discard_some_streams(&mut self, account_id: &AccountId) -> Result<bool> {
        let some = of_account("streams", "id", LARGE_ROWS).next_keys();
        let sql = format!("DELETE FROM streams WHERE id IN ({some}) RETURNING id");
        let ids: Vec<i64> = self.all(&sql, values![account_id, LARGE_ROWS]).await?;

        let rows = ids.iter().map(|id| values![*id]).collect();
        self.insert_all("INSERT INTO discarded_streams (id)", "", rows)
            .await?;

        let left = of_account("streams", "id", LARGE_ROWS).any();
        Ok(self.count(&left, values![account_id, 1_i64]).await? == 0)
    }

    /// With their last-seen times, which have no foreign key. Their hashes are kept. True if none was left.
    async fn delete_some_keys(&mut self, account_id: &AccountId) -> Result<bool> {
        let keys = of_account("api_keys", "id", SMALL_ROWS);
        let sql = format!(
            "DELETE FROM api_keys WHERE id IN ({}) RETURNING id, hash",
            keys.next_keys()
        );
        let deleted: Vec<(String, String)> =
            self.all(&sql, values![account_id, keys.at_once]).await?;

        let hashes = deleted.iter().map(|(_, hash)| values![*hash]).collect();
        self.insert_all(
            "INSERT INTO deleted_keys (hash)",
            "ON CONFLICT DO NOTHING",
            hashes,
        )
        .await?;
        for (id, _) in deleted {
            self.run("DELETE FROM activity WHERE owner_id = $1", values![id])
                .await?;
        }

        Ok(self.count(&keys.any(), values![account_id, 1_i64]).await? == 0)
    }
}

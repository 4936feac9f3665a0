//! Accounts.

use super::memberships::FIRST_OWNER;
use crate::model::common::cursor::Cursor;
use crate::model::common::ids::AccountId;
use crate::model::common::time::Time;
use crate::model::identity::account::{Account, AccountRecord};
use crate::store::driver::ROW_LOCK;
use crate::store::rows::{Table, placeholders};
use crate::store::{Reader, Result, Transaction};

table!(
    Account,
    "accounts",
    [
        id,
        external_id,
        name,
        plan,
        granted_scopes,
        disabled,
        stream_count,
        created_at
    ]
);

joined!(AccountRecord, [account, metadata, email, email_confirmed]);

/// A query for [`AccountRecord`]s. `rest` is the text after `WHERE`.
fn records(rest: &str) -> String {
    format!(
        "SELECT {}, metadata, email, COALESCE(email_confirmed, 0)
         FROM accounts LEFT JOIN users ON users.id = ({FIRST_OWNER}) WHERE deleted = 0 AND {rest}",
        Account::SELECTED
    )
}

impl Reader {
    pub async fn account(&mut self, id: &AccountId) -> Result<Option<Account>> {
        self.find("id = $1 AND deleted = 0", values![id]).await
    }

    pub async fn account_record(&mut self, id: &AccountId) -> Result<Option<AccountRecord>> {
        self.one(&records("accounts.id = $1"), values![id]).await
    }

    pub async fn account_by_external_id(
        &mut self,
        external_id: &str,
    ) -> Result<Option<AccountRecord>> {
        self.one(&records("external_id = $1"), values![external_id])
            .await
    }

    pub async fn plans_in_use(&mut self) -> Result<Vec<String>> {
        let sql = "SELECT DISTINCT plan FROM accounts WHERE plan IS NOT NULL AND deleted = 0 ORDER BY plan";
        self.all(sql, values![]).await
    }

    pub async fn is_managed(&mut self, id: &AccountId) -> Result<bool> {
        Ok(self
            .count("SELECT managed FROM accounts WHERE id = $1", values![id])
            .await?
            != 0)
    }

    /// One page, oldest first.
    pub async fn account_records(
        &mut self,
        after: Option<Cursor>,
        limit: usize,
    ) -> Result<Vec<AccountRecord>> {
        let sql = records(
            "(accounts.created_at, accounts.id) > ($1, $2)
             ORDER BY accounts.created_at, accounts.id LIMIT $3",
        );
        let after = after.unwrap_or_else(|| Cursor::new(i64::MIN, ""));

        self.all(&sql, values![after.position, after.id, limit])
            .await
    }
}

impl Transaction {
    /// Every change to an account's members, keys, apps and grants starts here, so such changes
    /// never interleave.
    pub async fn lock_account(&mut self, id: &AccountId) -> Result<Option<Account>> {
        self.find(&format!("id = $1 AND deleted = 0 {ROW_LOCK}"), values![id])
            .await
    }

    /// Adds an account that the operator manages. False if its external id is taken.
    pub async fn add_managed_account(&mut self, found: &AccountRecord) -> Result<bool> {
        let sql = format!(
            "INSERT INTO accounts ({}, metadata, managed) VALUES {} ON CONFLICT DO NOTHING",
            Account::COLUMNS.join(", "),
            placeholders(1, Account::COLUMNS.len() + 2)
        );
        let values = [found.account.values(), values![found.metadata, true]];

        self.changes(&sql, values.concat()).await
    }

    pub async fn save_account_record(&mut self, found: &AccountRecord) -> Result<()> {
        self.save(&found.account).await?;

        let sql = "UPDATE accounts SET metadata = $2 WHERE id = $1";
        self.run(sql, values![found.account.id, found.metadata])
            .await
    }

    /// A few small writes, however much it holds. It counts as disabled until its rows are purged.
    /// Its security log stays until `log_kept_until` if there is an admin key to read it with.
    pub async fn delete_account(&mut self, id: &AccountId, log_kept_until: Time) -> Result<()> {
        let sql = "INSERT INTO deleted_accounts (id, external_id, log_kept_until)
                   SELECT id, external_id, CASE WHEN EXISTS (SELECT 1 FROM admin_keys WHERE revoked_at IS NULL)
                       THEN CAST($2 AS BIGINT) ELSE 0 END
                   FROM accounts WHERE id = $1";
        self.run(sql, values![id, log_kept_until]).await?;

        for sql in [
            "UPDATE accounts SET deleted = 1, disabled = 1, external_id = NULL WHERE id = $1",
            "UPDATE apps SET deleted = 1 WHERE account_id = $1",
            "UPDATE users SET own_account_id = NULL WHERE own_account_id = $1",
            "DELETE FROM memberships WHERE account_id = $1",
            "DELETE FROM portal_visits WHERE account_id = $1",
        ] {
            self.run(sql, values![id]).await?;
        }

        Ok(())
    }
}

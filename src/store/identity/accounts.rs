//! Accounts.

use super::memberships::FIRST_OWNER;
use crate::model::common::cursor::Cursor;
use crate::model::identity::account::{Account, AccountRecord};
use crate::store::driver::ROW_LOCK;
use crate::store::rows::Table;
use crate::store::{Reader, Result, Transaction};

table!(
    Account,
    "accounts",
    [
        id,
        name,
        plan,
        granted_scopes,
        private_by_default,
        disabled,
        stream_count,
        created_at
    ]
);

joined!(
    AccountRecord,
    [account, external_id, metadata, email, email_confirmed]
);

/// A query for [`AccountRecord`]s. `rest` is the text after `WHERE`.
fn records(rest: &str) -> String {
    format!(
        "SELECT {}, external_id, metadata, email, COALESCE(email_confirmed, 0)
         FROM accounts LEFT JOIN users ON users.id = ({FIRST_OWNER}) WHERE deleted = 0 AND {rest}",
        Account::SELECTED
    )
}

impl Reader {
    pub async fn account(&mut self, id: &str) -> Result<Option<Account>> {
        self.find("id = $1 AND deleted = 0", values![id]).await
    }

    pub async fn account_record(&mut self, id: &str) -> Result<Option<AccountRecord>> {
        self.one(&records("accounts.id = $1"), values![id]).await
    }

    pub async fn account_by_external_id(
        &mut self,
        external_id: &str,
    ) -> Result<Option<AccountRecord>> {
        self.one(&records("external_id = $1"), values![external_id])
            .await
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
    pub async fn lock_account(&mut self, id: &str) -> Result<Option<Account>> {
        self.find(&format!("id = $1 AND deleted = 0 {ROW_LOCK}"), values![id])
            .await
    }

    /// A few small writes, however much it holds. It counts as disabled until its rows are purged.
    pub async fn delete_account(&mut self, id: &str) -> Result<()> {
        for sql in [
            "UPDATE accounts SET deleted = 1, disabled = 1, external_id = NULL WHERE id = $1",
            "UPDATE apps SET deleted = 1 WHERE account_id = $1",
            "UPDATE users SET own_account_id = NULL WHERE own_account_id = $1",
            "DELETE FROM memberships WHERE account_id = $1",
        ] {
            self.run(sql, values![id]).await?;
        }

        Ok(())
    }
}

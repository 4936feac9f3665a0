//! Accounts.

use crate::model::identity::account::Account;
use crate::store::driver::ROW_LOCK;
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

impl Reader {
    pub async fn account(&mut self, id: &str) -> Result<Option<Account>> {
        self.find("id = $1 AND deleted = 0", values![id]).await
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
            "UPDATE accounts SET deleted = 1, disabled = 1 WHERE id = $1",
            "UPDATE apps SET deleted = 1 WHERE account_id = $1",
            "UPDATE users SET own_account_id = NULL WHERE own_account_id = $1",
            "DELETE FROM memberships WHERE account_id = $1",
        ] {
            self.run(sql, values![id]).await?;
        }

        Ok(())
    }
}

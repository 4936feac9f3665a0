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
        self.find("id = $1", values![id]).await
    }
}

impl Transaction {
    /// Every change to an account's members, keys, apps and grants starts here, so such changes
    /// never interleave.
    pub async fn lock_account(&mut self, id: &str) -> Result<Option<Account>> {
        self.find(&format!("id = $1 {ROW_LOCK}"), values![id]).await
    }

    /// Takes with it every row that refers to the account.
    pub async fn delete_account(&mut self, id: &str) -> Result<()> {
        self.run("DELETE FROM accounts WHERE id = $1", values![id])
            .await
    }
}

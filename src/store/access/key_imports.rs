//! Reading and writing keys and accounts by the thousand.

use crate::model::access::key::Key;
use crate::model::common::secret::SecretHash;
use crate::model::identity::account::Account;
use crate::store::driver::ROW_LOCK;
use crate::store::rows::Table;
use crate::store::{Reader, Result, Statement, Transaction, decode};

/// The account that has a key.
pub struct KeyHolder {
    pub hash: SecretHash,
    pub external_id: Option<String>,
    pub is_deleted: bool,
}

joined!(KeyHolder, [hash, external_id, is_deleted]);

impl Reader {
    pub async fn has_imported_keys(&mut self) -> Result<bool> {
        Ok(self
            .count("SELECT COUNT(*) FROM key_imports", values![])
            .await?
            > 0)
    }

    pub async fn key_holders(&mut self, hashes: &[SecretHash]) -> Result<Vec<KeyHolder>> {
        let sql = "SELECT hash, external_id, deleted FROM api_keys
                   JOIN accounts ON accounts.id = account_id WHERE hash IN";
        self.all_in(sql, values![], hashes).await
    }

    /// Those of them whose accounts are deleted and purged.
    pub async fn deleted_keys(&mut self, hashes: &[SecretHash]) -> Result<Vec<SecretHash>> {
        self.all_in(
            "SELECT hash FROM deleted_keys WHERE hash IN",
            values![],
            hashes,
        )
        .await
    }

    /// Each account's id, and its external id.
    pub async fn accounts_with_external_ids(
        &mut self,
        external_ids: &[&str],
    ) -> Result<Vec<(String, String)>> {
        let sql = "SELECT id, external_id FROM accounts WHERE external_id IN";
        self.all_in(sql, values![], external_ids).await
    }
}

impl Transaction {
    /// Locks the accounts with these external ids, in the same order on every node.
    pub async fn lock_by_external_ids(&mut self, external_ids: &[&str]) -> Result<Vec<Account>> {
        let mut found = self.accounts_with_external_ids(external_ids).await?;
        found.sort_unstable();

        let sql = format!(
            "SELECT {} FROM accounts WHERE id = $1 AND external_id = $2 {ROW_LOCK}",
            Account::SELECTED
        );
        let locks = found
            .iter()
            .map(|(id, external_id)| Statement::new(&sql, values![*id, *external_id]));

        let mut locked = Vec::new();
        for outcome in self.reader.connection.run_all(locks.collect()).await? {
            locked.extend(decode(outcome)?);
        }

        Ok(locked)
    }

    pub async fn add_managed_accounts(&mut self, accounts: &[Account]) -> Result<()> {
        let insert = format!(
            "INSERT INTO accounts ({}, managed)",
            Account::COLUMNS.join(", ")
        );
        let rows = accounts.iter().map(|account| {
            let mut row = account.values();
            row.extend(values![true]);
            row
        });

        self.insert_all(&insert, "", rows.collect()).await
    }

    /// True if these are the hub's first.
    pub async fn add_imported_keys(&mut self, keys: &[Key]) -> Result<bool> {
        self.add_all(keys).await?;
        self.changes(
            "INSERT INTO key_imports (id) VALUES (1) ON CONFLICT DO NOTHING",
            values![],
        )
        .await
    }
}

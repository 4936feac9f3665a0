//! Accounts, their users and their security log.

use crate::model::common::cursor::Cursor;
use crate::model::common::security_event::SecurityEvent;
use crate::model::identity::account::Account;
use crate::model::identity::user::User;
use crate::store::driver::ROW_LOCK;
use crate::store::rows::{NEWEST_FIRST, Table, page_values};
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
table!(
    User,
    "users",
    [
        id,
        account_id,
        email,
        email_confirmed,
        password_hash,
        sealed_totp_secret,
        totp_step
    ]
);
table!(
    SecurityEvent,
    "security_events",
    [id, account_id, kind, detail, address, created_at]
);

impl Reader {
    pub async fn account(&mut self, id: &str) -> Result<Option<Account>> {
        self.find("id = $1", values![id]).await
    }

    pub async fn accounts(&mut self) -> Result<Vec<(Account, User)>> {
        let sql = format!(
            "SELECT {}, {} FROM accounts JOIN users ON users.account_id = accounts.id ORDER BY accounts.created_at",
            Account::SELECTED,
            User::SELECTED
        );
        self.all(&sql, values![]).await
    }

    pub async fn user(&mut self, id: &str) -> Result<Option<User>> {
        self.find("id = $1", values![id]).await
    }

    pub async fn user_by_email(&mut self, email: &str) -> Result<Option<User>> {
        self.find("email = $1", values![email]).await
    }

    pub async fn owner(&mut self, account_id: &str) -> Result<Option<User>> {
        self.find("account_id = $1", values![account_id]).await
    }

    pub async fn security_events(
        &mut self,
        account_id: &str,
        after: Option<Cursor>,
        limit: usize,
    ) -> Result<Vec<SecurityEvent>> {
        self.select(
            &format!("account_id = $1 AND {NEWEST_FIRST}"),
            page_values(account_id, after, limit),
        )
        .await
    }
}

impl Transaction {
    /// Every change to an account's users, keys, apps and grants starts here, so such changes never interleave.
    pub async fn lock_account(&mut self, id: &str) -> Result<Option<Account>> {
        self.find(&format!("id = $1 {ROW_LOCK}"), values![id]).await
    }

    /// False when the address is taken.
    pub async fn add_user(&mut self, user: &User) -> Result<bool> {
        let placeholders = super::rows::placeholders(1, User::COLUMNS.len());
        let sql = format!(
            "INSERT INTO users ({}) VALUES {placeholders} ON CONFLICT (email) DO NOTHING",
            User::COLUMNS.join(", ")
        );
        self.changes(&sql, user.values()).await
    }

    pub async fn delete_account(&mut self, id: &str) -> Result<()> {
        for sql in [
            "INSERT INTO discarded_streams (id) SELECT id FROM streams WHERE account_id = $1",
            "DELETE FROM activity WHERE owner_id IN (SELECT id FROM api_keys WHERE account_id = $1)",
            "DELETE FROM accounts WHERE id = $1",
        ] {
            self.run(sql, values![id]).await?;
        }
        Ok(())
    }
}

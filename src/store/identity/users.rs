//! Users, their recovery codes and the links mailed to them.

use crate::model::common::ids::UserId;
use crate::model::common::names::email_key;
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::model::identity::user::{MailPurpose, User};
use crate::store::driver::ROW_LOCK;
use crate::store::rows::{Table, placeholders};
use crate::store::{Reader, Result, Transaction};

column!(named MailPurpose);

table!(
    User,
    "users",
    [
        id,
        own_account_id,
        email,
        email_confirmed,
        password_hash,
        sealed_totp_secret,
        totp_step
    ]
);

impl Reader {
    pub async fn user(&mut self, id: &UserId) -> Result<Option<User>> {
        self.find("id = $1", values![id]).await
    }

    /// By any spelling. An older database may hold two spellings as two users, and each is found by
    /// their own.
    pub async fn user_by_email(&mut self, email: &str) -> Result<Option<User>> {
        let rest = "email = $1 OR email_key = $2 ORDER BY CASE WHEN email = $1 THEN 0 ELSE 1 END";
        self.find(rest, values![email, email_key(email)]).await
    }

    pub async fn recovery_codes_left(&mut self, user_id: &UserId) -> Result<i64> {
        self.count(
            "SELECT COUNT(*) FROM recovery_codes WHERE user_id = $1",
            values![user_id],
        )
        .await
    }

    pub async fn has_recovery_code(&mut self, user_id: &UserId, hash: SecretHash) -> Result<bool> {
        let sql = "SELECT COUNT(*) FROM recovery_codes WHERE user_id = $1 AND hash = $2";
        Ok(self.count(sql, values![user_id, hash]).await? > 0)
    }

    /// The user whom a link was mailed to, while it is good for this purpose.
    pub async fn mail_token_user(
        &mut self,
        hash: SecretHash,
        purpose: MailPurpose,
        now: Time,
    ) -> Result<Option<User>> {
        let rest = "id = (SELECT user_id FROM mail_tokens
                          WHERE hash = $1 AND purpose = $2 AND expires_at > $3)";
        self.find(rest, values![hash, purpose, now]).await
    }
}

impl Transaction {
    /// Every change to a user or their sessions starts here. An account's lock, if one is needed,
    /// comes first.
    pub async fn lock_user(&mut self, id: &UserId) -> Result<Option<User>> {
        self.find(&format!("id = $1 {ROW_LOCK}"), values![id]).await
    }

    /// False when the address is taken, in any spelling.
    pub async fn add_user(&mut self, user: &User) -> Result<bool> {
        let sql = format!(
            "INSERT INTO users ({}, email_key) VALUES {} ON CONFLICT DO NOTHING",
            User::COLUMNS.join(", "),
            placeholders(1, User::COLUMNS.len() + 1)
        );
        self.changes(
            &sql,
            [user.values(), values![email_key(&user.email)]].concat(),
        )
        .await
    }

    /// For a migration. A user whose key is another's keeps their own spelling as theirs.
    pub(in crate::store) async fn fill_email_keys(&mut self) -> Result<()> {
        let select = "SELECT email FROM users WHERE email > $1 ORDER BY email LIMIT 10000";
        let update = "UPDATE users SET email_key = $2 WHERE email = $1
                      AND NOT EXISTS (SELECT 1 FROM users WHERE email_key = $2)";

        let mut after = String::new();
        loop {
            let mut emails: Vec<String> = self.all(select, values![after]).await?;
            for email in &emails {
                let key = email_key(email);
                if key != *email {
                    self.run(update, values![*email, key]).await?;
                }
            }

            match emails.pop() {
                Some(last) => after = last,
                None => return Ok(()),
            }
        }
    }

    pub async fn delete_user(&mut self, id: &UserId) -> Result<()> {
        self.run("DELETE FROM users WHERE id = $1", values![id])
            .await
    }

    pub async fn replace_recovery_codes(
        &mut self,
        user_id: &UserId,
        hashes: &[SecretHash],
    ) -> Result<()> {
        self.run(
            "DELETE FROM recovery_codes WHERE user_id = $1",
            values![user_id],
        )
        .await?;

        let rows = hashes.iter().map(|hash| values![user_id, *hash]).collect();
        self.insert_all("INSERT INTO recovery_codes (user_id, hash)", "", rows)
            .await
    }

    /// False if the user has no such code.
    pub async fn spend_recovery_code(
        &mut self,
        user_id: &UserId,
        hash: SecretHash,
    ) -> Result<bool> {
        self.changes(
            "DELETE FROM recovery_codes WHERE user_id = $1 AND hash = $2",
            values![user_id, hash],
        )
        .await
    }

    pub async fn add_mail_token(
        &mut self,
        hash: SecretHash,
        user_id: &UserId,
        purpose: MailPurpose,
        expires_at: Time,
    ) -> Result<()> {
        let sql =
            "INSERT INTO mail_tokens (hash, user_id, purpose, expires_at) VALUES ($1, $2, $3, $4)";
        self.run(sql, values![hash, user_id, purpose, expires_at])
            .await
    }

    pub async fn delete_mail_tokens(
        &mut self,
        user_id: &UserId,
        purpose: MailPurpose,
    ) -> Result<()> {
        self.run(
            "DELETE FROM mail_tokens WHERE user_id = $1 AND purpose = $2",
            values![user_id, purpose],
        )
        .await
    }
}

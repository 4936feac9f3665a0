//! Sessions, and the short-lived things around signing in.

use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::model::identity::account::Account;
use crate::model::identity::session::Session;
use crate::model::identity::user::{MailPurpose, User};
use crate::store::rows::Table;
use crate::store::{Reader, Result, Transaction};

table!(
    Session,
    "sessions",
    [hash, user_id, awaits_code, expires_at]
);

impl Reader {
    pub async fn session(
        &mut self,
        hash: SecretHash,
        now: Time,
    ) -> Result<Option<(Session, User, Account)>> {
        let sql = format!(
            "SELECT {}, {}, {} FROM sessions JOIN users ON users.id = user_id JOIN accounts ON accounts.id = account_id
             WHERE hash = $1 AND expires_at > $2 AND disabled = 0",
            Session::SELECTED,
            User::SELECTED,
            Account::SELECTED
        );
        self.one(&sql, values![hash, now]).await
    }

    pub async fn has_reveal(&mut self, session: SecretHash, slot: &str) -> Result<bool> {
        Ok(self
            .count(
                "SELECT COUNT(*) FROM reveals WHERE session_hash = $1 AND slot = $2",
                values![session, slot],
            )
            .await?
            > 0)
    }

    pub async fn recovery_codes_left(&mut self, user_id: &str) -> Result<i64> {
        self.count(
            "SELECT COUNT(*) FROM recovery_codes WHERE user_id = $1",
            values![user_id],
        )
        .await
    }

    pub async fn mail_token_user(
        &mut self,
        hash: SecretHash,
        purpose: MailPurpose,
        now: Time,
    ) -> Result<Option<User>> {
        let rest = "id = (SELECT user_id FROM mail_tokens WHERE hash = $1 AND purpose = $2 AND expires_at > $3)";
        self.find(rest, values![hash, purpose, now]).await
    }

    /// The attempts in the current window, and when it ends.
    pub async fn attempts(&mut self, bucket: SecretHash, now: Time) -> Result<Option<(i64, Time)>> {
        self.one(
            "SELECT attempts, expires_at FROM throttles WHERE bucket = $1 AND expires_at > $2",
            values![bucket, now],
        )
        .await
    }
}

impl Transaction {
    pub async fn end_session(&mut self, hash: SecretHash) -> Result<()> {
        self.run("DELETE FROM sessions WHERE hash = $1", values![hash])
            .await
    }

    pub async fn end_sessions(&mut self, user_id: &str, except: Option<SecretHash>) -> Result<()> {
        self.run(
            "DELETE FROM sessions WHERE user_id = $1 AND hash <> COALESCE($2, '')",
            values![user_id, except],
        )
        .await
    }

    pub async fn put_reveal(
        &mut self,
        session: SecretHash,
        slot: &str,
        sealed: &str,
        expires_at: Time,
    ) -> Result<()> {
        let sql = "INSERT INTO reveals (session_hash, slot, sealed, expires_at) VALUES ($1, $2, $3, $4)
                   ON CONFLICT (session_hash, slot) DO UPDATE SET sealed = excluded.sealed, expires_at = excluded.expires_at";
        self.run(sql, values![session, slot, sealed, expires_at])
            .await
    }

    pub async fn take_reveal(
        &mut self,
        session: SecretHash,
        slot: &str,
    ) -> Result<Option<(String, Time)>> {
        self.one(
            "DELETE FROM reveals WHERE session_hash = $1 AND slot = $2 RETURNING sealed, expires_at",
            values![session, slot],
        )
        .await
    }

    pub async fn replace_recovery_codes(
        &mut self,
        user_id: &str,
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

    pub async fn spend_recovery_code(&mut self, user_id: &str, hash: SecretHash) -> Result<bool> {
        self.changes(
            "DELETE FROM recovery_codes WHERE user_id = $1 AND hash = $2",
            values![user_id, hash],
        )
        .await
    }

    pub async fn add_mail_token(
        &mut self,
        hash: SecretHash,
        user_id: &str,
        purpose: MailPurpose,
        expires_at: Time,
    ) -> Result<()> {
        let sql =
            "INSERT INTO mail_tokens (hash, user_id, purpose, expires_at) VALUES ($1, $2, $3, $4)";
        self.run(sql, values![hash, user_id, purpose, expires_at])
            .await
    }

    pub async fn delete_mail_tokens(&mut self, user_id: &str, purpose: MailPurpose) -> Result<()> {
        self.run(
            "DELETE FROM mail_tokens WHERE user_id = $1 AND purpose = $2",
            values![user_id, purpose],
        )
        .await
    }

    /// Counts one attempt, and returns the count and the end of its window.
    pub async fn count_attempt(
        &mut self,
        bucket: SecretHash,
        now: Time,
        window_end: Time,
    ) -> Result<(i64, Time)> {
        let sql = "INSERT INTO throttles (bucket, attempts, expires_at) VALUES ($1, 1, $3) ON CONFLICT (bucket) DO UPDATE SET
                   attempts = CASE WHEN throttles.expires_at > $2 THEN throttles.attempts + 1 ELSE 1 END,
                   expires_at = CASE WHEN throttles.expires_at > $2 THEN throttles.expires_at ELSE excluded.expires_at END
                   RETURNING attempts, expires_at";
        Ok(self
            .one(sql, values![bucket, now, window_end])
            .await?
            .unwrap_or((i64::MAX, window_end)))
    }

    pub async fn refund_attempt(&mut self, bucket: SecretHash) -> Result<()> {
        self.run(
            "UPDATE throttles SET attempts = attempts - 1 WHERE bucket = $1 AND attempts > 0",
            values![bucket],
        )
        .await
    }
}

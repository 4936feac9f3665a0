//! Changing which user has which e-mail address.

use crate::model::common::ids::UserId;
use crate::model::common::names::email_key;
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::model::identity::user::{EmailChange, User};
use crate::store::{Reader, Result, Transaction};

table!(
    EmailChange,
    "email_changes",
    [user_id, hash, email, expires_at]
);

impl Reader {
    /// Whether the user has confirmed their address themselves, or was given it by the operator.
    pub async fn is_address_proven(&mut self, user_id: &UserId) -> Result<bool> {
        let sql = "SELECT COUNT(*) FROM users WHERE id = $1
                   AND (named_by_operator = 1 OR (email_confirmed = 1 AND confirmed_elsewhere = 0))";
        Ok(self.count(sql, values![user_id]).await? > 0)
    }

    /// The first few users from whom this address was claimed.
    pub async fn former_holders(&mut self, email: &str) -> Result<Vec<User>> {
        let rest = "former_email_key = $1 ORDER BY email LIMIT 3";
        self.select(rest, values![email_key(email)]).await
    }

    pub async fn email_change(
        &mut self,
        user_id: &UserId,
        hash: SecretHash,
        now: Time,
    ) -> Result<Option<EmailChange>> {
        let rest = "user_id = $1 AND hash = $2 AND expires_at > $3";
        self.find(rest, values![user_id, hash, now]).await
    }
}

impl Transaction {
    pub async fn note_named_by_operator(&mut self, user_id: &UserId) -> Result<()> {
        self.run(
            "UPDATE users SET named_by_operator = 1 WHERE id = $1",
            values![user_id],
        )
        .await
    }

    pub async fn set_confirmed_elsewhere(
        &mut self,
        user_id: &UserId,
        is_elsewhere: bool,
    ) -> Result<()> {
        let sql = "UPDATE users SET confirmed_elsewhere = $2 WHERE id = $1";
        self.run(sql, values![user_id, is_elsewhere]).await
    }

    /// Stores the user's new address, and voids every link that was mailed to them. `former` is an
    /// address that they may still sign in with. False if the new one is taken.
    pub async fn save_address(&mut self, user: &User, former: Option<&str>) -> Result<bool> {
        self.run(
            "DELETE FROM mail_tokens WHERE user_id = $1",
            values![user.id],
        )
        .await?;
        self.cancel_email_change(&user.id).await?;

        let sql = "UPDATE users SET email = $2, email_key = $3, email_confirmed = $4,
                       former_email_key = $5, named_by_operator = 0, confirmed_elsewhere = 0
                   WHERE id = $1 AND NOT EXISTS (
                       SELECT 1 FROM users WHERE id <> $1 AND (email = $2 OR email_key = $3)
                   )";
        let values = values![
            user.id,
            user.email,
            email_key(&user.email),
            user.email_confirmed,
            former.map(email_key)
        ];
        self.changes(sql, values).await
    }

    pub async fn cancel_email_change(&mut self, user_id: &UserId) -> Result<()> {
        self.run(
            "DELETE FROM email_changes WHERE user_id = $1",
            values![user_id],
        )
        .await
    }
}

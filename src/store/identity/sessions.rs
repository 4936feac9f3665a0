//! Dashboard sessions.

use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::model::identity::account::Account;
use crate::model::identity::session::{Session, SignInMethod, SignedIn};
use crate::model::identity::user::User;
use crate::store::rows::Table;
use crate::store::{Reader, Result, Transaction};

column!(named SignInMethod);
table!(
    Session,
    "sessions",
    [hash, user_id, awaits_code, signed_in_at, method, expires_at]
);
joined!(SignedIn, [session, user, account, role]);

impl Reader {
    /// A live session. It acts in the user's own account, or else the first that they joined, and
    /// never in a disabled one.
    pub async fn session(&mut self, hash: SecretHash, now: Time) -> Result<Option<SignedIn>> {
        let sql = format!(
            "SELECT {}, {}, {}, role FROM sessions
             JOIN users ON users.id = sessions.user_id
             JOIN memberships ON memberships.user_id = users.id
             JOIN accounts ON accounts.id = memberships.account_id
             WHERE hash = $1 AND expires_at > $2 AND disabled = 0
             ORDER BY CASE WHEN accounts.id = own_account_id THEN 0 ELSE 1 END,
                 memberships.created_at, accounts.id
             LIMIT 1",
            Session::SELECTED,
            User::SELECTED,
            Account::SELECTED
        );
        self.one(&sql, values![hash, now]).await
    }
}

impl Transaction {
    /// Adds it, and ends the user's oldest of its kind beyond `kept`.
    pub async fn add_session(&mut self, session: &Session, kept: usize) -> Result<()> {
        let sql = "DELETE FROM sessions WHERE user_id = $1 AND awaits_code = $2 AND hash NOT IN (
                       SELECT hash FROM sessions WHERE user_id = $1 AND awaits_code = $2
                       ORDER BY expires_at DESC LIMIT $3
                   )";
        self.run(sql, values![session.user_id, session.awaits_code, kept - 1])
            .await?;

        self.add(session).await
    }

    pub async fn end_session(&mut self, hash: SecretHash) -> Result<()> {
        self.run("DELETE FROM sessions WHERE hash = $1", values![hash])
            .await
    }

    pub async fn end_sessions(&mut self, user_id: &str, except: Option<SecretHash>) -> Result<()> {
        let sql = "DELETE FROM sessions WHERE user_id = $1 AND hash <> COALESCE($2, '')";
        self.run(sql, values![user_id, except]).await
    }
}

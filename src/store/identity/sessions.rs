//! Dashboard sessions.

use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::model::identity::account::Account;
use crate::model::identity::session::Session;
use crate::model::identity::user::User;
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
}

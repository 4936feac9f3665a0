//! Dashboard sessions.

use crate::model::common::ids::{AccountId, UserId};
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::model::identity::session::{Login, Session, SignInMethod};
use crate::model::identity::user::User;
use crate::store::rows::Table;
use crate::store::{Reader, Result, Transaction};

column!(named SignInMethod);
table!(
    Session,
    "sessions",
    [
        hash,
        user_id,
        awaits_code,
        signed_in_at,
        method,
        expires_at,
        account_id,
        proved_at,
        proved_again,
        passed_passkey,
        opened_with,
        address,
        browser
    ]
);
joined!(Login, [session, user]);

impl Reader {
    /// A live session.
    pub async fn session(&mut self, hash: SecretHash, now: Time) -> Result<Option<Login>> {
        let sql = format!(
            "SELECT {}, {} FROM sessions JOIN users ON users.id = user_id
             WHERE hash = $1 AND expires_at > $2",
            Session::SELECTED,
            User::SELECTED
        );
        self.one(&sql, values![hash, now]).await
    }

    /// Those that are fully signed in, newest first.
    pub async fn sessions_of(&mut self, user_id: &UserId, now: Time) -> Result<Vec<Session>> {
        let rest =
            "user_id = $1 AND awaits_code = 0 AND expires_at > $2 ORDER BY signed_in_at DESC";
        self.select(rest, values![user_id, now]).await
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

    /// Also drops the secrets that wait for it, which a page of another account must not show.
    pub async fn choose_account(&mut self, hash: SecretHash, account_id: &AccountId) -> Result<()> {
        self.run("DELETE FROM reveals WHERE session_hash = $1", values![hash])
            .await?;

        let sql = "UPDATE sessions SET account_id = $2 WHERE hash = $1";
        self.run(sql, values![hash, account_id]).await
    }

    pub async fn describe_session(&mut self, hash: SecretHash, browser: &str) -> Result<()> {
        let sql = "UPDATE sessions SET browser = $2 WHERE hash = $1";
        self.run(sql, values![hash, browser]).await
    }

    pub async fn note_proof(&mut self, hash: SecretHash, now: Time) -> Result<()> {
        let sql = "UPDATE sessions SET proved_at = $2, proved_again = 1 WHERE hash = $1";
        self.run(sql, values![hash, now]).await
    }

    pub async fn note_passkey(&mut self, hash: SecretHash) -> Result<()> {
        self.run(
            "UPDATE sessions SET passed_passkey = 1 WHERE hash = $1",
            values![hash],
        )
        .await
    }

    /// Takes away what the user's sessions have gained by a passkey or by any other proof.
    pub async fn forget_proofs(
        &mut self,
        user_id: &UserId,
        except: Option<SecretHash>,
    ) -> Result<()> {
        let sql = "UPDATE sessions SET passed_passkey = 0, proved_at = 0
                   WHERE user_id = $1 AND hash <> COALESCE($2, '')";
        self.run(sql, values![user_id, except]).await
    }

    /// Ends the user's other sessions that this passkey or linked provider opened.
    pub async fn end_sessions_opened_with(&mut self, own: &Session, id: &str) -> Result<()> {
        let sql = "DELETE FROM sessions WHERE user_id = $1 AND opened_with = $2 AND hash <> $3";
        self.run(sql, values![own.user_id, id, own.hash]).await
    }

    pub async fn end_session(&mut self, hash: SecretHash) -> Result<()> {
        self.run("DELETE FROM sessions WHERE hash = $1", values![hash])
            .await
    }

    pub async fn end_sessions(
        &mut self,
        user_id: &UserId,
        except: Option<SecretHash>,
    ) -> Result<()> {
        let sql = "DELETE FROM sessions WHERE user_id = $1 AND hash <> COALESCE($2, '')";
        self.run(sql, values![user_id, except]).await
    }
}

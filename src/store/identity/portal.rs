//! Portal links and sessions.

use crate::model::common::ids::AccountId;
use crate::model::common::language::Language;
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::model::identity::account::Account;
use crate::model::identity::portal::PortalVisit;
use crate::store::rows::Table;
use crate::store::{Reader, Result, Transaction};

column!(named Language);
table!(
    PortalVisit,
    "portal_visits",
    [
        id,
        link_hash,
        session_hash,
        account_id,
        external_user,
        name,
        role,
        language,
        return_url,
        admin_key_id,
        expires_at
    ]
);

impl Reader {
    /// One that can still be used.
    pub async fn portal_link(
        &mut self,
        hash: SecretHash,
        now: Time,
    ) -> Result<Option<PortalVisit>> {
        self.find(
            "link_hash = $1 AND session_hash IS NULL AND expires_at > $2",
            values![hash, now],
        )
        .await
    }

    /// A live one, with its account.
    pub async fn portal_session(
        &mut self,
        hash: SecretHash,
        now: Time,
    ) -> Result<Option<(PortalVisit, Account)>> {
        let sql = format!(
            "SELECT {}, {} FROM portal_visits JOIN accounts ON accounts.id = account_id
             WHERE session_hash = $1 AND expires_at > $2 AND disabled = 0",
            PortalVisit::SELECTED,
            Account::SELECTED
        );
        self.one(&sql, values![hash, now]).await
    }

    pub async fn has_portal_visit(&mut self, id: &str, now: Time) -> Result<bool> {
        let sql = "SELECT COUNT(*) FROM portal_visits WHERE id = $1 AND expires_at > $2";
        Ok(self.count(sql, values![id, now]).await? > 0)
    }
}

impl Transaction {
    /// Stores a visit that has been given its session.
    pub async fn open_portal_session(&mut self, visit: &PortalVisit) -> Result<()> {
        // What waits for a session, such as a new key to show, hangs from this row.
        let sql = "INSERT INTO sessions (hash, awaits_code, expires_at) VALUES ($1, 0, $2)";
        self.run(sql, values![visit.session_hash, visit.expires_at])
            .await?;

        self.save(visit).await
    }

    /// Ends the account's links and sessions, or only those of one of the operator's users.
    pub async fn end_portal_visits(
        &mut self,
        account_id: &AccountId,
        external_user: Option<&str>,
    ) -> Result<()> {
        let sql = "DELETE FROM portal_visits
                   WHERE account_id = $1 AND external_user = COALESCE($2, external_user)";
        self.run(sql, values![account_id, external_user]).await
    }
}

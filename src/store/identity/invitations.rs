//! Invitations that have not been accepted yet.

use crate::model::common::ids::{AccountId, UserId};
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::model::identity::account::Account;
use crate::model::identity::invitation::{Followed, Invitation};
use crate::store::rows::Table;
use crate::store::{Reader, Result, Transaction};

table!(
    Invitation,
    "invitations",
    [
        id,
        account_id,
        email,
        email_key,
        role,
        shown_hash,
        mailed_hash,
        invited_by,
        admin_key_id,
        expires_at
    ]
);
joined!(Followed, [invitation, account, proves_address]);

impl Reader {
    /// By either of its links, unless its account is disabled.
    pub async fn invitation(&mut self, hash: SecretHash, now: Time) -> Result<Option<Followed>> {
        let sql = format!(
            "SELECT {}, {}, CAST(CASE WHEN mailed_hash = $1 THEN 1 ELSE 0 END AS BIGINT)
             FROM invitations JOIN accounts ON accounts.id = account_id
             WHERE (shown_hash = $1 OR mailed_hash = $1) AND expires_at > $2 AND disabled = 0",
            Invitation::SELECTED,
            Account::SELECTED
        );
        self.one(&sql, values![hash, now]).await
    }

    pub async fn invitations(
        &mut self,
        account_id: &AccountId,
        now: Time,
    ) -> Result<Vec<Invitation>> {
        let rest = "account_id = $1 AND expires_at > $2 ORDER BY expires_at DESC";
        self.select(rest, values![account_id, now]).await
    }
}

impl Transaction {
    pub async fn delete_invitation(
        &mut self,
        account_id: &AccountId,
        email_key: &str,
    ) -> Result<()> {
        let sql = "DELETE FROM invitations WHERE account_id = $1 AND email_key = $2";
        self.run(sql, values![account_id, email_key]).await
    }

    /// Its open invitations, and its portal links and sessions.
    pub async fn delete_links_of_admin_key(&mut self, id: &str) -> Result<()> {
        self.run(
            "DELETE FROM invitations WHERE admin_key_id = $1",
            values![id],
        )
        .await?;
        self.run(
            "DELETE FROM portal_visits WHERE admin_key_id = $1",
            values![id],
        )
        .await
    }

    pub async fn delete_invitations_by(
        &mut self,
        account_id: &AccountId,
        user_id: &UserId,
    ) -> Result<()> {
        let sql = "DELETE FROM invitations WHERE account_id = $1 AND invited_by = $2";
        self.run(sql, values![account_id, user_id]).await
    }
}

//! New secrets that wait, sealed, for the page that shows them.

use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::store::{Reader, Result, Transaction};

impl Reader {
    /// True even if the secret has expired.
    pub async fn has_reveal(&mut self, session: SecretHash, slot: &str) -> Result<bool> {
        let sql = "SELECT COUNT(*) FROM reveals WHERE session_hash = $1 AND slot = $2";
        let count = self.count(sql, values![session, slot]).await?;

        Ok(count > 0)
    }
}

impl Transaction {
    /// Replaces whatever the slot held.
    pub async fn put_reveal(
        &mut self,
        session: SecretHash,
        slot: &str,
        sealed: &str,
        expires_at: Time,
    ) -> Result<()> {
        let sql = "INSERT INTO reveals (session_hash, slot, sealed, expires_at)
                   VALUES ($1, $2, $3, $4)
                   ON CONFLICT (session_hash, slot)
                   DO UPDATE SET sealed = excluded.sealed, expires_at = excluded.expires_at";

        self.run(sql, values![session, slot, sealed, expires_at])
            .await
    }

    /// Empties the slot, and returns the sealed secret and when it expires.
    pub async fn take_reveal(
        &mut self,
        session: SecretHash,
        slot: &str,
    ) -> Result<Option<(String, Time)>> {
        let sql = "DELETE FROM reveals WHERE session_hash = $1 AND slot = $2
                   RETURNING sealed, expires_at";
        self.one(sql, values![session, slot]).await
    }
}

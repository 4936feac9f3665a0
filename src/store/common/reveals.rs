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

    /// The name and the sealed secret of each of the session's slots that expire no sooner than this.
    pub async fn reveals_expiring_from(
        &mut self,
        session: SecretHash,
        time: Time,
    ) -> Result<Vec<(String, String)>> {
        let sql = "SELECT slot, sealed FROM reveals WHERE session_hash = $1 AND expires_at >= $2";
        self.all(sql, values![session, time]).await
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

    /// False if the slot is full, or its session has ended.
    pub async fn restore_reveal(
        &mut self,
        session: SecretHash,
        slot: &str,
        sealed: &str,
        expires_at: Time,
    ) -> Result<bool> {
        let sql = "INSERT INTO reveals (session_hash, slot, sealed, expires_at)
                   SELECT hash, $2, $3, $4 FROM sessions WHERE hash = $1 ON CONFLICT DO NOTHING";
        self.changes(sql, values![session, slot, sealed, expires_at])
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

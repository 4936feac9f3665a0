//! Forms that were sent a moment ago.

use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::store::{Reader, Result, Transaction};

impl Reader {
    /// `Some(None)` while it is still being handled.
    pub async fn submission(
        &mut self,
        hash: SecretHash,
        now: Time,
    ) -> Result<Option<Option<String>>> {
        let sql = "SELECT sealed_reply FROM form_submissions WHERE hash = $1 AND expires_at > $2";
        self.one(sql, values![hash, now]).await
    }
}

impl Transaction {
    /// False if another request has claimed it.
    pub async fn claim_submission(
        &mut self,
        hash: SecretHash,
        now: Time,
        expires_at: Time,
    ) -> Result<bool> {
        let sql = "INSERT INTO form_submissions (hash, expires_at) VALUES ($1, $3)
                   ON CONFLICT (hash) DO UPDATE SET sealed_reply = NULL, session_hash = NULL, expires_at = $3
                   WHERE form_submissions.expires_at <= $2";
        self.changes(sql, values![hash, now, expires_at]).await
    }

    pub async fn answer_submission(
        &mut self,
        hash: SecretHash,
        sealed_reply: &str,
        opened: Option<SecretHash>,
    ) -> Result<()> {
        let sql = "UPDATE form_submissions SET sealed_reply = $2,
                   session_hash = (SELECT hash FROM sessions WHERE hash = $3) WHERE hash = $1";
        self.run(sql, values![hash, sealed_reply, opened]).await
    }

    pub async fn forget_submission(&mut self, hash: SecretHash) -> Result<()> {
        self.run(
            "DELETE FROM form_submissions WHERE hash = $1",
            values![hash],
        )
        .await
    }
}

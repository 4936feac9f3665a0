//! Replies kept for `Idempotency-Key`.

use crate::model::common::ids::AccountId;
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::store::{Reader, Result, Transaction};

/// The reply to a request that carried a key, for when the request is repeated.
#[derive(Debug)]
pub struct StoredReply {
    /// Of the credential's id and the key together.
    pub hash: SecretHash,
    /// `None` for the operator's.
    pub account_id: Option<AccountId>,
    /// Of the request's path and body.
    pub fingerprint: SecretHash,
    pub created: bool,
    pub sealed_body: String,
    pub expires_at: Time,
}

table!(
    StoredReply,
    "idempotent_replies",
    [
        hash,
        account_id,
        fingerprint,
        created,
        sealed_body,
        expires_at
    ]
);

impl Reader {
    pub async fn stored_reply(
        &mut self,
        hash: SecretHash,
        now: Time,
    ) -> Result<Option<StoredReply>> {
        self.find("hash = $1 AND expires_at > $2", values![hash, now])
            .await
    }
}

impl Transaction {
    /// If another node holds the same key for a different stream, the transaction fails as
    /// contended.
    pub async fn store_reply(&mut self, reply: &StoredReply, now: Time) -> Result<()> {
        // The janitor may not have reached an expired reply under the same key yet.
        let sql = "DELETE FROM idempotent_replies WHERE hash = $1 AND expires_at <= $2";
        self.run(sql, values![reply.hash, now]).await?;

        self.add(reply).await
    }
}

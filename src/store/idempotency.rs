//! Replies kept for `Idempotency-Key`.

use super::rows::Table;
use super::{Reader, Result, Transaction};
use crate::model::secret::SecretHash;
use crate::model::time::Time;

#[derive(Debug)]
pub struct StoredReply {
    /// Of the credential's id and the key together.
    pub hash: SecretHash,
    pub account_id: String,
    /// Of the request's path and body.
    pub fingerprint: SecretHash,
    pub created: bool,
    pub sealed_body: String,
    pub expires_at: Time,
}

table!(StoredReply, "idempotent_replies", [hash, account_id, fingerprint, created, sealed_body, expires_at]);

impl Reader {
    pub async fn stored_reply(&mut self, hash: SecretHash, now: Time) -> Result<Option<StoredReply>> {
        self.find("hash = $1 AND expires_at > $2", values![hash, now]).await
    }
}

impl Transaction {
    /// False when another request holds the key.
    pub async fn store_reply(&mut self, reply: &StoredReply, now: Time) -> Result<bool> {
        let sql = "INSERT INTO idempotent_replies (hash, account_id, fingerprint, created, sealed_body, expires_at)
                   VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT (hash) DO UPDATE SET fingerprint = $3, created = $4,
                   sealed_body = $5, expires_at = $6 WHERE idempotent_replies.expires_at <= $7";
        self.changes(sql, [reply.values(), values![now]].concat()).await
    }
}

//! Pushed authorization requests.

use crate::model::common::ids::UserId;
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::model::oauth::authorization_request::PushedRequest;
use crate::store::{Reader, Result, Transaction};

table!(
    PushedRequest,
    "pushed_requests",
    [hash, sealed, answered_by, expires_at]
);

impl Reader {
    pub async fn pushed_request(
        &mut self,
        hash: SecretHash,
        now: Time,
    ) -> Result<Option<PushedRequest>> {
        self.find("hash = $1 AND expires_at > $2", values![hash, now])
            .await
    }
}

impl Transaction {
    /// Leaves it to this user alone, until `until` at most. False if it is gone or another's.
    pub async fn answer_pushed_request(
        &mut self,
        hash: SecretHash,
        user_id: &UserId,
        until: Time,
    ) -> Result<bool> {
        let sql = "UPDATE pushed_requests SET answered_by = $2,
                       expires_at = CASE WHEN expires_at < $3 THEN expires_at ELSE $3 END
                   WHERE hash = $1 AND COALESCE(answered_by, $2) = $2";
        self.changes(sql, values![hash, user_id, until]).await
    }
}

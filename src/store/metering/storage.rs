//! The bytes that count against an account's plan.

use crate::model::common::ids::{AccountId, StreamId};
use crate::store::{Reader, Result, Transaction};

/// What a record counts beside its values. The migration that first summed them has it too.
pub const RECORD_BYTES: usize = 32;
/// What a delivery counts beside its body.
const DELIVERY_BYTES: usize = 200;

impl Reader {
    /// Its records, and its deliveries that still wait. A body that several share counts once.
    pub async fn stored_bytes(&mut self, account_id: &AccountId) -> Result<i64> {
        let waiting = "FROM webhooks JOIN deliveries ON webhook_id = webhooks.id
                       WHERE account_id = $1 AND next_attempt_at IS NOT NULL";
        let sql = format!(
            "SELECT CAST(
                 (SELECT COALESCE(SUM(stored_bytes), 0) FROM streams WHERE account_id = $1)
                 + (SELECT COALESCE(SUM(octet_length(body) + {DELIVERY_BYTES}), 0) {waiting})
                 + (SELECT COALESCE(SUM(octet_length(json)), 0) FROM event_bodies
                    WHERE id IN (SELECT body_id {waiting}))
             AS BIGINT)"
        );

        self.count(&sql, values![account_id]).await
    }
}

impl Transaction {
    /// The caller holds the stream's lock.
    pub(super) async fn count_stored_bytes(
        &mut self,
        stream: StreamId,
        added: usize,
        removed: usize,
    ) -> Result<()> {
        let sql = "UPDATE streams SET stored_bytes = stored_bytes + $2 - $3 WHERE id = $1";
        self.run(sql, values![stream, added, removed]).await
    }
}

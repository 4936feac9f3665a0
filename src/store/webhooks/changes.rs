//! Changing a webhook, and what its attempts leave behind.

use super::{DELIVERIES_FAILED_PER_STEP, WITH_BODIES};
use crate::model::common::ids::WebhookId;
use crate::model::common::time::Time;
use crate::model::webhooks::changes::ADDRESS_CHANGED;
use crate::model::webhooks::webhook::{Delivery, Webhook};
use crate::store::rows::Table;
use crate::store::{Reader, Result, Transaction};

pub struct StoredDelivery {
    pub delivery: Delivery,
    pub address_number: i64,
    pub sealed_response: Option<String>,
    pub body_start: String,
    pub body_bytes: usize,
}

joined!(
    StoredDelivery,
    [
        delivery,
        address_number,
        sealed_response,
        body_start,
        body_bytes
    ]
);

impl Reader {
    /// With at most this many characters of its body.
    pub async fn delivery(
        &mut self,
        webhook_id: &WebhookId,
        id: &str,
        characters: usize,
    ) -> Result<Option<StoredDelivery>> {
        let sql = format!(
            "SELECT {}, address_number, sealed_response, SUBSTR(COALESCE(json, body), 1, {characters}),
             CAST(octet_length(COALESCE(json, body)) AS BIGINT)
             FROM {WITH_BODIES} WHERE webhook_id = $1 AND deliveries.id = $2",
            Delivery::SELECTED
        );
        self.one(&sql, values![webhook_id, id]).await
    }
}

impl Transaction {
    /// Leaves its status alone, which a receiver's 410 changes without the account's lock.
    pub async fn save_webhook(&mut self, webhook: &Webhook) -> Result<()> {
        let sql = "UPDATE webhooks SET url = $2, events = $3, sealed_secret = $4, key_id = $5, grant_id = $6,
                   app_id = $7, reads_streams = $8, reads_records = $9, changed_at = $10, sealed_old_secret = $11,
                   old_secret_until = $12, address_number = $13, enabling_key_id = $14,
                   failing_since = CASE WHEN address_number = $13 THEN failing_since END WHERE id = $1";
        let values = values![
            webhook.id,
            webhook.url,
            webhook.events,
            webhook.sealed_secret,
            webhook.key_id,
            webhook.grant_id,
            webhook.app_id,
            webhook.reads_streams,
            webhook.reads_records,
            webhook.changed_at,
            webhook.sealed_old_secret,
            webhook.old_secret_until,
            webhook.address_number,
            webhook.enabling_key_id
        ];

        self.run(sql, values).await
    }

    /// Gives up some of the waiting deliveries that were for an earlier address. False when none was left.
    pub async fn fail_some_misaddressed(
        &mut self,
        webhook_id: &WebhookId,
        address_number: i64,
    ) -> Result<bool> {
        let sql = format!(
            "UPDATE deliveries SET status = 'failed', next_attempt_at = NULL, error = $3 WHERE id IN
             (SELECT id FROM deliveries WHERE webhook_id = $1 AND next_attempt_at IS NOT NULL
              AND address_number < $2 LIMIT {DELIVERIES_FAILED_PER_STEP})"
        );

        self.changes(&sql, values![webhook_id, address_number, ADDRESS_CHANGED])
            .await
    }

    pub async fn set_failing_since(
        &mut self,
        webhook_id: &WebhookId,
        since: Option<Time>,
    ) -> Result<()> {
        let sql = "UPDATE webhooks SET failing_since = $2 WHERE id = $1";
        self.run(sql, values![webhook_id, since]).await
    }

    pub async fn set_response(&mut self, delivery_id: &str, sealed: Option<&str>) -> Result<()> {
        let sql = "UPDATE deliveries SET sealed_response = $2 WHERE id = $1";
        self.run(sql, values![delivery_id, sealed]).await
    }
}

//! Webhooks, and the outbox of their deliveries.

mod changes;
mod holders;

pub use self::holders::Holder;
use crate::model::common::cursor::Cursor;
use crate::model::common::ids::{AccountId, WebhookId, new_id};
use crate::model::common::time::Time;
use crate::model::webhooks::webhook::{
    Delivery, DeliveryStatus, EventType, Webhook, WebhookStatus,
};
use crate::store::rows::{NEWEST_FIRST, Table, Value, page_values};
use crate::store::{Reader, Result, Transaction};

column!(named EventType, WebhookStatus, DeliveryStatus);
column!(json Vec<EventType>);

table!(
    Webhook,
    "webhooks",
    [
        id,
        account_id,
        url,
        events,
        status,
        sealed_secret,
        key_id,
        grant_id,
        app_id,
        reads_streams,
        reads_records,
        address_number,
        changed_at,
        enabling_key_id,
        failing_since,
        sealed_old_secret,
        old_secret_until,
        created_at
    ]
);
table!(
    Delivery,
    "deliveries",
    [
        id,
        webhook_id,
        event,
        status,
        attempts,
        response_status,
        error,
        created_at,
        last_attempt_at,
        next_attempt_at
    ]
);

/// A webhook rests while its account or its app's owner is disabled, and once the key that made it
/// has expired. `$1` is now.
const LISTENING: &str = "webhooks.status <> 'disabled'
    AND NOT EXISTS (SELECT 1 FROM accounts WHERE accounts.id = webhooks.account_id AND disabled = 1)
    AND NOT EXISTS (SELECT 1 FROM apps LEFT JOIN accounts ON accounts.id = apps.account_id
                    WHERE apps.id = app_id AND (disabled = 1 OR apps.deleted = 1))
    AND NOT EXISTS (SELECT 1 FROM api_keys WHERE api_keys.id = key_id AND expires_at <= $1)";

/// Keeps each commit short, however long the backlog is.
const DELIVERIES_FAILED_PER_STEP: usize = 200;

/// A delivery's body is `json` here, or else its own `body`.
const WITH_BODIES: &str = "deliveries LEFT JOIN event_bodies ON event_bodies.id = body_id";

pub struct Claimable {
    pub webhook_id: WebhookId,
    pub account_id: AccountId,
}

joined!(Claimable, [webhook_id, account_id]);

pub struct DueDelivery {
    pub delivery: Delivery,
    pub address_number: i64,
    pub body_bytes: usize,
}

joined!(DueDelivery, [delivery, address_number, body_bytes]);

/// A delivery with the number of the address that it is for.
pub struct Addressed {
    pub delivery: Delivery,
    pub address_number: i64,
}

impl Reader {
    pub async fn webhook(
        &mut self,
        account_id: &AccountId,
        id: &WebhookId,
    ) -> Result<Option<Webhook>> {
        self.find("account_id = $1 AND id = $2", values![account_id, id])
            .await
    }

    /// Newest first. An account has few enough to read them all.
    pub async fn webhooks(&mut self, account_id: &AccountId) -> Result<Vec<Webhook>> {
        let rest = "account_id = $1 ORDER BY created_at DESC, id DESC";
        self.select(rest, values![account_id]).await
    }

    /// The account's webhooks for which events are queued now.
    pub async fn listening_webhooks(
        &mut self,
        account_id: &AccountId,
        now: Time,
    ) -> Result<Vec<Webhook>> {
        let rest = format!("account_id = $2 AND {LISTENING}");
        self.select(&rest, values![now, account_id]).await
    }

    /// One page, newest first.
    pub async fn deliveries(
        &mut self,
        webhook_id: &WebhookId,
        after: Option<Cursor>,
        limit: usize,
    ) -> Result<Vec<Delivery>> {
        let rest = format!("webhook_id = $1 AND {NEWEST_FIRST}");
        let values = page_values(webhook_id, after, limit);

        self.select(&rest, values).await
    }

    /// Webhooks with work due that no node holds, the longest unserved first.
    pub async fn claimable_webhooks(&mut self, now: Time, limit: usize) -> Result<Vec<Claimable>> {
        let sql = format!(
            "SELECT id, account_id FROM webhooks WHERE leased_until <= $1
             AND (SELECT MIN(next_attempt_at) FROM deliveries
                  WHERE webhook_id = webhooks.id AND next_attempt_at IS NOT NULL) <= $1
             AND status = 'enabled' AND {LISTENING} ORDER BY leased_until LIMIT $2"
        );

        self.all(&sql, values![now, limit]).await
    }

    /// The delivery that has been due the longest.
    pub async fn next_due_delivery(
        &mut self,
        webhook_id: &WebhookId,
        now: Time,
    ) -> Result<Option<DueDelivery>> {
        let sql = format!(
            "SELECT {}, address_number, CAST(COALESCE(octet_length(json), octet_length(body)) AS BIGINT)
             FROM {WITH_BODIES} WHERE webhook_id = $1 AND next_attempt_at <= $2
             ORDER BY next_attempt_at LIMIT 1",
            Delivery::SELECTED
        );

        self.one(&sql, values![webhook_id, now]).await
    }

    /// `None` once it has been cleaned up.
    pub async fn delivery_body(&mut self, id: &str) -> Result<Option<String>> {
        let sql =
            format!("SELECT COALESCE(json, body) FROM {WITH_BODIES} WHERE deliveries.id = $1");
        let body: Option<String> = self.one(&sql, values![id]).await?;

        Ok(body.filter(|body| !body.is_empty()))
    }
}

impl Transaction {
    /// Takes or renews the right to send, and returns the webhook if that worked.
    pub async fn lease_webhook(
        &mut self,
        id: &WebhookId,
        holder: &str,
        now: Time,
        until: Time,
    ) -> Result<Option<Webhook>> {
        let sql = format!(
            "UPDATE webhooks SET lease_holder = $3, leased_until = $4
             WHERE id = $2 AND (leased_until <= $1 OR lease_holder = $3) AND status = 'enabled' AND {LISTENING}
             RETURNING {}",
            Webhook::SELECTED
        );

        self.one(&sql, values![now, id, holder, until]).await
    }

    /// Ends the lease, unless another holder has taken it over.
    pub async fn release_webhook(&mut self, id: &WebhookId, holder: &str, now: Time) -> Result<()> {
        let sql = "UPDATE webhooks SET leased_until = $3 WHERE id = $1 AND lease_holder = $2";
        self.run(sql, values![id, holder, now]).await
    }

    /// Adds the webhook together with the queue that its deliveries belong to.
    pub async fn add_webhook(&mut self, webhook: &Webhook) -> Result<()> {
        self.add(webhook).await?;

        let sql = "INSERT INTO delivery_queues (webhook_id) VALUES ($1)";
        self.run(sql, values![webhook.id]).await
    }

    /// Leaves its deliveries alone, however many wait, so that a revocation stays quick.
    pub async fn set_webhook_status(
        &mut self,
        webhook: &Webhook,
        status: WebhookStatus,
    ) -> Result<()> {
        let sql = "UPDATE webhooks SET status = $2 WHERE id = $1";
        self.run(sql, values![webhook.id, status]).await
    }

    /// Marks some of the webhook's waiting deliveries as failed. False when none was left.
    pub async fn fail_some_waiting(&mut self, webhook_id: &WebhookId) -> Result<bool> {
        let sql = format!(
            "UPDATE deliveries SET status = 'failed', next_attempt_at = NULL WHERE id IN
             (SELECT id FROM deliveries WHERE webhook_id = $1 AND next_attempt_at IS NOT NULL
              LIMIT {DELIVERIES_FAILED_PER_STEP})"
        );

        self.changes(&sql, values![webhook_id]).await
    }

    pub async fn delete_webhook(&mut self, account_id: &AccountId, id: &WebhookId) -> Result<()> {
        let sql = "DELETE FROM webhooks WHERE account_id = $1 AND id = $2";
        self.run(sql, values![account_id, id]).await
    }

    /// Adds deliveries of one body to the outbox. The body is as old as the newest of them, so that
    /// it outlasts them all.
    pub async fn enqueue(&mut self, deliveries: &[Addressed], body: String) -> Result<()> {
        let Some(created_at) = deliveries.iter().map(|one| one.delivery.created_at).max() else {
            return Ok(());
        };
        let body_id = new_id("body");

        let sql = "INSERT INTO event_bodies (id, created_at, json) VALUES ($1, $2, $3)";
        let mut row = values![body_id, created_at];
        row.push(Value::Text(body));
        self.run(sql, row).await?;

        let columns = Delivery::COLUMNS.join(", ");
        let insert = format!("INSERT INTO deliveries ({columns}, body, body_id, address_number)");
        let rows = deliveries.iter().map(|one| {
            [
                one.delivery.values(),
                values!["", body_id, one.address_number],
            ]
            .concat()
        });

        self.insert_all(&insert, "", rows.collect()).await
    }

    /// Makes a delivery due now. False if the webhook has no such delivery.
    pub async fn resend(&mut self, webhook_id: &WebhookId, id: &str, now: Time) -> Result<bool> {
        let sql = "UPDATE deliveries SET status = 'pending', next_attempt_at = $3
                   WHERE webhook_id = $1 AND id = $2";
        self.changes(sql, values![webhook_id, id, now]).await
    }
}

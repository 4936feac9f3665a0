//! Managing webhooks. `changes` creates and edits them, `outbox` queues their events and `dispatch` sends them.

mod author;
pub(super) mod by_key;
pub mod changes;
pub(super) mod dispatch;
pub mod inspection;
pub(super) mod outbox;
mod sender;

pub use self::author::Author;
use crate::model::common::cursor::{Cursor, List, Paging};
use crate::model::common::ids::{AccountId, AppId, WebhookId};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::security_event::EventKind;
use crate::model::webhooks::webhook::{
    Delivery, DeliveryStatus, NewWebhook, Webhook, WebhookStatus,
};
use crate::runtime::fair_semaphore::FairSemaphore;
use crate::service::Hub;
use crate::service::access::Credential;
use crate::service::access::idempotency::{Idempotency, Reply};
use crate::store::Reader;

/// The memory for large bodies that are being sent.
const SENDING_BYTES: usize = 64 << 20;
const SENDING_BYTES_PER_ACCOUNT: usize = 16 << 20;

/// This group's part of the hub.
pub(super) struct State {
    /// Wakes the dispatcher, when a delivery has become due.
    outbox_filled: tokio::sync::Notify,
    sending: FairSemaphore,
}

impl Default for State {
    fn default() -> Self {
        Self {
            outbox_filled: tokio::sync::Notify::new(),
            sending: FairSemaphore::new(SENDING_BYTES, SENDING_BYTES_PER_ACCOUNT),
        }
    }
}

/// An app manages only its own webhooks; keys and the dashboard manage all of the account's.
#[derive(Clone, Copy)]
pub struct Manager<'a> {
    account_id: &'a AccountId,
    app_id: Option<&'a AppId>,
}

impl<'a> Manager<'a> {
    pub fn owner(account_id: &'a AccountId) -> Self {
        Self {
            account_id,
            app_id: None,
        }
    }

    pub fn of(principal: &'a Credential) -> Self {
        Self {
            account_id: &principal.account_id,
            app_id: principal.app_id(),
        }
    }

    fn manages(self, webhook: &Webhook) -> bool {
        self.app_id.is_none() || self.app_id == webhook.app_id.as_ref()
    }

    /// A webhook that is not this manager's is answered like one that does not exist.
    async fn find(self, reader: &mut Reader, id: &WebhookId) -> Result<Webhook> {
        match reader.webhook(self.account_id, id).await? {
            Some(webhook) if self.manages(&webhook) => Ok(webhook),
            _ => Err(no_such_webhook()),
        }
    }
}

fn no_such_webhook() -> Problem {
    problem!(NotFound, "error-no-webhook")
}

#[derive(serde::Serialize, schemars::JsonSchema)]
pub struct CreatedWebhook {
    #[serde(flatten)]
    webhook: Webhook,
    /// `whsec_…`, for checking signatures. It is shown only here.
    secret: String,
}

/// The webhook's events will carry only what its creator may read now.
pub async fn create(
    hub: &Hub,
    author: &Author<'_>,
    new: NewWebhook,
    idempotency: &Idempotency,
) -> Result<Reply> {
    let new = changes::checked(hub, new)?;

    let mut tx = author.begin(hub).await?;
    if let Some(reply) = idempotency.earlier(hub, &mut tx).await? {
        return reply;
    }

    let created = changes::add(hub, &mut tx, author, new).await?;
    idempotency
        .commit(hub, tx, Reply::new(true, &created))
        .await
}

pub async fn get(hub: &Hub, manager: Manager<'_>, id: &WebhookId) -> Result<Webhook> {
    manager.find(&mut hub.store.read(), id).await
}

/// One page of the manager's webhooks, newest first.
pub async fn list(hub: &Hub, manager: Manager<'_>, paging: &Paging) -> Result<List<Webhook>> {
    const LIST: &str = "webhooks";
    let after = paging.after(LIST)?;

    let mut webhooks = hub.store.read().webhooks(manager.account_id).await?;
    webhooks.retain(|webhook| manager.manages(webhook));
    if let Some(after) = after {
        let last_given = (after.position, after.id.as_str());
        webhooks.retain(|webhook| (webhook.created_at.0, webhook.id.as_str()) < last_given);
    }

    Ok(paging.page(LIST, webhooks, |webhook| {
        Cursor::new(webhook.created_at.0, &webhook.id)
    }))
}

/// One page of a webhook's deliveries, newest first.
pub async fn deliveries(
    hub: &Hub,
    manager: Manager<'_>,
    id: &WebhookId,
    paging: &Paging,
) -> Result<List<Delivery>> {
    let webhook = get(hub, manager, id).await?;
    let list = &webhook.id;
    let after = paging.after(list)?;

    let mut reader = hub.store.read();
    let mut deliveries = reader.deliveries(id, after, paging.fetch()).await?;

    // What a disabled webhook had waiting will never be sent, though the rows say so only once it
    // is enabled again.
    if webhook.status == WebhookStatus::Disabled {
        for delivery in &mut deliveries {
            if delivery.next_attempt_at.is_some() {
                delivery.next_attempt_at = None;
                delivery.status = DeliveryStatus::Failed;
            }
        }
    }

    Ok(paging.page(list, deliveries, |delivery| {
        Cursor::new(delivery.created_at.0, &delivery.id)
    }))
}

pub async fn delete(hub: &Hub, author: &Author<'_>, id: &WebhookId) -> Result<()> {
    let mut tx = author.begin(hub).await?;
    let webhook = author.manager().find(&mut tx, id).await?;

    tx.use_reserve();
    tx.delete_webhook(&webhook.account_id, id).await?;
    author
        .record(hub, &mut tx, EventKind::WebhookDeleted, &webhook.label())
        .await?;
    Ok(tx.commit().await?)
}

/// Refuses to queue what would never be sent.
async fn check_sending(hub: &Hub, reader: &mut Reader, webhook: &Webhook) -> Result<()> {
    match webhook.status {
        WebhookStatus::Enabled => {}
        WebhookStatus::Disabled => return Err(problem!(Conflict, "error-webhook-disabled")),
        WebhookStatus::Paused => return Err(problem!(Conflict, "error-webhook-paused")),
    }

    let listening = reader
        .listening_webhooks(&webhook.account_id, hub.clock.now())
        .await?;
    if listening.iter().all(|other| other.id != webhook.id) {
        return Err(problem!(Conflict, "error-webhook-silent"));
    }
    Ok(())
}

/// Makes a delivery due now, whatever became of it before.
pub async fn resend(
    hub: &Hub,
    account_id: &AccountId,
    webhook_id: &WebhookId,
    delivery_id: &str,
) -> Result<()> {
    let (mut tx, _) = hub.begin_for(account_id).await?;
    let webhook = Manager::owner(account_id).find(&mut tx, webhook_id).await?;
    check_sending(hub, &mut tx, &webhook).await?;

    let stored = tx
        .delivery(webhook_id, delivery_id, 0)
        .await?
        .ok_or_else(no_such_webhook)?;
    if stored.address_number != webhook.address_number {
        return Err(problem!(Conflict, "error-delivery-misaddressed"));
    }

    tx.resend(webhook_id, delivery_id, hub.clock.now()).await?;
    tx.commit().await?;

    hub.webhooks.outbox_filled.notify_one();
    Ok(())
}

//! Managing webhooks. `outbox` queues their events and `dispatch` sends them.

pub(super) mod by_key;
pub(super) mod dispatch;
pub(super) mod outbox;
mod sender;

use crate::model::access::key::KeyStatus;
use crate::model::access::scope::Scope;
use crate::model::common::cursor::{Cursor, List, Paging};
use crate::model::common::ids::new_id;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::random_bytes;
use crate::model::webhooks::webhook::{
    self, Delivery, DeliveryStatus, EventType, MAX_WEBHOOKS, NewWebhook, Webhook, WebhookStatus,
};
use crate::service::Hub;
use crate::service::access::Credential;
use crate::service::access::idempotency::{Idempotency, Reply};
use crate::service::access::origin::Root;
use crate::service::common::fair_semaphore::FairSemaphore;
use crate::store::{Reader, Transaction};

const SIGNING_KEY_BYTES: usize = 32;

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
    account_id: &'a str,
    app_id: Option<&'a str>,
}

impl<'a> Manager<'a> {
    pub fn owner(account_id: &'a str) -> Self {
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
        self.app_id.is_none() || self.app_id == webhook.app_id.as_deref()
    }

    /// A webhook that is not this manager's is answered like one that does not exist.
    async fn find(self, reader: &mut Reader, id: &str) -> Result<Webhook> {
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

/// A slow request could otherwise plant a webhook after the revocation that should have ended it.
async fn check_creator_alive(hub: &Hub, tx: &mut Transaction, creator: &Credential) -> Result<()> {
    match creator.origin.root() {
        Root::Grant(grant) => match tx.live_grant(&creator.id, &grant.jti).await? {
            Some(_) => Ok(()),
            None => Err(problem!(InvalidToken, "error-token-revoked")),
        },
        Root::Key(_) => match tx.key(&creator.account_id, &creator.id).await? {
            Some(key) if key.status(hub.clock.now()) != KeyStatus::Revoked => Ok(()),
            _ => Err(problem!(KeyRevoked, "error-key-revoked")),
        },
    }
}

/// The webhook's events will carry only what its creator may read now.
pub async fn create(
    hub: &Hub,
    creator: &Credential,
    new: NewWebhook,
    idempotency: &Idempotency,
) -> Result<Reply> {
    webhook::check_target(&new.url, hub.config.webhooks_allow_private)?;
    if new.events.is_empty() {
        return Err(invalid!("events", "error-empty"));
    }
    let events = without_repeats(new.events);

    let (mut tx, account) = hub.begin_for_call(&creator.account_id).await?;
    check_creator_alive(hub, &mut tx, creator).await?;
    if let Some(reply) = idempotency.earlier(hub, &mut tx).await? {
        return reply;
    }
    if tx.webhooks(&account.id).await?.len() >= MAX_WEBHOOKS {
        return Err(problem!(
            InvalidRequest,
            "error-limit-webhooks",
            max = MAX_WEBHOOKS
        ));
    }

    let id = new_id("wh");
    let key = random_bytes::<SIGNING_KEY_BYTES>();
    let app_id = creator.app_id().map(str::to_owned);
    let webhook = Webhook {
        sealed_secret: hub.vault.seal(&id, &key),
        id,
        account_id: account.id,
        url: new.url.trim().to_owned(),
        events,
        status: WebhookStatus::Enabled,
        // The creator's id is that of a grant if an app acts, and otherwise that of a key.
        key_id: app_id.is_none().then(|| creator.id.to_string()),
        grant_id: app_id.is_some().then(|| creator.id.to_string()),
        app_id,
        reads_streams: creator.has(Scope::StreamsRead),
        reads_records: creator.has(Scope::ReportsRead),
        created_at: hub.clock.unique_now(),
    };
    tx.add_webhook(&webhook).await?;

    let created = CreatedWebhook {
        webhook,
        secret: webhook::display_secret(&key).expose().to_owned(),
    };
    let reply = Reply::new(true, &created);
    idempotency.commit(hub, tx, reply).await
}

/// Keeps the order in which they were first named.
fn without_repeats(events: Vec<EventType>) -> Vec<EventType> {
    let mut distinct = Vec::new();

    for event in events {
        if !distinct.contains(&event) {
            distinct.push(event);
        }
    }

    distinct
}

pub async fn get(hub: &Hub, manager: Manager<'_>, id: &str) -> Result<Webhook> {
    manager.find(&mut hub.store.read(), id).await
}

/// One page of the manager's webhooks, newest first.
pub async fn list(hub: &Hub, manager: Manager<'_>, paging: &Paging) -> Result<List<Webhook>> {
    const LIST: &str = "webhooks";
    let after = paging.after(LIST)?;

    let mut webhooks = hub.store.read().webhooks(manager.account_id).await?;
    webhooks.retain(|webhook| manager.manages(webhook));
    if let Some(after) = after {
        let last_given = (after.position, &after.id);
        webhooks.retain(|webhook| (webhook.created_at.0, &webhook.id) < last_given);
    }

    Ok(paging.page(LIST, webhooks, |webhook| {
        Cursor::new(webhook.created_at.0, &webhook.id)
    }))
}

/// One page of a webhook's deliveries, newest first.
pub async fn deliveries(
    hub: &Hub,
    manager: Manager<'_>,
    id: &str,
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

pub async fn delete(hub: &Hub, manager: Manager<'_>, id: &str) -> Result<()> {
    let (mut tx, account) = hub.begin_for_call(manager.account_id).await?;
    manager.find(&mut tx, id).await?;

    tx.delete_webhook(&account.id, id).await?;
    Ok(tx.commit().await?)
}

pub async fn disable(hub: &Hub, account_id: &str, id: &str) -> Result<()> {
    let (mut tx, _) = hub.begin_for(account_id).await?;
    Manager::owner(account_id).find(&mut tx, id).await?;

    tx.disable_webhook(account_id, id).await?;
    Ok(tx.commit().await?)
}

/// First fails what was waiting when it was disabled, so that nothing stale is sent by surprise.
pub async fn enable(hub: &Hub, account_id: &str, id: &str) -> Result<()> {
    // A transaction for each step, so that a long backlog never holds the account's lock for long.
    loop {
        let (mut tx, _) = hub.begin_for(account_id).await?;
        let webhook = Manager::owner(account_id).find(&mut tx, id).await?;
        if webhook.status == WebhookStatus::Enabled {
            return Ok(());
        }

        let some_were_waiting = tx.fail_some_waiting(id).await?;
        if !some_were_waiting {
            tx.enable_webhook(account_id, id).await?;
        }
        tx.commit().await?;
    }
}

/// Makes a delivery due now, whatever became of it before.
pub async fn resend(
    hub: &Hub,
    account_id: &str,
    webhook_id: &str,
    delivery_id: &str,
) -> Result<()> {
    let (mut tx, _) = hub.begin_for(account_id).await?;
    let webhook = Manager::owner(account_id).find(&mut tx, webhook_id).await?;
    if webhook.status == WebhookStatus::Disabled {
        return Err(problem!(Conflict, "error-webhook-disabled"));
    }

    let found = tx.resend(webhook_id, delivery_id, hub.clock.now()).await?;
    if !found {
        return Err(no_such_webhook());
    }
    tx.commit().await?;

    hub.webhooks.outbox_filled.notify_one();
    Ok(())
}

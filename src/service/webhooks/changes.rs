//! Creating and editing a webhook, and rolling its secret.

use super::{Author, CreatedWebhook, by_key};
use crate::model::access::key::MAX_OVERLAP;
use crate::model::common::ids::WebhookId;
use crate::model::common::names::check_range;
use crate::model::common::problem::Result;
use crate::model::common::secret::{Secret, random_bytes};
use crate::model::common::security_event::EventKind;
use crate::model::webhooks::changes::{SecretRoll, WebhookChanges};
use crate::model::webhooks::webhook::{
    self, EventType, Holding, MAX_WEBHOOKS, NewWebhook, Webhook, WebhookStatus,
};
use crate::service::Hub;
use crate::service::access::idempotency::{Idempotency, Reply};
use crate::service::common::reveals::Slot;
use crate::store::Transaction;

const SIGNING_KEY_BYTES: usize = 32;

pub(super) fn checked(hub: &Hub, new: NewWebhook) -> Result<NewWebhook> {
    Ok(NewWebhook {
        url: checked_url(hub, &new.url)?,
        events: checked_events(new.events)?,
    })
}

fn checked_url(hub: &Hub, url: &str) -> Result<String> {
    webhook::check_target(url, hub.config.webhooks_allow_private)?;
    Ok(url.trim().to_owned())
}

/// Without repeats, in the order in which they were first named.
fn checked_events(events: Vec<EventType>) -> Result<Vec<EventType>> {
    if events.is_empty() {
        return Err(invalid!("events", "error-empty"));
    }

    let mut distinct = Vec::new();
    for event in events {
        if !distinct.contains(&event) {
            distinct.push(event);
        }
    }
    Ok(distinct)
}

/// Returns the secret in the form that its owner is shown.
fn give_secret(hub: &Hub, webhook: &mut Webhook) -> String {
    let key = random_bytes::<SIGNING_KEY_BYTES>();
    webhook.sealed_secret = hub.vault.seal(&webhook.id, &key);

    webhook::display_secret(&key).expose().to_owned()
}

pub(super) async fn add(
    hub: &Hub,
    tx: &mut Transaction,
    author: &Author<'_>,
    new: NewWebhook,
) -> Result<CreatedWebhook> {
    let account_id = author.manager().account_id;
    if tx.webhooks(account_id).await?.len() >= MAX_WEBHOOKS {
        return Err(problem!(
            InvalidRequest,
            "error-limit-webhooks",
            max = MAX_WEBHOOKS
        ));
    }

    let mut webhook = Webhook {
        id: WebhookId::generate(),
        account_id: account_id.to_owned(),
        url: new.url,
        events: new.events,
        status: WebhookStatus::Enabled,
        sealed_secret: String::new(),
        key_id: None,
        grant_id: None,
        app_id: None,
        reads_streams: false,
        reads_records: false,
        address_number: 0,
        changed_at: None,
        enabling_key_id: None,
        failing_since: None,
        sealed_old_secret: None,
        old_secret_until: None,
        created_at: hub.clock.unique_now(),
    };
    author.take_over(&mut webhook);
    let secret = give_secret(hub, &mut webhook);

    tx.add_webhook(&webhook).await?;
    author.hold(tx, &webhook.id, Holding::Address).await?;
    author.hold(tx, &webhook.id, Holding::Secret).await?;
    author
        .record(hub, tx, EventKind::WebhookCreated, &webhook.label())
        .await?;

    Ok(CreatedWebhook { webhook, secret })
}

/// For the dashboard. Returns its id and its secret.
pub async fn create(
    hub: &Hub,
    author: &Author<'_>,
    new: NewWebhook,
) -> Result<(WebhookId, Secret)> {
    let new = checked(hub, new)?;

    let mut tx = author.begin(hub).await?;
    let created = add(hub, &mut tx, author, new).await?;
    tx.commit().await?;

    Ok((created.webhook.id, created.secret.into()))
}

/// Whoever changes its address or its events becomes its creator.
pub async fn update(
    hub: &Hub,
    author: &Author<'_>,
    id: &WebhookId,
    changes: WebhookChanges,
) -> Result<Webhook> {
    let url = changes.url.map(|url| checked_url(hub, &url)).transpose()?;
    let events = changes.events.map(checked_events).transpose()?;

    // A transaction for each step, so that a long backlog never holds the account's lock for long.
    let (mut tx, mut webhook) = loop {
        let mut tx = author.begin(hub).await?;
        let webhook = author.manager().find(&mut tx, id).await?;

        // Nothing stale is sent by surprise.
        if !is_enabling(&webhook, changes.status) || !tx.fail_some_waiting(id).await? {
            break (tx, webhook);
        }
        tx.commit().await?;
    };

    if changes.status == Some(WebhookStatus::Paused) && webhook.status != WebhookStatus::Paused {
        return Err(invalid!("status", "error-webhook-pausing"));
    }

    let new_url = url.filter(|url| *url != webhook.url);
    let new_events = events.filter(|events| !are_same(events, &webhook.events));
    let has_moved = new_url.is_some();
    let is_edited = has_moved || new_events.is_some();
    let is_kept =
        webhook.status == WebhookStatus::Paused && changes.status == Some(WebhookStatus::Enabled);
    let is_enabled = is_kept || is_enabling(&webhook, changes.status);
    let earlier_label = webhook.label();

    if is_kept && !has_moved {
        author.check_may_release(&webhook)?;
    }
    if is_edited {
        author.take_over(&mut webhook);
        webhook.changed_at = Some(hub.clock.unique_now());
        webhook.enabling_key_id = None;
    } else if is_enabled {
        hold_to_enabler(author, &mut webhook);
    }

    // Whoever keeps a paused webhook has looked at its address, and answers for it from now on.
    if has_moved || is_kept {
        tx.delete_webhook_holders(id, Holding::Address).await?;
    }
    if is_edited || is_enabled {
        author.hold(&mut tx, id, Holding::Address).await?;
    }

    if let Some(url) = new_url {
        webhook.url = url;
        webhook.address_number += 1;
    }
    if let Some(events) = new_events {
        webhook.events = events;
    }
    tx.save_webhook(&webhook).await?;

    if has_moved {
        let detail = format!("{earlier_label} → {}", webhook.label());
        author
            .record(hub, &mut tx, EventKind::WebhookRedirected, &detail)
            .await?;
    } else if is_edited {
        author
            .record(hub, &mut tx, EventKind::WebhookUpdated, &earlier_label)
            .await?;
    }
    if let Some(status) = changes.status {
        by_key::set_status(hub, &mut tx, &author.actor, &webhook, status).await?;
    }
    tx.commit().await?;
    hub.webhooks.outbox_filled.notify_one();

    if has_moved {
        give_up_misaddressed(hub, &webhook).await?;
    }
    webhook.status = changes.status.unwrap_or(webhook.status);
    Ok(webhook)
}

fn is_enabling(webhook: &Webhook, asked: Option<WebhookStatus>) -> bool {
    webhook.status == WebhookStatus::Disabled
        && asked.is_some_and(|asked| asked != WebhookStatus::Disabled)
}

fn are_same(some: &[EventType], others: &[EventType]) -> bool {
    some.len() == others.len() && some.iter().all(|event| others.contains(event))
}

/// A revocation may have disabled it. So it comes back with no more than both its creator and this
/// author could read, and ends with either.
fn hold_to_enabler(author: &Author<'_>, webhook: &mut Webhook) {
    let mut as_theirs = webhook.clone();
    author.take_over(&mut as_theirs);

    webhook.reads_streams &= as_theirs.reads_streams;
    webhook.reads_records &= as_theirs.reads_records;
    webhook.enabling_key_id = as_theirs.key_id;
}

/// The sender would refuse them too, but they should not look as if they were waiting.
async fn give_up_misaddressed(hub: &Hub, webhook: &Webhook) -> Result<()> {
    let mut some_were_waiting = true;
    while some_were_waiting {
        let mut tx = hub.store.begin().await?;
        some_were_waiting = tx
            .fail_some_misaddressed(&webhook.id, webhook.address_number)
            .await?;
        tx.commit().await?;
    }

    Ok(())
}

/// During the overlap, deliveries are signed with both secrets. One from an earlier overlap ends at once.
async fn replace_secret(
    hub: &Hub,
    tx: &mut Transaction,
    author: &Author<'_>,
    id: &WebhookId,
    roll: &SecretRoll,
) -> Result<CreatedWebhook> {
    let overlap = check_range("overlap", roll.overlap, 0, MAX_OVERLAP)?;
    let mut webhook = author.manager().find(tx, id).await?;

    tx.use_reserve();
    let has_overlap = overlap > 0;
    webhook.sealed_old_secret = has_overlap.then(|| webhook.sealed_secret.clone());
    webhook.old_secret_until = has_overlap.then(|| hub.clock.now().plus(overlap));
    let secret = give_secret(hub, &mut webhook);

    tx.save_webhook(&webhook).await?;
    match webhook.old_secret_until {
        Some(until) => tx.retire_webhook_secret(id, until).await?,
        None => tx.delete_webhook_holders(id, Holding::Secret).await?,
    }
    author.hold(tx, id, Holding::Secret).await?;
    author
        .record(hub, tx, EventKind::WebhookSecretRolled, &webhook.label())
        .await?;

    Ok(CreatedWebhook { webhook, secret })
}

pub async fn roll_secret(
    hub: &Hub,
    author: &Author<'_>,
    id: &WebhookId,
    roll: &SecretRoll,
    idempotency: &Idempotency,
) -> Result<Reply> {
    let mut tx = author.begin(hub).await?;
    if let Some(reply) = idempotency.earlier(hub, &mut tx).await? {
        return reply;
    }

    let rolled = replace_secret(hub, &mut tx, author, id, roll).await?;
    idempotency
        .commit(hub, tx, Reply::new(false, &rolled))
        .await
}

/// Rolls the secret for the dashboard, where the new secret waits in the slot.
pub async fn roll_secret_into(
    hub: &Hub,
    author: &Author<'_>,
    id: &WebhookId,
    roll: &SecretRoll,
    slot: Slot<'_>,
) -> Result<()> {
    let mut tx = author.begin(hub).await?;
    let rolled = replace_secret(hub, &mut tx, author, id, roll).await?;
    slot.keep_within(hub, &mut tx, &rolled.secret.into())
        .await?;

    Ok(tx.commit().await?)
}

pub async fn end_overlap(hub: &Hub, author: &Author<'_>, id: &WebhookId) -> Result<()> {
    let mut tx = author.begin(hub).await?;
    let mut webhook = author.manager().find(&mut tx, id).await?;

    tx.use_reserve();
    webhook.sealed_old_secret = None;
    webhook.old_secret_until = None;
    tx.save_webhook(&webhook).await?;
    tx.delete_old_secrets_holders(id).await?;
    author
        .record(hub, &mut tx, EventKind::WebhookUpdated, &webhook.label())
        .await?;

    Ok(tx.commit().await?)
}

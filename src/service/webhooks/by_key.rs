//! The webhooks that keys made or hold, for when those keys end.

use std::collections::HashSet;

use crate::model::access::key::Key;
use crate::model::common::ids::KeyId;
use crate::model::common::problem::Result;
use crate::model::common::security_event::EventKind;
use crate::model::common::time::Time;
use crate::model::identity::actor::Actor;
use crate::model::webhooks::webhook::{Webhook, WebhookStatus};
use crate::service::Hub;
use crate::service::common::security_log;
use crate::store::{Reader, Transaction};

/// The webhooks that are not disabled, and that the key or its predecessors made, enabled or redirected, or whose
/// secret they were given.
pub async fn at_risk(hub: &Hub, reader: &mut Reader, key: &Key) -> Result<Vec<Webhook>> {
    let makers = makers(reader, key).await?;

    let mut found = Vec::new();
    for webhook in reader.webhooks(&key.account_id).await? {
        if webhook.status == WebhookStatus::Disabled {
            continue;
        }

        let mut key_ids = reader.keys_holding(&webhook.id, hub.clock.now()).await?;
        key_ids.extend(
            [webhook.key_id.clone(), webhook.enabling_key_id.clone()]
                .into_iter()
                .flatten(),
        );

        for id in key_ids {
            let is_its = if key.kind.is_standard() {
                let holder = reader.key(&key.account_id, &id).await?;
                holder.is_some_and(|holder| {
                    holder.kind == key.kind && holder.created_at <= key.created_at
                })
            } else {
                makers.contains(&id)
            };

            if is_its {
                found.push(webhook);
                break;
            }
        }
    }

    Ok(found)
}

/// The key, and the restricted keys that it replaced, which may have made webhooks during their overlap.
async fn makers(reader: &mut Reader, key: &Key) -> Result<HashSet<KeyId>> {
    let mut ids = HashSet::from([key.id.clone()]);
    ids.extend(reader.ids_replaced_by(key).await?);
    Ok(ids)
}

/// Disables the webhooks that the key and those that it replaced enabled or created, and pauses the others that they
/// hold. With `since`, those that they created or changed earlier are only paused too.
pub async fn end_with(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    key: &Key,
    since: Option<Time>,
) -> Result<()> {
    let makers = makers(tx, key).await?;

    for webhook in tx.webhooks(&key.account_id).await? {
        let is_its = |id: &Option<KeyId>| id.as_ref().is_some_and(|id| makers.contains(id));
        let is_recent = since.is_none_or(|since| webhook.creator_since() >= since);

        if (is_its(&webhook.key_id) && is_recent) || is_its(&webhook.enabling_key_id) {
            set_status(hub, tx, actor, &webhook, WebhookStatus::Disabled).await?;
        }
    }

    for webhook in at_risk(hub, tx, key).await? {
        set_status(hub, tx, actor, &webhook, WebhookStatus::Paused).await?;
    }
    Ok(())
}

/// The caller holds the account's lock.
pub async fn set_status(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    webhook: &Webhook,
    status: WebhookStatus,
) -> Result<()> {
    if webhook.status == status {
        return Ok(());
    }

    let kind = match status {
        WebhookStatus::Enabled => EventKind::WebhookEnabled,
        WebhookStatus::Disabled => EventKind::WebhookDisabled,
        WebhookStatus::Paused => EventKind::WebhookPaused,
    };
    if status != WebhookStatus::Enabled {
        tx.use_reserve();
    }
    tx.set_webhook_status(webhook, status).await?;
    security_log::record(hub, tx, actor, &webhook.account_id, kind, &webhook.label()).await
}

//! The webhooks that keys created, for when those keys end.

use std::collections::HashSet;

use crate::model::access::key::{Key, KeyKind};
use crate::model::common::problem::Result;
use crate::model::common::time::Time;
use crate::model::webhooks::webhook::{Webhook, WebhookStatus};
use crate::store::{Reader, Transaction};

/// The enabled webhooks that the key or its predecessors created.
pub async fn at_risk(reader: &mut Reader, key: &Key) -> Result<Vec<Webhook>> {
    let makers = makers(reader, key).await?;

    let mut found = Vec::new();
    for webhook in reader.webhooks(&key.account_id).await? {
        if webhook.status == WebhookStatus::Enabled
            && let Some(key_id) = &webhook.key_id
            && let Some(maker) = reader.key(&key.account_id, key_id).await?
            && maker.kind == key.kind
            && (key.kind != KeyKind::Restricted || makers.contains(key_id))
        {
            found.push(webhook);
        }
    }

    Ok(found)
}

/// The key, and the restricted keys that it replaced, which may have made webhooks during their overlap.
async fn makers(reader: &mut Reader, key: &Key) -> Result<HashSet<String>> {
    let mut ids = HashSet::from([key.id.clone()]);
    ids.extend(reader.ids_replaced_by(key).await?);
    Ok(ids)
}

/// Disables the webhooks that the key and those that it replaced created, or only those created or changed from `since` on.
pub async fn disable_made_by(tx: &mut Transaction, key: &Key, since: Option<Time>) -> Result<()> {
    let makers = makers(tx, key).await?;

    for record in tx.webhook_records(&key.account_id).await? {
        let webhook = &record.webhook;
        let is_its = webhook
            .key_id
            .as_ref()
            .is_some_and(|id| makers.contains(id));

        if is_its && since.is_none_or(|since| record.creator_since() >= since) {
            tx.disable_webhook(&key.account_id, &webhook.id).await?;
        }
    }

    Ok(())
}

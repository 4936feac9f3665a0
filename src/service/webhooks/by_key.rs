//! The webhooks that keys created, for when those keys end.

use std::collections::HashSet;

use crate::model::access::key::{Key, KeyKind};
use crate::model::common::problem::Result;
use crate::model::common::time::Time;
use crate::model::webhooks::webhook::{Webhook, WebhookStatus};
use crate::store::{Reader, Transaction};

/// The enabled webhooks that the key or its predecessors created or enabled.
pub async fn at_risk(reader: &mut Reader, key: &Key) -> Result<Vec<Webhook>> {
    let makers = makers(reader, key).await?;

    let mut found = Vec::new();
    for record in reader.webhook_records(&key.account_id).await? {
        if record.webhook.status == WebhookStatus::Disabled {
            continue;
        }

        for key_id in [&record.webhook.key_id, &record.enabling_key_id]
            .into_iter()
            .flatten()
        {
            if let Some(maker) = reader.key(&key.account_id, key_id).await?
                && maker.kind == key.kind
                && (key.kind != KeyKind::Restricted || makers.contains(key_id))
            {
                found.push(record.webhook.clone());
                break;
            }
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

/// Disables the webhooks that the key and those that it replaced enabled or created.
/// With `since`, those that they created or changed earlier are spared.
pub async fn disable_made_by(tx: &mut Transaction, key: &Key, since: Option<Time>) -> Result<()> {
    let makers = makers(tx, key).await?;

    for record in tx.webhook_records(&key.account_id).await? {
        let webhook = &record.webhook;
        let is_its = |id: &Option<String>| id.as_ref().is_some_and(|id| makers.contains(id));
        let is_recent = since.is_none_or(|since| record.creator_since() >= since);

        if (is_its(&webhook.key_id) && is_recent) || is_its(&record.enabling_key_id) {
            tx.disable_webhook(&key.account_id, &webhook.id).await?;
        }
    }

    Ok(())
}

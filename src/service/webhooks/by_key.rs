//! The webhooks that keys created, for when those keys end.

use crate::model::access::key::{Key, KeyKind};
use crate::model::common::problem::Result;
use crate::model::common::time::Time;
use crate::model::webhooks::webhook::{Webhook, WebhookStatus};
use crate::store::{Reader, Transaction};

/// The enabled webhooks that any of the account's keys of this kind created.
pub async fn made_by_kind(
    reader: &mut Reader,
    account_id: &str,
    kind: KeyKind,
) -> Result<Vec<Webhook>> {
    let mut found = Vec::new();

    for webhook in reader.webhooks(account_id).await? {
        if webhook.status == WebhookStatus::Enabled
            && let Some(key_id) = &webhook.key_id
            && let Some(key) = reader.key(account_id, key_id).await?
            && key.kind == kind
        {
            found.push(webhook);
        }
    }

    Ok(found)
}

/// Disables the webhooks that the key created, or only those that it created from `since` on.
pub async fn disable_made_by(tx: &mut Transaction, key: &Key, since: Option<Time>) -> Result<()> {
    for webhook in tx.webhooks(&key.account_id).await? {
        let is_its = webhook.key_id.as_ref() == Some(&key.id);

        if is_its && since.is_none_or(|since| webhook.created_at >= since) {
            tx.disable_webhook(&key.account_id, &webhook.id).await?;
        }
    }

    Ok(())
}

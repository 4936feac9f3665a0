//! All that is stored of a webhook, and the changes that it takes.

use schemars::JsonSchema;
use serde::Deserialize;

use super::webhook::{EventType, Webhook, WebhookStatus};
use crate::model::common::ids::KeyId;
use crate::model::common::time::Time;

/// A delivery's `error` once it can no longer be sent.
pub const ADDRESS_CHANGED: &str = "address_changed";

#[derive(Clone)]
pub struct WebhookRecord {
    pub webhook: Webhook,
    /// How often its address has changed. A delivery goes only to the one that it was queued for.
    pub address_number: i64,
    /// When its present creator took it over from another.
    pub changed_at: Option<Time>,
    /// The key that last enabled it. It ends with that one as with its creator.
    pub enabling_key_id: Option<KeyId>,
    /// Since when every attempt has failed.
    pub failing_since: Option<Time>,
    pub sealed_old_secret: Option<String>,
    pub old_secret_until: Option<Time>,
}

impl WebhookRecord {
    pub fn creator_since(&self) -> Time {
        self.changed_at.unwrap_or(self.webhook.created_at)
    }

    /// When the overlap ends, if one is running.
    pub fn overlap_end(&self, now: Time) -> Option<Time> {
        self.old_secret_until.filter(|until| now < *until)
    }

    /// The present secret, and the old one during an overlap.
    pub fn sealed_secrets(&self, now: Time) -> impl Iterator<Item = &String> {
        let old = self.overlap_end(now).and(self.sealed_old_secret.as_ref());
        [Some(&self.webhook.sealed_secret), old]
            .into_iter()
            .flatten()
    }
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct WebhookChanges {
    #[schemars(length(max = 2000))]
    pub url: Option<String>,
    #[schemars(length(min = 1))]
    pub events: Option<Vec<EventType>>,
    pub status: Option<WebhookStatus>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct SecretRoll {
    #[serde(default)]
    #[schemars(range(min = 0, max = 604_800))]
    pub overlap: i64,
}

/// What a webhook can listen for.
pub fn subscribable_events() -> impl Iterator<Item = EventType> {
    EventType::ALL
        .iter()
        .copied()
        .filter(|event| *event != EventType::WebhookTest)
}

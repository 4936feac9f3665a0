//! The changes that a webhook takes.

use schemars::JsonSchema;
use serde::Deserialize;

use super::webhook::{EventType, WebhookStatus};

/// A delivery's `error` once it can no longer be sent.
pub const ADDRESS_CHANGED: &str = "address_changed";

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

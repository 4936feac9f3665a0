//! Webhooks: their targets, signatures and retry schedule.

use aws_lc_rs::hmac;
use data_encoding::BASE64;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use url::Url;

use crate::model::common::ids::{AccountId, AppId, GrantId, KeyId, WebhookId};
use crate::model::common::names::check_length;
use crate::model::common::network::has_public_host;
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::common::time::{HOUR, MINUTE, Time};
use crate::model::named_enum;

pub const MAX_WEBHOOKS: usize = 50;
pub const MAX_RECORDS_PER_EVENT: usize = 1000;
const MAX_URL_LENGTH: usize = 2000;

/// Seconds between attempts: about three days in all.
const RETRY_DELAYS: [i64; 11] = [
    5,
    30,
    2 * MINUTE,
    10 * MINUTE,
    30 * MINUTE,
    2 * HOUR,
    5 * HOUR,
    10 * HOUR,
    14 * HOUR,
    18 * HOUR,
    22 * HOUR,
];

named_enum!(EventType {
    RecordPublished = "record.published",
    RecordUpdated = "record.updated",
    StreamCreated = "stream.created",
    StreamUpdated = "stream.updated",
    StreamDeleted = "stream.deleted",
    RecordDeleted = "record.deleted",
    // Sent on request, so nobody subscribes to it.
    #[serde(skip_deserializing)]
    #[schemars(skip)]
    WebhookTest = "webhook.test",
});

// A paused webhook's events are queued, and wait until somebody enables it.
named_enum!(WebhookStatus { Enabled = "enabled", Disabled = "disabled", Paused = "paused" });
named_enum!(
    /// What somebody has of a webhook.
    Holding { Address = "address", Secret = "secret" }
);
named_enum!(DeliveryStatus { Pending = "pending", Delivered = "delivered", Failed = "failed" });

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Webhook {
    pub id: WebhookId,
    #[serde(skip)]
    pub account_id: AccountId,
    pub url: String,
    pub events: Vec<EventType>,
    pub status: WebhookStatus,
    #[serde(skip)]
    pub sealed_secret: String,
    /// What created it: a key, or an app's grant.
    #[serde(skip)]
    pub key_id: Option<KeyId>,
    #[serde(skip)]
    pub grant_id: Option<GrantId>,
    #[serde(skip)]
    pub app_id: Option<AppId>,
    /// What its creator could read, which is all that its events may carry.
    #[serde(skip)]
    pub reads_streams: bool,
    #[serde(skip)]
    pub reads_records: bool,
    /// How often its address has changed. A delivery goes only to the one that it was queued for.
    #[serde(skip)]
    pub address_number: i64,
    /// When its present creator took it over from another.
    #[serde(skip)]
    pub changed_at: Option<Time>,
    /// The key that last enabled it. It ends with that one as with its creator.
    #[serde(skip)]
    pub enabling_key_id: Option<KeyId>,
    /// Since when every attempt has failed.
    #[serde(skip)]
    pub failing_since: Option<Time>,
    #[serde(skip)]
    pub sealed_old_secret: Option<String>,
    #[serde(skip)]
    pub old_secret_until: Option<Time>,
    pub created_at: Time,
}

impl Webhook {
    pub fn creator_since(&self) -> Time {
        self.changed_at.unwrap_or(self.created_at)
    }

    /// When the overlap ends, if one is running.
    pub fn overlap_end(&self, now: Time) -> Option<Time> {
        self.old_secret_until.filter(|until| now < *until)
    }

    /// The present secret, and the old one during an overlap.
    pub fn sealed_secrets(&self, now: Time) -> impl Iterator<Item = &String> {
        let old = self.overlap_end(now).and(self.sealed_old_secret.as_ref());
        [Some(&self.sealed_secret), old].into_iter().flatten()
    }

    /// For the security log, which a viewer reads. The rest of an address is often a secret.
    pub fn label(&self) -> String {
        let url = Url::parse(&self.url).ok();
        let host = url.as_ref().and_then(Url::host_str).unwrap_or_default();

        format!("{} {host}", self.id)
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct NewWebhook {
    /// A public https address.
    #[schemars(
        length(max = 2000),
        regex(pattern = r"^https?://[^\s/?#@]+([/?]\S*)?$"),
        example = &"https://hooks.example.com/meters"
    )]
    pub url: String,
    #[schemars(length(min = 1))]
    pub events: Vec<EventType>,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Delivery {
    /// Sent as `webhook-id`, the same in every attempt.
    pub id: String,
    #[serde(rename = "webhook")]
    pub webhook_id: WebhookId,
    #[serde(rename = "type")]
    #[schemars(schema_with = "any_event")]
    pub event: EventType,
    pub status: DeliveryStatus,
    pub attempts: i64,
    /// The receiver's HTTP status in the last attempt.
    pub response_status: Option<i64>,
    /// Why the last attempt got no answer: `timeout`, `connection_failed` or `target_not_allowed`.
    /// It is `address_changed` if the delivery was given up for that reason.
    pub error: Option<String>,
    pub created_at: Time,
    pub last_attempt_at: Option<Time>,
    pub next_attempt_at: Option<Time>,
}

fn any_event(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
    schemars::json_schema!({ "type": "string", "enum": EventType::ALL })
}

/// Refuses what is plainly not public. A name is checked again, by its addresses, each time it is
/// dialled.
pub fn check_target(text: &str, allow_private: bool) -> Result<Url> {
    check_length("url", text, MAX_URL_LENGTH)?;

    let malformed = || invalid!("url", "error-webhook-url");
    let url = Url::parse(text).map_err(|_| malformed())?;
    if !matches!(url.scheme(), "http" | "https") || text.contains(char::is_control) {
        return Err(malformed());
    }
    if !url.username().is_empty() || url.password().is_some() {
        return Err(invalid!("url", "error-webhook-userinfo"));
    }

    let is_public_https = url.scheme() == "https" && has_public_host(&url);
    if !is_public_https && !allow_private {
        return Err(invalid!("url", "error-webhook-not-public"));
    }

    Ok(url)
}

/// The signing key in the form that Standard Webhooks libraries take.
pub fn display_secret(key: &[u8]) -> Secret {
    format!("whsec_{}", BASE64.encode(key)).into()
}

/// The `webhook-signature` header of the Standard Webhooks specification.
pub fn signature(key: &[u8], id: &str, timestamp: i64, body: &str) -> String {
    let key = hmac::Key::new(hmac::HMAC_SHA256, key);
    let mut context = hmac::Context::with_key(&key);
    context.update(format!("{id}.{timestamp}.").as_bytes());
    context.update(body.as_bytes());
    let tag = context.sign();

    format!("v1,{}", BASE64.encode(tag.as_ref()))
}

/// When to try again after this many attempts, give or take a tenth so that retries do not arrive
/// in step. `None` once the schedule is used up.
pub fn next_attempt(attempts: i64, now: Time) -> Option<Time> {
    let retries_made = usize::try_from(attempts - 1).ok()?;
    let delay_seconds = *RETRY_DELAYS.get(retries_made)?;

    let delay_micros = Time::from_seconds(delay_seconds).0;
    let max_jitter = delay_micros / 10;
    let jitter = fastrand::i64(-max_jitter..=max_jitter);

    Some(Time(now.0 + delay_micros + jitter))
}

//! Customers' keys.

use schemars::JsonSchema;
use serde::Deserialize;

use super::guard::{Operator, Reading, Writing};
use crate::http::rest::extract::{Body, Id, IdempotencyKey, PageQuery, Query};
use crate::http::rest::reply::{Created, Deleted, Json, Updated};
use crate::model::access::key_import::{ImportResult, files};
use crate::model::common::cursor::List;
use crate::model::common::ids::{AccountId, KeyId};
use crate::model::common::json::{Document, present, whole_number};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::Time;
use crate::runtime::bulk::blocking;
use crate::service::access::key_settings::{Expiry, KeySettings, RateLimit};
use crate::service::access::keys;
use crate::service::identity::accounts;
use crate::service::key_revocation::{self, OldWebhooks, Roll};
use crate::service::views::KeyView;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct NewKey {
    name: String,
    /// The account must hold them all.
    scopes: Vec<String>,
    #[schemars(with = "Option<Time>")]
    expires_at: Option<String>,
    /// Addresses or CIDRs. With none, all are allowed.
    allowed_ips: Option<Vec<String>>,
    /// Requests a second on each node. By default `RATE_LIMIT`.
    rate_limit: Option<i64>,
}

/// What is left out stays as it is.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[expect(clippy::option_option, reason = "left out keeps it, null clears it")]
pub struct KeyChanges {
    #[serde(default, deserialize_with = "present")]
    #[schemars(with = "String", skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    #[serde(default, deserialize_with = "present")]
    #[schemars(with = "Vec<String>", skip_serializing_if = "Option::is_none")]
    scopes: Option<Vec<String>>,
    /// `null` is never.
    #[serde(default, deserialize_with = "present")]
    #[schemars(with = "Option<Time>", skip_serializing_if = "Option::is_none")]
    expires_at: Option<Option<String>>,
    #[serde(default, deserialize_with = "present")]
    #[schemars(with = "Vec<String>", skip_serializing_if = "Option::is_none")]
    allowed_ips: Option<Vec<String>>,
    /// `null` is `RATE_LIMIT`.
    #[serde(default, deserialize_with = "present")]
    #[schemars(skip_serializing_if = "Option::is_none")]
    rate_limit: Option<Option<i64>>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct KeyRoll {
    /// Seconds for which the old key goes on working, up to 7 days. None by default.
    #[serde(deserialize_with = "whole_number")]
    overlap: Option<i64>,
    /// Let the webhooks that it holds go on sending. Without an overlap they are otherwise paused.
    keep_webhooks: bool,
    /// Disable those webhooks instead, so that nothing more is queued for them.
    disable_webhooks: bool,
}

impl NewKey {
    fn settings(self) -> Result<KeySettings> {
        Ok(KeySettings {
            name: Some(self.name),
            scopes: Some(self.scopes),
            expiry: Some(expiry(self.expires_at)?),
            allowed_ips: self.allowed_ips,
            rate_limit: Some(self.rate_limit.into()),
        })
    }
}

impl KeyChanges {
    fn settings(self) -> Result<KeySettings> {
        Ok(KeySettings {
            name: self.name,
            scopes: self.scopes,
            expiry: self.expires_at.map(expiry).transpose()?,
            allowed_ips: self.allowed_ips,
            rate_limit: self.rate_limit.map(RateLimit::from),
        })
    }
}

fn expiry(expires_at: Option<String>) -> Result<Expiry> {
    let Some(text) = expires_at else {
        return Ok(Expiry::Never);
    };
    Time::parse(&text)
        .map(Expiry::At)
        .ok_or_else(|| invalid!("expires_at", "error-time"))
}

/// The services name a field as the dashboard and the command line do.
fn with_own_field_names(problem: Problem) -> Problem {
    match problem.param.as_deref() {
        Some("scope") => problem.at("scopes"),
        Some("allow_ip") => problem.at("allowed_ips"),
        _ => problem,
    }
}

pub async fn create(
    operator: Operator<Writing>,
    Id(account_id): Id<AccountId>,
    key: IdempotencyKey,
    body: Body<NewKey>,
) -> Result<Created<KeyView>> {
    let call = operator.call(&key, &body.bytes)?;
    let settings = body.parse::<NewKey>()?.settings()?;

    let reply = call.create_key(&account_id, &settings).await;
    Ok(reply.map_err(with_own_field_names)?.into())
}

pub async fn list(
    operator: Operator<Reading>,
    Id(account_id): Id<AccountId>,
    Query(page): Query<PageQuery>,
) -> Result<Json<List<KeyView>>> {
    accounts::find(&operator.hub, &account_id).await?;

    let keys = keys::page(&operator.hub, &account_id, &page.paging()?).await?;
    Ok(Json(keys.map(KeyView::new)))
}

pub async fn get(operator: Operator<Reading>, Id(id): Id<KeyId>) -> Result<Json<KeyView>> {
    Ok(Json(KeyView::new(keys::by_id(&operator.hub, &id).await?)))
}

pub async fn update(
    operator: Operator<Writing>,
    Id(id): Id<KeyId>,
    body: Body<KeyChanges>,
) -> Result<Json<KeyView>> {
    let hub = &operator.hub;
    let settings = body.parse::<KeyChanges>()?.settings()?;
    let account_id = keys::account_of(hub, &id).await?;

    key_revocation::edit(hub, &operator.actor, &account_id, &id, &settings)
        .await
        .map_err(with_own_field_names)?;
    Ok(Json(KeyView::new(keys::by_id(hub, &id).await?)))
}

pub async fn revoke(operator: Operator<Writing>, Id(id): Id<KeyId>) -> Result<Deleted> {
    let account_id = keys::account_of(&operator.hub, &id).await?;

    key_revocation::revoke(&operator.hub, &operator.actor, &account_id, &id).await?;
    Ok(Deleted)
}

pub async fn roll(
    operator: Operator<Writing>,
    Id(id): Id<KeyId>,
    key: IdempotencyKey,
    body: Body<KeyRoll>,
) -> Result<Updated<KeyView>> {
    let call = operator.call(&key, &body.bytes)?;
    let how = if body.bytes.is_empty() {
        KeyRoll::default()
    } else {
        body.parse()?
    };

    let old = keys::by_id(&operator.hub, &id).await?.key;
    let roll = Roll {
        kind: old.kind,
        overlap: how.overlap.unwrap_or(0),
        replaces: Some(&id),
        webhooks: OldWebhooks::asked(how.keep_webhooks, how.disable_webhooks)?,
        reveal: None,
    };

    Ok(call.roll_key(&old.account_id, roll).await?.into())
}

/// A key that another system issued. Give `key` or `sha256`.
#[derive(JsonSchema)]
#[expect(
    dead_code,
    reason = "it only describes what the import's own reader takes"
)]
pub struct ImportedKey {
    /// The account, which is created if it is new.
    external_id: String,
    /// The account is granted them too.
    scopes: Vec<String>,
    /// The key's text, of at least 16 characters.
    key: Option<String>,
    /// The SHA-256 of that text, in hex or base64.
    sha256: Option<String>,
    name: Option<String>,
    /// For an account that is created.
    account_name: Option<String>,
    expires_at: Option<Time>,
}

pub async fn import(
    operator: Operator<Writing>,
    key: IdempotencyKey,
    body: Body<Vec<ImportedKey>>,
) -> Result<Updated<ImportResult>> {
    let call = operator.call(&key, &body.bytes)?;
    let hub = operator.hub.clone();
    let bytes = body.bytes.clone();

    let import = blocking(move || {
        let document = Document::new(&bytes)?;
        if !document.is_array() {
            return Err(problem!(InvalidRequest, "error-import-not-array"));
        }

        files::from_objects(&hub.config.catalog, &document.objects()?)
    });
    Ok(call.import_keys(import.await?).await?.into())
}

//! Creating, rolling, restricting and revoking API keys.

use super::revocation;
use crate::model::access::key::{
    Key, KeyKind, KeyStatus, MAX_OVERLAP, MAX_RATE_LIMIT, MAX_RESTRICTED_KEYS,
};
use crate::model::access::revocation::Subject;
use crate::model::billing::usage::Activity;
use crate::model::common::cursor::{Cursor, List, Paging};
use crate::model::common::names::{check_name, check_range};
use crate::model::common::network::{parse_network, parse_origin};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::Secret;
use crate::model::common::security_event::{EventKind, Source};
use crate::model::common::time::{DAY, Time};
use crate::model::webhooks::webhook::{Webhook, WebhookStatus};
use crate::service::Hub;
use crate::service::billing::flush;
use crate::service::common::reveals::Slot;
use crate::service::common::security_log;
use crate::store::{Reader, Transaction};

const MAX_LIST_ENTRIES: usize = 100;
const MAX_LIFETIME: i64 = 100 * 365 * DAY;

pub struct Roll<'a> {
    pub kind: KeyKind,
    /// Seconds for which the old key goes on working.
    pub overlap: i64,
    /// The key that the person was looking at. If it has been rolled since, nothing happens.
    pub replaces: Option<&'a str>,
    pub disable_webhooks: bool,
    pub reveal: Option<Slot<'a>>,
}

pub struct Rolled {
    pub key: Key,
    pub secret: Secret,
    /// Those that earlier keys of this kind had created and that were enabled.
    pub webhooks: Vec<Webhook>,
}

/// No earlier key outlives the overlap asked for now, so a roll without one also ends an overlap under way.
pub async fn roll(hub: &Hub, source: Source, account_id: &str, roll: Roll<'_>) -> Result<Rolled> {
    check_range("overlap", roll.overlap, 0, MAX_OVERLAP)?;
    let (mut tx, _) = hub.begin_for(account_id).await?;
    let mut old_keys = tx.unrevoked_keys(account_id, roll.kind).await?;
    let current = old_keys
        .iter()
        .find(|key| key.retires_at.is_none())
        .filter(|_| roll.kind != KeyKind::Restricted);
    let Some(current) = current
        .filter(|key| roll.replaces.is_none_or(|id| id == key.id))
        .cloned()
    else {
        drop(tx);
        revocation::outwait_caches().await;
        return Err(problem!(Conflict, "error-already-rolled"));
    };
    let now = hub.clock.unique_now();
    for old in &mut old_keys {
        if roll.overlap == 0 || old.status(now) == KeyStatus::Revoked {
            old.revoked_at = old.retires_at.filter(|time| *time <= now).or(Some(now));
        } else {
            old.retires_at = old
                .retires_at
                .into_iter()
                .chain([now.plus(roll.overlap)])
                .min();
        }
        tx.save(old).await?;
    }
    let (mut key, secret) = Key::generate(account_id, roll.kind, now);
    key.allowed_origins.clone_from(&current.allowed_origins);
    tx.add(&key).await?;
    if let Some(slot) = roll.reveal {
        slot.keep_within(hub, &mut tx, &secret).await?;
    }
    let webhooks = webhooks_of_kind(&mut tx, account_id, roll.kind).await?;
    for webhook in webhooks.iter().filter(|_| roll.disable_webhooks) {
        tx.disable_webhook(account_id, &webhook.id).await?;
    }
    security_log::record(
        hub,
        &mut tx,
        source,
        account_id,
        EventKind::KeyRolled,
        &format!("{} → {}", current.hint(), key.hint()),
    )
    .await?;
    revocation::commit(
        tx,
        &old_keys
            .iter()
            .map(|key| Subject::Key(&key.id))
            .collect::<Vec<_>>(),
    )
    .await?;
    Ok(Rolled {
        key,
        secret,
        webhooks,
    })
}

async fn webhooks_of_kind(
    reader: &mut Reader,
    account_id: &str,
    kind: KeyKind,
) -> Result<Vec<Webhook>> {
    let mut found = Vec::new();
    for webhook in reader.webhooks(account_id).await? {
        if let Some(key_id) = webhook
            .key_id
            .as_deref()
            .filter(|_| webhook.status == WebhookStatus::Enabled)
            && reader
                .key(account_id, key_id)
                .await?
                .is_some_and(|key| key.kind == kind)
        {
            found.push(webhook);
        }
    }
    Ok(found)
}

/// What a roll would offer to disable.
pub async fn webhooks_at_risk(hub: &Hub, key: &Key) -> Result<Vec<Webhook>> {
    webhooks_of_kind(&mut hub.store.read(), &key.account_id, key.kind).await
}

pub struct NewKey {
    pub name: String,
    pub scopes: Vec<String>,
    pub expires_in: Option<i64>,
    pub allowed_ips: Vec<String>,
    pub rate_limit: Option<i64>,
}

fn parse_list<T>(
    param: &str,
    entries: &[String],
    parse: impl Fn(&str) -> Result<T>,
) -> Result<Vec<T>> {
    if entries.len() > MAX_LIST_ENTRIES {
        return Err(invalid!(param, "error-too-many", max = MAX_LIST_ENTRIES));
    }
    entries
        .iter()
        .map(|entry| parse(entry).map_err(|problem| problem.at(param)))
        .collect()
}

pub async fn create_restricted(
    hub: &Hub,
    source: Source,
    account_id: &str,
    new: NewKey,
) -> Result<(Key, Secret)> {
    check_name("name", &new.name)?;
    let (mut key, secret) = Key::generate(account_id, KeyKind::Restricted, hub.clock.unique_now());
    new.name.trim().clone_into(&mut key.name);
    key.scopes = hub
        .config
        .scopes
        .resolve(new.scopes.iter().flat_map(|names| names.split(' ')))?;
    key.allowed_ips = parse_list("allow_ip", &new.allowed_ips, |entry| {
        parse_network(entry).ok_or_else(|| problem!(InvalidRequest, "error-network", value = entry))
    })?;
    let lifetime = new
        .expires_in
        .map(|seconds| check_range("expires_in", seconds, 1, MAX_LIFETIME))
        .transpose()?;
    key.expires_at = lifetime.map(|seconds| hub.clock.now().plus(seconds));
    // Only the operator may go above the hub's own limit.
    let highest = if matches!(source, Source::CommandLine) {
        MAX_RATE_LIMIT
    } else {
        hub.config.rate_limit
    };
    key.rate_limit = new
        .rate_limit
        .map(|rate| check_range("rate_limit", rate, 1, highest))
        .transpose()?;

    let (mut tx, account) = hub.begin_for(account_id).await?;
    if let Some(scope) = key
        .scopes
        .first_outside(&hub.config.scopes.held(&account.granted_scopes))
    {
        return Err(invalid!("scope", "error-scope-not-held", scope = scope));
    }
    if tx.count_restricted_keys(account_id).await? >= MAX_RESTRICTED_KEYS {
        return Err(problem!(
            InvalidRequest,
            "error-limit-keys",
            max = MAX_RESTRICTED_KEYS
        ));
    }
    tx.add(&key).await?;
    record(hub, &mut tx, source, &key, EventKind::KeyCreated).await?;
    tx.commit().await?;
    Ok((key, secret))
}

async fn record(
    hub: &Hub,
    tx: &mut Transaction,
    source: Source,
    key: &Key,
    kind: EventKind,
) -> Result<()> {
    security_log::record(
        hub,
        tx,
        source,
        &key.account_id,
        kind,
        format!("{} {}", key.name, key.hint()).trim(),
    )
    .await
}

fn no_such_key() -> Problem {
    problem!(NotFound, "error-no-key")
}

/// Ends a restricted key and disables its webhooks. For a rolled key it cuts the overlap short, and disables those
/// made during it, which the roll could not list.
pub async fn revoke(hub: &Hub, source: Source, account_id: &str, id: &str) -> Result<()> {
    let (mut tx, _) = hub.begin_for(account_id).await?;
    let mut key = tx.key(account_id, id).await?.ok_or_else(no_such_key)?;
    if key.revoked_at.is_none() {
        if key.kind != KeyKind::Restricted && key.retires_at.is_none() {
            return Err(problem!(Conflict, "error-revoke-standard-key"));
        }
        key.revoked_at = Some(hub.clock.now());
        tx.save(&key).await?;
        let suspect_from = if key.kind == KeyKind::Restricted {
            Time::MIN
        } else {
            let successors = tx
                .unrevoked_keys(account_id, key.kind)
                .await?
                .into_iter()
                .map(|other| other.created_at);
            successors
                .filter(|created| *created > key.created_at)
                .min()
                .unwrap_or(Time::MIN)
        };
        for webhook in tx.webhooks(account_id).await? {
            if webhook.key_id.as_deref() == Some(id) && webhook.created_at >= suspect_from {
                tx.disable_webhook(account_id, &webhook.id).await?;
            }
        }
        record(hub, &mut tx, source, &key, EventKind::KeyRevoked).await?;
    }
    revocation::commit(tx, &[Subject::Key(id)]).await
}

/// An empty list allows every origin.
pub async fn set_origins(
    hub: &Hub,
    source: Source,
    account_id: &str,
    origins: &[String],
) -> Result<Vec<String>> {
    let origins = parse_list("allow_origin", origins, |entry| {
        parse_origin(entry).ok_or_else(|| problem!(InvalidRequest, "error-origin", value = entry))
    })?;
    let (mut tx, _) = hub.begin_for(account_id).await?;
    let mut keys = tx.unrevoked_keys(account_id, KeyKind::Publishable).await?;
    for key in &mut keys {
        key.allowed_origins.clone_from(&origins);
        tx.save(key).await?;
    }
    security_log::record(
        hub,
        &mut tx,
        source,
        account_id,
        EventKind::KeyRestricted,
        &origins.join(" "),
    )
    .await?;
    revocation::commit(
        tx,
        &keys
            .iter()
            .map(|key| Subject::Key(&key.id))
            .collect::<Vec<_>>(),
    )
    .await?;
    Ok(origins)
}

pub async fn get(hub: &Hub, account_id: &str, id: &str) -> Result<Key> {
    hub.store
        .read()
        .key(account_id, id)
        .await?
        .ok_or_else(no_such_key)
}

pub async fn account_of(hub: &Hub, id: &str) -> Result<String> {
    hub.store
        .read()
        .key_by_id(id)
        .await?
        .map(|(key, _)| key.account_id)
        .ok_or_else(no_such_key)
}

pub struct Listed {
    pub key: Key,
    pub status: KeyStatus,
    pub activity: Activity,
}

async fn listed(hub: &Hub, keys: Vec<Key>) -> Result<Vec<Listed>> {
    let mut listed = Vec::with_capacity(keys.len());
    for key in keys {
        listed.push(Listed {
            status: key.status(hub.clock.now()),
            activity: hub.store.read().activity(&key.id).await?,
            key,
        });
    }
    Ok(listed)
}

/// Every key that the account ever had, newest first.
pub async fn list(hub: &Hub, account_id: &str) -> Result<Vec<Listed>> {
    listed(hub, hub.store.read().keys(account_id).await?).await
}

pub struct Overview {
    /// The secret and publishable keys that work, each kind's current one first.
    pub standard: Vec<Listed>,
    pub restricted: List<Listed>,
    pub revoked: Vec<Listed>,
    pub public_streams: i64,
}

pub async fn overview(hub: &Hub, account_id: &str, paging: &Paging) -> Result<Overview> {
    const LIST: &str = "restricted keys";
    flush::flush_for_display(hub, account_id).await;
    let (mut reader, now) = (hub.store.read(), hub.clock.now());
    let mut standard = reader.unrevoked_keys(account_id, KeyKind::Secret).await?;
    standard.extend(
        reader
            .unrevoked_keys(account_id, KeyKind::Publishable)
            .await?,
    );
    standard.retain(|key| key.status(now) != KeyStatus::Revoked);
    let restricted = listed(
        hub,
        reader
            .restricted_keys(account_id, paging.after(LIST)?, paging.fetch())
            .await?,
    )
    .await?;
    Ok(Overview {
        standard: listed(hub, standard).await?,
        restricted: paging.page(LIST, restricted, |listed| {
            Cursor::new(listed.key.created_at.0, &listed.key.id)
        }),
        revoked: listed(hub, reader.revoked_keys(account_id, now, 20).await?).await?,
        public_streams: reader.count_public_streams(account_id).await?,
    })
}

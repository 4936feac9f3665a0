//! Creating, restricting and listing API keys.

use super::key_settings::{KeySettings, parse_list};
use super::revocation;
use crate::model::access::key::{Key, KeyKind, KeyStatus, MAX_RESTRICTED_KEYS};
use crate::model::access::revocation::Subject;
use crate::model::billing::usage::Activity;
use crate::model::common::cursor::{Cursor, List, Paging};
use crate::model::common::ids::{AccountId, KeyId};
use crate::model::common::network::parse_origin;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::Secret;
use crate::model::common::security_event::EventKind;
use crate::model::identity::account::Account;
use crate::model::identity::actor::Actor;
use crate::service::Hub;
use crate::service::billing::flush;
use crate::service::common::security_log;
use crate::store::Transaction;

/// A key under the hub's brand, not yet stored, and its secret.
pub fn generate(hub: &Hub, account_id: &AccountId, kind: KeyKind) -> (Key, Secret) {
    let key_prefix = &hub.config.brand.key_prefix;
    Key::generate(key_prefix, account_id, kind, hub.clock.unique_now())
}

/// Returns the key, and the only copy of its text.
pub async fn create_restricted(
    hub: &Hub,
    actor: &Actor,
    account_id: &AccountId,
    settings: &KeySettings,
) -> Result<(Key, Secret)> {
    let (mut tx, account) = hub.begin_as(actor, account_id).await?;
    let created = add_restricted(hub, &mut tx, actor, &account, settings).await?;
    tx.commit().await?;

    Ok(created)
}

/// Returns the key, and the only copy of its text. The caller holds the account's lock.
pub async fn add_restricted(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    account: &Account,
    settings: &KeySettings,
) -> Result<(Key, Secret)> {
    let (mut key, secret) = generate(hub, &account.id, KeyKind::Restricted);
    settings.apply(hub, actor, account, &mut key)?;

    if tx.count_restricted_keys(&account.id).await? >= MAX_RESTRICTED_KEYS {
        return Err(problem!(
            InvalidRequest,
            "error-limit-keys",
            max = MAX_RESTRICTED_KEYS
        ));
    }

    tx.add(&key).await?;
    tx.note_shown(&key.id, actor).await?;
    record(hub, tx, actor, &key, EventKind::KeyCreated).await?;

    Ok((key, secret))
}

pub(super) async fn record(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    key: &Key,
    kind: EventKind,
) -> Result<()> {
    let detail = format!("{} {}", key.name, key.hint());
    security_log::record(hub, tx, actor, &key.account_id, kind, detail.trim()).await
}

pub(super) fn no_such_key() -> Problem {
    problem!(NotFound, "error-no-key")
}

/// Sets the sites that may use the publishable key. An empty list allows them all.
pub async fn set_origins(
    hub: &Hub,
    actor: &Actor,
    account_id: &AccountId,
    origins: &[String],
) -> Result<Vec<String>> {
    let origins = parse_list("allow_origin", origins, |entry| {
        parse_origin(entry).ok_or_else(|| problem!(InvalidRequest, "error-origin", value = entry))
    })?;

    // A key in its overlap gets the new list too.
    let (mut tx, _) = hub.begin_as(actor, account_id).await?;
    let mut keys = tx.unrevoked_keys(account_id, KeyKind::Publishable).await?;
    for key in &mut keys {
        key.allowed_origins.clone_from(&origins);
        tx.save(key).await?;
    }

    let detail = origins.join(" ");
    security_log::record(
        hub,
        &mut tx,
        actor,
        account_id,
        EventKind::KeyRestricted,
        &detail,
    )
    .await?;

    let subjects: Vec<Subject> = keys.iter().map(|key| Subject::Key(&key.id)).collect();
    revocation::commit(tx, &subjects).await?;

    Ok(origins)
}

pub async fn get(hub: &Hub, account_id: &AccountId, id: &KeyId) -> Result<Key> {
    hub.store
        .read()
        .key(account_id, id)
        .await?
        .ok_or_else(no_such_key)
}

/// For the operator, who names a key by its id alone.
pub async fn account_of(hub: &Hub, id: &KeyId) -> Result<AccountId> {
    Ok(by_id(hub, id).await?.key.account_id)
}

/// For the operator too.
pub async fn by_id(hub: &Hub, id: &KeyId) -> Result<Listed> {
    // Somebody who holds a leaked key's text must not take "no such key" for "it is gone".
    if !id.starts_with("key_") {
        return Err(problem!(NotFound, "error-not-key-id"));
    }

    let found = hub.store.read().key_by_id(id).await?;
    with_activity(hub, found.ok_or_else(no_such_key)?.key).await
}

/// A key as a list shows it.
pub struct Listed {
    pub key: Key,
    pub status: KeyStatus,
    pub activity: Activity,
}

async fn with_activity(hub: &Hub, key: Key) -> Result<Listed> {
    Ok(Listed {
        status: key.status(hub.clock.now()),
        activity: hub.store.read().activity(&key.id).await?,
        key,
    })
}

async fn listed(hub: &Hub, keys: Vec<Key>) -> Result<Vec<Listed>> {
    let mut listed = Vec::with_capacity(keys.len());

    for key in keys {
        listed.push(with_activity(hub, key).await?);
    }

    Ok(listed)
}

/// Every key that the account ever had, newest first.
pub async fn list(hub: &Hub, account_id: &AccountId) -> Result<Vec<Listed>> {
    listed(hub, hub.store.read().keys(account_id).await?).await
}

/// One page of the keys that the account ever had, newest first.
pub async fn page(hub: &Hub, account_id: &AccountId, paging: &Paging) -> Result<List<Listed>> {
    const LIST: &str = "keys";

    let keys = hub
        .store
        .read()
        .page_of_keys(account_id, paging.after(LIST)?, paging.fetch())
        .await?;

    let mut page = paging.page(LIST, listed(hub, keys).await?, cursor_of);
    if !hub.config.meter_api {
        page.data.retain(|listed| !listed.key.kind.is_public());
    }
    Ok(page)
}

fn cursor_of(listed: &Listed) -> Cursor {
    Cursor::new(listed.key.created_at.0, &listed.key.id)
}

/// The keys that the API Keys page shows.
pub struct Overview {
    /// The secret and publishable keys that work, each kind's current one first.
    pub standard: Vec<Listed>,
    pub restricted: List<Listed>,
    pub revoked: Vec<Listed>,
    /// The ids of the keys in an overlap that have been used since their roll.
    pub still_in_use: Vec<KeyId>,
}

/// `paging` is for the restricted keys.
pub async fn overview(hub: &Hub, account_id: &AccountId, paging: &Paging) -> Result<Overview> {
    const LIST: &str = "restricted keys";
    const REVOKED_SHOWN: usize = 20;

    flush::flush_for_display(hub, account_id).await;
    let mut reader = hub.store.read();
    let now = hub.clock.now();

    let mut standard = reader.unrevoked_keys(account_id, KeyKind::Secret).await?;
    if hub.config.meter_api {
        standard.extend(
            reader
                .unrevoked_keys(account_id, KeyKind::Publishable)
                .await?,
        );
    }
    standard.retain(|key| key.status(now) != KeyStatus::Revoked);

    let restricted = reader
        .restricted_keys(account_id, now, paging.after(LIST)?, paging.fetch())
        .await?;
    let restricted = listed(hub, restricted).await?;

    let revoked = reader.revoked_keys(account_id, now, REVOKED_SHOWN).await?;

    let standard = listed(hub, standard).await?;
    let mut still_in_use = Vec::new();
    for Listed {
        key,
        status,
        activity,
    } in standard.iter().chain(&restricted)
    {
        if *status == KeyStatus::Retiring && activity.used_at > reader.rolled_at(key).await? {
            still_in_use.push(key.id.clone());
        }
    }

    Ok(Overview {
        standard,
        still_in_use,
        restricted: paging.page(LIST, restricted, cursor_of),
        revoked: listed(hub, revoked).await?,
    })
}

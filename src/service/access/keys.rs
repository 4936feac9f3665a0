//! Creating, restricting and listing API keys.

use super::revocation;
use crate::model::access::key::{Key, KeyKind, KeyStatus, MAX_RATE_LIMIT, MAX_RESTRICTED_KEYS};
use crate::model::access::revocation::Subject;
use crate::model::billing::usage::Activity;
use crate::model::common::cursor::{Cursor, List, Paging};
use crate::model::common::names::{check_name, check_range};
use crate::model::common::network::{parse_network, parse_origin};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::Secret;
use crate::model::common::security_event::EventKind;
use crate::model::common::time::DAY;
use crate::model::identity::actor::Actor;
use crate::service::Hub;
use crate::service::billing::flush;
use crate::service::common::security_log;
use crate::store::Transaction;

const MAX_LIST_ENTRIES: usize = 100;
const MAX_LIFETIME: i64 = 100 * 365 * DAY;

/// A restricted key, as it was asked for.
pub struct NewKey {
    pub name: String,
    /// Each entry may hold several, separated by spaces.
    pub scopes: Vec<String>,
    /// Seconds.
    pub expires_in: Option<i64>,
    /// Addresses or CIDRs. With none, all are allowed.
    pub allowed_ips: Vec<String>,
    /// Requests a second.
    pub rate_limit: Option<i64>,
}

/// A key under the hub's brand, not yet stored, and its secret.
pub(crate) fn generate(hub: &Hub, account_id: &str, kind: KeyKind) -> (Key, Secret) {
    let key_prefix = &hub.config.brand().key_prefix;
    Key::generate_under(key_prefix, account_id, kind, hub.clock.unique_now())
}

/// Parses an allow-list that came in the field `param`.
fn parse_list<T>(
    param: &str,
    entries: &[String],
    parse: impl Fn(&str) -> Result<T>,
) -> Result<Vec<T>> {
    if entries.len() > MAX_LIST_ENTRIES {
        return Err(invalid!(param, "error-too-many", max = MAX_LIST_ENTRIES));
    }

    let parsed: Result<Vec<T>> = entries.iter().map(|entry| parse(entry)).collect();
    parsed.map_err(|problem| problem.at(param))
}

/// Sets on `key` all that can be checked without the account.
fn restrict(hub: &Hub, actor: &Actor, key: &mut Key, new: &NewKey) -> Result<()> {
    check_name("name", &new.name)?;
    new.name.trim().clone_into(&mut key.name);

    let scopes = new.scopes.iter().flat_map(|names| names.split(' '));
    key.scopes = hub.config.catalog().resolve(scopes)?;

    key.allowed_ips = parse_list("allow_ip", &new.allowed_ips, |entry| {
        parse_network(entry).ok_or_else(|| problem!(InvalidRequest, "error-network", value = entry))
    })?;

    if let Some(seconds) = new.expires_in {
        check_range("expires_in", seconds, 1, MAX_LIFETIME)?;
        key.expires_at = Some(hub.clock.now().plus(seconds));
    }

    if let Some(rate) = new.rate_limit {
        // Only the operator may go above the hub's own limit.
        let highest = if actor.is_operator() {
            MAX_RATE_LIMIT
        } else {
            hub.config.rate_limit
        };
        key.rate_limit = Some(check_range("rate_limit", rate, 1, highest)?);
    }

    Ok(())
}

/// Returns the key, and the only copy of its text.
pub(crate) async fn create_restricted(
    hub: &Hub,
    actor: &Actor,
    account_id: &str,
    new: NewKey,
) -> Result<(Key, Secret)> {
    let (mut key, secret) = generate(hub, account_id, KeyKind::Restricted);
    restrict(hub, actor, &mut key, &new)?;

    let (mut tx, account) = hub.begin_as(actor, account_id).await?;
    let held = hub.config.catalog().held(&account.granted_scopes);
    if let Some(scope) = key.scopes.first_outside(&held) {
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
    tx.note_shown::<Key>(&key.id, actor).await?;
    record(hub, &mut tx, actor, &key, EventKind::KeyCreated).await?;
    tx.commit().await?;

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
pub(crate) async fn set_origins(
    hub: &Hub,
    actor: &Actor,
    account_id: &str,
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

pub async fn get(hub: &Hub, account_id: &str, id: &str) -> Result<Key> {
    hub.store
        .read()
        .key(account_id, id)
        .await?
        .ok_or_else(no_such_key)
}

/// For the operator, who names a key by its id alone.
pub async fn account_of(hub: &Hub, id: &str) -> Result<String> {
    let found = hub.store.read().key_by_id(id).await?;
    Ok(found.ok_or_else(no_such_key)?.key.account_id)
}

/// A key as a list shows it.
pub struct Listed {
    pub key: Key,
    pub status: KeyStatus,
    pub activity: Activity,
}

async fn listed(hub: &Hub, keys: Vec<Key>) -> Result<Vec<Listed>> {
    let mut listed = Vec::with_capacity(keys.len());

    for key in keys {
        let status = key.status(hub.clock.now());
        let activity = hub.store.read().activity(&key.id).await?;
        listed.push(Listed {
            key,
            status,
            activity,
        });
    }

    Ok(listed)
}

/// Every key that the account ever had, newest first.
pub async fn list(hub: &Hub, account_id: &str) -> Result<Vec<Listed>> {
    listed(hub, hub.store.read().keys(account_id).await?).await
}

/// The keys that the API Keys page shows.
pub(crate) struct Overview {
    /// The secret and publishable keys that work, each kind's current one first.
    pub standard: Vec<Listed>,
    pub restricted: List<Listed>,
    pub revoked: Vec<Listed>,
}

/// `paging` is for the restricted keys.
pub(crate) async fn overview(hub: &Hub, account_id: &str, paging: &Paging) -> Result<Overview> {
    const LIST: &str = "restricted keys";
    const REVOKED_SHOWN: usize = 20;

    flush::flush_for_display(hub, account_id).await;
    let mut reader = hub.store.read();
    let now = hub.clock.now();

    let mut standard = reader.unrevoked_keys(account_id, KeyKind::Secret).await?;
    if hub.config.options.meter_api {
        standard.extend(
            reader
                .unrevoked_keys(account_id, KeyKind::Publishable)
                .await?,
        );
    }
    standard.retain(|key| key.status(now) != KeyStatus::Revoked);

    let restricted = reader
        .restricted_keys(account_id, paging.after(LIST)?, paging.fetch())
        .await?;
    let restricted = listed(hub, restricted).await?;
    let cursor_of = |listed: &Listed| Cursor::new(listed.key.created_at.0, &listed.key.id);

    let revoked = reader.revoked_keys(account_id, now, REVOKED_SHOWN).await?;

    Ok(Overview {
        standard: listed(hub, standard).await?,
        restricted: paging.page(LIST, restricted, cursor_of),
        revoked: listed(hub, revoked).await?,
    })
}

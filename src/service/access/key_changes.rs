//! Ending or narrowing a key inside the caller's transaction. The caller deals with what the key made, and
//! commits the revocation.

use super::key_settings::KeySettings;
use super::keys::{self, no_such_key};
use crate::model::access::key::{Key, KeyKind, KeyStatus};
use crate::model::common::ids::{AccountId, KeyId};
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::common::security_event::EventKind;
use crate::model::common::time::Time;
use crate::model::identity::account::Account;
use crate::model::identity::actor::Actor;
use crate::service::Hub;
use crate::service::common::security_log;
use crate::store::Transaction;

/// Of one key. Each roll rewrites them all.
const MAX_KEYS_IN_OVERLAP: usize = 100;

/// The account's secret or publishable key. An imported account starts without them.
pub async fn current(
    tx: &mut Transaction,
    account_id: &AccountId,
    kind: KeyKind,
) -> Result<Option<Key>> {
    let keys = tx.unrevoked_keys(account_id, kind).await?;
    Ok(keys.into_iter().find(|key| key.retires_at.is_none()))
}

/// Stores the first secret or publishable key of an account that has none.
pub async fn add_first(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    account_id: &AccountId,
    kind: KeyKind,
) -> Result<Replacement> {
    if kind.is_public() && !hub.config.meter_api {
        return Err(invalid!("kind", "error-no-publishable-key"));
    }

    let (key, secret) = keys::generate(hub, account_id, kind);
    add(tx, actor, &key).await?;
    keys::record(hub, tx, actor, &key, EventKind::KeyCreated).await?;

    Ok(Replacement {
        key,
        secret,
        replaced: Vec::new(),
    })
}

async fn add(tx: &mut Transaction, actor: &Actor, key: &Key) -> Result<()> {
    tx.add(key).await?;
    if !key.kind.is_public() {
        tx.note_shown(&key.id, actor).await?;
    }

    Ok(())
}

pub struct Replacement {
    pub key: Key,
    pub secret: Secret,
    /// The keys that it replaces, which the caller must name in a revocation.
    pub replaced: Vec<Key>,
}

/// Stores a successor to `current`, and lets it and its predecessors work for at most `overlap`
/// more seconds.
pub async fn replace(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    current: &Key,
    overlap: i64,
) -> Result<Replacement> {
    let account_id = &current.account_id;
    let now = hub.clock.unique_now();

    if current.status(now) == KeyStatus::Expired {
        return Err(problem!(InvalidRequest, "error-key-past-expiry"));
    }

    let mut replaced = if current.kind.is_standard() {
        tx.unrevoked_keys(account_id, current.kind).await?
    } else {
        [vec![current.clone()], tx.predecessors(current).await?].concat()
    };
    for old in &mut replaced {
        retire(old, now, overlap);
        tx.save(old).await?;
    }

    // A roll with no overlap ends them all, and so is never refused.
    if replaced
        .iter()
        .filter(|old| old.revoked_at.is_none())
        .count()
        > MAX_KEYS_IN_OVERLAP
    {
        return Err(invalid!(
            "overlap",
            "error-limit-overlaps",
            max = MAX_KEYS_IN_OVERLAP
        ));
    }

    let (mut key, secret) = keys::generate(hub, account_id, current.kind);
    key.inherit_from(current);
    add(tx, actor, &key).await?;
    if !key.kind.is_standard() {
        tx.hand_over_key(current, &key).await?;
    }

    let detail = format!("{} {} → {}", key.name, current.hint(), key.hint());
    security_log::record(
        hub,
        tx,
        actor,
        account_id,
        EventKind::KeyRolled,
        detail.trim(),
    )
    .await?;

    Ok(Replacement {
        key,
        secret,
        replaced,
    })
}

fn retire(key: &mut Key, now: Time, overlap: i64) {
    if key.status(now) == KeyStatus::Revoked {
        // Its own overlap has already run out.
        key.revoked_at = key.retires_at;
    } else if overlap == 0 {
        key.revoked_at = Some(now);
    } else {
        let latest = now.plus(overlap);
        key.retires_at = Some(key.retires_at.map_or(latest, |planned| planned.min(latest)));
    }
}

/// A key before and after an edit.
pub struct Edit {
    pub before: Key,
    pub after: Key,
    /// Those still in their overlap, which it narrowed too.
    pub predecessors: Vec<Key>,
}

pub async fn edit(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    account: &Account,
    id: &KeyId,
    settings: &KeySettings,
) -> Result<Edit> {
    let before = tx.key(&account.id, id).await?.ok_or_else(no_such_key)?;
    check_editable(hub, actor, &before)?;

    let mut after = before.clone();
    settings.apply(hub, actor, account, &mut after)?;
    tx.save(&after).await?;

    let mut predecessors = tx.predecessors(&after).await?;
    for old in &mut predecessors {
        old.narrow_to(&after, hub.config.rate_limit);
        tx.save(old).await?;
    }

    let detail = format!(
        "{} {}: {} → {}",
        after.name,
        after.hint(),
        before.terms(),
        after.terms()
    );
    security_log::record(hub, tx, actor, &account.id, EventKind::KeyEdited, &detail).await?;

    Ok(Edit {
        before,
        after,
        predecessors,
    })
}

/// Only the operator can bring an expired key back, and nobody a revoked one.
pub fn check_editable(hub: &Hub, actor: &Actor, key: &Key) -> Result<()> {
    if key.kind.is_standard() {
        return Err(problem!(Conflict, "error-edit-standard-key"));
    }
    if !key.is_current() {
        return Err(problem!(Conflict, "error-edit-ended-key"));
    }
    if key.status(hub.clock.now()) == KeyStatus::Expired && !actor.is_operator() {
        return Err(problem!(Conflict, "error-key-past-expiry"));
    }

    Ok(())
}

/// Ends a restricted key, or a rolled key's overlap. Returns the key, or `None` if it was revoked
/// already.
pub async fn mark_revoked(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    account_id: &AccountId,
    id: &KeyId,
) -> Result<Option<Key>> {
    let mut key = tx.key(account_id, id).await?.ok_or_else(no_such_key)?;
    if key.revoked_at.is_some() {
        return Ok(None);
    }
    if key.kind.is_standard() && key.retires_at.is_none() {
        return Err(problem!(Conflict, "error-revoke-standard-key"));
    }

    key.revoked_at = Some(hub.clock.now());
    tx.save(&key).await?;
    keys::record(hub, tx, actor, &key, EventKind::KeyRevoked).await?;

    Ok(Some(key))
}

/// Ends the overlaps of the keys that this one replaced, and returns those keys.
pub async fn end_predecessors(hub: &Hub, tx: &mut Transaction, key: &Key) -> Result<Vec<Key>> {
    let mut predecessors = tx.predecessors(key).await?;

    for old in &mut predecessors {
        retire(old, hub.clock.now(), 0);
        tx.save(old).await?;
    }

    Ok(predecessors)
}

/// When a secret or publishable key was rolled, which is when its oldest unrevoked successor was
/// made.
pub async fn rolled_at(tx: &mut Transaction, key: &Key) -> Result<Option<Time>> {
    if !key.kind.is_standard() {
        return Ok(None);
    }

    let others = tx.unrevoked_keys(&key.account_id, key.kind).await?;
    let successors = others
        .iter()
        .filter(|other| other.created_at > key.created_at);
    Ok(successors.map(|successor| successor.created_at).min())
}

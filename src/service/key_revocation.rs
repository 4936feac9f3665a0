//! Rolling, editing and revoking keys. It spans two groups, since a stolen key's webhooks would outlive the
//! key.

use crate::model::access::key::{Key, KeyKind, MAX_OVERLAP};
use crate::model::access::revocation::Subject;
use crate::model::access::scope::Scope;
use crate::model::common::ids::{AccountId, KeyId};
use crate::model::common::names::check_range;
use crate::model::common::problem::{Code, Problem, Result};
use crate::model::common::secret::Secret;
use crate::model::identity::actor::Actor;
use crate::model::webhooks::webhook::{Webhook, WebhookStatus};
use crate::service::Hub;
use crate::service::access::key_changes::{self, Edit};
use crate::service::access::key_settings::KeySettings;
use crate::service::access::revocation;
use crate::service::common::reveals::Slot;
use crate::service::webhooks::by_key;
use crate::store::Transaction;

/// Which key to roll, and how.
pub struct Roll<'a> {
    pub kind: KeyKind,
    /// Seconds for which the old key goes on working.
    pub overlap: i64,
    /// The key that the person was looking at. If it has been rolled since, nothing happens. A
    /// restricted key must be named here.
    pub replaces: Option<&'a KeyId>,
    pub webhooks: OldWebhooks,
    /// Where the new key waits for the page that shows it.
    pub reveal: Option<Slot<'a>>,
}

/// What a roll does with the webhooks that the key or its predecessors hold, any of which a thief may have added.
#[derive(Clone, Copy, Default)]
pub enum OldWebhooks {
    /// A roll with an overlap is a planned one, and leaves them alone.
    #[default]
    PauseUnlessOverlap,
    Keep,
    Disable,
}

impl OldWebhooks {
    pub fn asked(keep: bool, disable: bool) -> Result<Self> {
        match (keep, disable) {
            (false, false) => Ok(Self::default()),
            (true, false) => Ok(Self::Keep),
            (false, true) => Ok(Self::Disable),
            (true, true) => Err(invalid!("keep_webhooks", "error-keep-and-disable")),
        }
    }
}

/// The new key.
pub struct Rolled {
    pub key: Key,
    pub secret: Secret,
    /// Those that its predecessors hold and that were not disabled, as they are now.
    pub webhooks: Vec<Webhook>,
}

/// No earlier key outlives the overlap asked for now, so a roll without one also ends an overlap
/// under way.
pub async fn roll(
    hub: &Hub,
    actor: &Actor,
    account_id: &AccountId,
    roll: Roll<'_>,
) -> Result<Rolled> {
    let (mut tx, _) = hub.begin_as(actor, account_id).await?;

    match roll_within(hub, &mut tx, actor, account_id, roll).await {
        Ok((rolled, replaced)) => {
            commit(tx, &replaced).await?;
            Ok(rolled)
        }
        Err(problem) => Err(refuse(tx, problem).await),
    }
}

/// Somebody who finds a key rolled already may rely on the old one being dead, so they wait too.
pub async fn refuse(tx: Transaction, problem: Problem) -> Problem {
    drop(tx);
    if problem.code == Code::Conflict {
        revocation::outwait_caches().await;
    }

    problem
}

/// Returns once no node goes by what these keys were.
pub async fn commit(tx: Transaction, keys: &[Key]) -> Result<()> {
    let subjects: Vec<Subject> = keys.iter().map(|key| Subject::Key(&key.id)).collect();
    revocation::commit(tx, &subjects).await
}

/// For a caller who holds the account's lock. It also returns the keys to name in [`commit`].
pub async fn roll_within(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    account_id: &AccountId,
    roll: Roll<'_>,
) -> Result<(Rolled, Vec<Key>)> {
    check_range("overlap", roll.overlap, 0, MAX_OVERLAP)?;

    let current = match roll.replaces {
        Some(id) => tx.key(account_id, id).await?,
        None if !roll.kind.is_standard() => None,
        None => key_changes::current(tx, account_id, roll.kind).await?,
    };

    let mut webhooks = Vec::new();
    let new = match current {
        Some(key) if key.is_current() && key.kind == roll.kind => {
            webhooks = by_key::at_risk(hub, tx, &key).await?;
            key_changes::replace(hub, tx, actor, &key, roll.overlap).await?
        }
        None if roll.replaces.is_none() && roll.kind.is_standard() => {
            key_changes::add_first(hub, tx, actor, account_id, roll.kind).await?
        }
        _ => return Err(already_rolled()),
    };

    if let Some(slot) = roll.reveal {
        slot.keep_within(hub, tx, &new.secret).await?;
    }
    for webhook in &mut webhooks {
        let status = match roll.webhooks {
            OldWebhooks::PauseUnlessOverlap if roll.overlap == 0 => WebhookStatus::Paused,
            OldWebhooks::PauseUnlessOverlap | OldWebhooks::Keep => continue,
            OldWebhooks::Disable => WebhookStatus::Disabled,
        };
        by_key::set_status(hub, tx, actor, webhook, status).await?;
        webhook.status = status;
    }

    let rolled = Rolled {
        key: new.key,
        secret: new.secret,
        webhooks,
    };
    Ok((rolled, new.replaced))
}

fn already_rolled() -> Problem {
    problem!(Conflict, "error-already-rolled")
}

/// Gives an imported account its secret or publishable key, unless it has one by now.
pub async fn create_first(
    hub: &Hub,
    actor: &Actor,
    account_id: &AccountId,
    kind: KeyKind,
) -> Result<Secret> {
    let (mut tx, _) = hub.begin_as(actor, account_id).await?;
    if !kind.is_standard()
        || key_changes::current(&mut tx, account_id, kind)
            .await?
            .is_some()
    {
        return Err(already_rolled());
    }

    let new = key_changes::add_first(hub, &mut tx, actor, account_id, kind).await?;
    tx.commit().await?;
    Ok(new.secret)
}

/// What a roll would pause.
pub async fn webhooks_at_risk(hub: &Hub, key: &Key) -> Result<Vec<Webhook>> {
    by_key::at_risk(hub, &mut hub.store.read(), key).await
}

/// Changes a restricted key, and narrows its predecessors with it. If it loses a scope that its webhooks rest on, they are disabled.
pub async fn edit(
    hub: &Hub,
    actor: &Actor,
    account_id: &AccountId,
    id: &KeyId,
    settings: &KeySettings,
) -> Result<Key> {
    let (mut tx, account) = hub.begin_as(actor, account_id).await?;
    let Edit {
        before,
        after,
        predecessors,
    } = key_changes::edit(hub, &mut tx, actor, &account, id, settings).await?;

    let is_lost = |scope: Scope| {
        before.scopes.contains(scope.as_str()) && !after.scopes.contains(scope.as_str())
    };
    if [Scope::WebhooksWrite, Scope::StreamsRead, Scope::ReportsRead]
        .into_iter()
        .any(is_lost)
    {
        by_key::end_with(hub, &mut tx, actor, &after, None).await?;
    }

    commit(tx, &[predecessors, vec![before]].concat()).await?;
    Ok(after)
}

/// Ends a restricted key and its predecessors, and disables their webhooks. For a rolled key it cuts the overlap short, and
/// disables those made during it, which the roll could not list. Any others that the key holds are paused.
pub async fn revoke(hub: &Hub, actor: &Actor, account_id: &AccountId, id: &KeyId) -> Result<()> {
    let (mut tx, _) = hub.begin_as(actor, account_id).await?;

    let mut predecessors = Vec::new();
    if let Some(key) = key_changes::mark_revoked(hub, &mut tx, actor, account_id, id).await? {
        let rolled_at = key_changes::rolled_at(&mut tx, &key).await?;
        by_key::end_with(hub, &mut tx, actor, &key, rolled_at).await?;
        predecessors = key_changes::end_predecessors(hub, &mut tx, &key).await?;
    }

    let mut subjects = vec![Subject::Key(id)];
    subjects.extend(predecessors.iter().map(|old| Subject::Key(&old.id)));
    revocation::commit(tx, &subjects).await
}

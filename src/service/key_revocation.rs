//! Rolling and revoking keys. It spans two groups, since a stolen key's webhooks would outlive the
//! key.

use crate::model::access::key::{Key, KeyKind, MAX_OVERLAP};
use crate::model::access::revocation::Subject;
use crate::model::common::names::check_range;
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::identity::actor::Actor;
use crate::model::webhooks::webhook::Webhook;
use crate::service::Hub;
use crate::service::access::{key_changes, revocation};
use crate::service::common::reveals::Slot;
use crate::service::webhooks::by_key;

/// Which key to roll, and how.
pub struct Roll<'a> {
    pub kind: KeyKind,
    /// Seconds for which the old key goes on working.
    pub overlap: i64,
    /// The key that the person was looking at. If it has been rolled since, nothing happens.
    pub replaces: Option<&'a str>,
    /// Also disable the webhooks that earlier keys of this kind created.
    pub disable_webhooks: bool,
    /// Where the new key waits for the page that shows it.
    pub reveal: Option<Slot<'a>>,
}

/// The new key.
pub struct Rolled {
    pub key: Key,
    pub secret: Secret,
    /// Those that earlier keys of this kind had created and that were enabled.
    pub webhooks: Vec<Webhook>,
}

/// No earlier key outlives the overlap asked for now, so a roll without one also ends an overlap
/// under way.
pub(crate) async fn roll(
    hub: &Hub,
    actor: &Actor,
    account_id: &str,
    roll: Roll<'_>,
) -> Result<Rolled> {
    check_range("overlap", roll.overlap, 0, MAX_OVERLAP)?;

    let (mut tx, _) = hub.begin_as(actor, account_id).await?;
    let current = key_changes::current(&mut tx, account_id, roll.kind).await?;
    let is_expected = |key: &Key| roll.replaces.is_none_or(|id| id == key.id);
    let Some(current) = current.filter(is_expected) else {
        drop(tx);
        revocation::outwait_caches().await;
        return Err(problem!(Conflict, "error-already-rolled"));
    };

    let new = key_changes::replace(hub, &mut tx, actor, &current, roll.overlap).await?;
    if let Some(slot) = roll.reveal {
        slot.keep_within(hub, &mut tx, &new.secret).await?;
    }

    let webhooks = by_key::made_by_kind(&mut tx, account_id, roll.kind).await?;
    if roll.disable_webhooks {
        for webhook in &webhooks {
            tx.disable_webhook(account_id, &webhook.id).await?;
        }
    }

    let subjects: Vec<Subject> = new
        .replaced
        .iter()
        .map(|key| Subject::Key(&key.id))
        .collect();
    revocation::commit(tx, &subjects).await?;

    Ok(Rolled {
        key: new.key,
        secret: new.secret,
        webhooks,
    })
}

/// What a roll would offer to disable.
pub async fn webhooks_at_risk(hub: &Hub, key: &Key) -> Result<Vec<Webhook>> {
    by_key::made_by_kind(&mut hub.store.read(), &key.account_id, key.kind).await
}

/// Ends a restricted key and disables its webhooks. For a rolled key it cuts the overlap short, and
/// disables those made during it, which the roll could not list.
pub(crate) async fn revoke(hub: &Hub, actor: &Actor, account_id: &str, id: &str) -> Result<()> {
    let (mut tx, _) = hub.begin_as(actor, account_id).await?;

    if let Some(key) = key_changes::mark_revoked(hub, &mut tx, actor, account_id, id).await? {
        let rolled_at = key_changes::rolled_at(&mut tx, &key).await?;
        by_key::disable_made_by(&mut tx, &key, rolled_at).await?;
    }

    revocation::commit(tx, &[Subject::Key(id)]).await
}

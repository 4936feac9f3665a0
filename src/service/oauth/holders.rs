//! Keeping track of who holds each way in to an app, so that it can be listed when they leave.

use super::registration::{no_such_app, record};
use crate::model::common::ids::{AccountId, AppId};
use crate::model::common::problem::Result;
use crate::model::common::security_event::EventKind;
use crate::model::common::time::Time;
use crate::model::identity::actor::Actor;
use crate::model::oauth::app::AppRecord;
use crate::model::oauth::holders::{Entrance, EntranceKind};
use crate::service::Hub;
use crate::store::Transaction;

/// Saves an app that had the entrances `before`. The actor holds those that are new.
pub(super) async fn save_app(
    tx: &mut Transaction,
    actor: &Actor,
    before: &[Entrance],
    stored: &AppRecord,
) -> Result<()> {
    let id = &stored.app.id;
    let after = stored.entrances();
    tx.save_app(stored).await?;

    for gone in before.iter().filter(|entrance| !after.contains(entrance)) {
        tx.delete_app_holders(id, gone).await?;
    }
    if let Some(user) = actor.user() {
        for new in after.iter().filter(|entrance| !before.contains(entrance)) {
            tx.add_app_holder(id, new, user).await?;
        }
    }

    // Whatever ends the old secret also ends the tokens that it obtained.
    if stored.old_secret.hash.is_none() {
        tx.delete_retired_app_holders(id, Time::MAX).await?;
    }

    let keeps_a_key = after
        .iter()
        .any(|entrance| entrance.kind == EntranceKind::PublicKey && before.contains(entrance));
    if !keeps_a_key {
        let unrecorded = Entrance {
            kind: EntranceKind::PublicKey,
            value: String::new(),
        };
        tx.delete_app_holders(id, &unrecorded).await?;
    }

    Ok(())
}

/// The actor says that an address which somebody else registered is the account's own, and now holds it.
pub async fn keep_redirect_uri(
    hub: &Hub,
    actor: &Actor,
    account_id: &AccountId,
    id: &AppId,
    uri: &str,
) -> Result<()> {
    let (mut tx, _) = hub.begin_as(actor, account_id).await?;
    let stored = tx.app(account_id, id).await?.ok_or_else(no_such_app)?;

    let entrance = Entrance {
        kind: EntranceKind::RedirectUri,
        value: uri.to_owned(),
    };
    if !stored.entrances().contains(&entrance) {
        return Ok(());
    }

    tx.delete_app_holders(id, &entrance).await?;
    if let Some(user) = actor.user() {
        tx.add_app_holder(id, &entrance, user).await?;
    }
    record(hub, &mut tx, actor, &stored.app, EventKind::AppUpdated).await?;

    Ok(tx.commit().await?)
}

//! Rolling an app's secret.

use super::holders;
use super::registration::{give_secret, no_such_app, record, restart_own_grant};
use crate::model::access::key::MAX_OVERLAP;
use crate::model::access::revocation::Subject;
use crate::model::common::ids::{AccountId, AppId};
use crate::model::common::names::check_range;
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::common::security_event::EventKind;
use crate::model::identity::actor::Actor;
use crate::model::oauth::app::OldSecret;
use crate::service::Hub;
use crate::service::access::revocation;
use crate::service::common::reveals::Slot;

pub struct Roll<'a> {
    /// The secret's version as the person saw it, so that sending the form twice rolls once.
    pub version: &'a str,
    /// Seconds for which the present secret goes on working.
    pub overlap: i64,
    pub reveal: Option<Slot<'a>>,
}

/// A secret that is still in an earlier overlap ends at once.
pub async fn roll(
    hub: &Hub,
    actor: &Actor,
    account_id: &AccountId,
    id: &AppId,
    roll: Roll<'_>,
) -> Result<Secret> {
    let overlap = check_range("overlap", roll.overlap, 0, MAX_OVERLAP)?;

    let (mut tx, _) = hub.begin_as(actor, account_id).await?;
    let mut stored = tx.app(account_id, id).await?.ok_or_else(no_such_app)?;
    let before = stored.entrances();
    let app = &mut stored.app;
    if app.is_public() || stored.policy.keys.is_some() {
        return Err(problem!(NotFound, "error-app-has-no-secret"));
    }
    if app.secret_version() != roll.version {
        revocation::commit(tx, &[Subject::App(id)]).await?;
        return Err(problem!(Conflict, "error-already-rolled"));
    }

    if overlap == 0 {
        // The tokens that the old secret obtained by itself end with it.
        restart_own_grant(hub, &mut tx, app).await?;
        stored.old_secret = OldSecret::default();
    } else {
        stored.old_secret = OldSecret {
            hash: app.secret_hash,
            works_until: hub.clock.now().plus(overlap),
        };

        let last_token_ends = stored
            .old_secret
            .works_until
            .plus(hub.config.access_token_ttl);
        tx.retire_app_secret(id, hub.clock.now(), last_token_ends)
            .await?;
    }

    let secret = give_secret(app);
    if let Some(slot) = roll.reveal {
        slot.keep_within(hub, &mut tx, &secret).await?;
    }
    holders::save_app(&mut tx, actor, &before, &stored).await?;
    record(hub, &mut tx, actor, &stored.app, EventKind::AppSecretRolled).await?;
    revocation::commit(tx, &[Subject::App(id)]).await?;

    Ok(secret)
}

/// Ends the old secret now, and with it every `client_credentials` token so far.
pub async fn end_overlap(
    hub: &Hub,
    actor: &Actor,
    account_id: &AccountId,
    id: &AppId,
) -> Result<()> {
    let (mut tx, _) = hub.begin_as(actor, account_id).await?;
    let mut stored = tx.app(account_id, id).await?.ok_or_else(no_such_app)?;

    if stored.old_secret.hash.is_some() {
        stored.old_secret = OldSecret::default();
        restart_own_grant(hub, &mut tx, &mut stored.app).await?;
        holders::save_app(&mut tx, actor, &stored.entrances(), &stored).await?;
        record(hub, &mut tx, actor, &stored.app, EventKind::AppUpdated).await?;
    }

    revocation::commit(tx, &[Subject::App(id)]).await
}

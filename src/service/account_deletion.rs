//! Deleting an account, which reaches into every group.

use crate::model::access::revocation::Subject;
use crate::model::common::ids::AccountId;
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::common::security_event::EventKind;
use crate::model::common::time::DAY;
use crate::model::identity::actor::Actor;
use crate::model::identity::membership::Role;
use crate::model::identity::session::SignedIn;
use crate::service::Hub;
use crate::service::access::revocation;
use crate::service::common::security_log;
use crate::service::identity::two_factor;
use crate::store::Transaction;

/// So that the operator's feed of events misses none of a deleted account's.
const LOG_KEPT_FOR: i64 = 30 * DAY;

/// Takes the password, and a second-factor code where one is set up.
pub async fn delete(
    hub: &Hub,
    actor: &Actor,
    who: &SignedIn,
    password: &Secret,
    code: &str,
) -> Result<()> {
    let account_id = &who.account.id;
    let (mut tx, _) =
        two_factor::confirm(hub, actor, who, password, code, Some(account_id)).await?;
    if tx.role_in(account_id, &who.user.id).await? != Some(Role::Owner) {
        return Err(problem!(Forbidden, "error-role"));
    }
    // Its usage goes with it, and the operator may not have invoiced that yet.
    if tx.is_managed(account_id).await? {
        return Err(problem!(Forbidden, "error-delete-managed"));
    }

    finish(hub, tx, actor, account_id).await
}

pub async fn delete_as_operator(hub: &Hub, actor: &Actor, account_id: &AccountId) -> Result<()> {
    match hub.begin_for(account_id).await {
        Ok((tx, _)) => finish(hub, tx, actor, account_id).await,
        Err(problem) => {
            // Whoever deleted it may still be waiting.
            revocation::outwait_caches().await;
            Err(problem)
        }
    }
}

/// `tx` holds the account's lock.
async fn finish(
    hub: &Hub,
    mut tx: Transaction,
    actor: &Actor,
    account_id: &AccountId,
) -> Result<()> {
    let members = tx.lock_members(account_id).await?;

    security_log::record(
        hub,
        &mut tx,
        actor,
        account_id,
        EventKind::AccountDeleted,
        "",
    )
    .await?;
    tx.delete_account(account_id, hub.clock.now().plus(LOG_KEPT_FOR))
        .await?;

    // So that their address is free again.
    for member in members {
        if tx.memberships_of(&member.id).await?.is_empty() {
            tx.delete_user(&member.id).await?;
        }
    }

    revocation::commit(tx, &[Subject::Account(account_id)]).await?;

    hub.data_discarded.notify_one();
    Ok(())
}

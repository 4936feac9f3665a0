//! Deleting an account, which reaches into every group.

use crate::model::access::revocation::Subject;
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::identity::actor::Actor;
use crate::model::identity::membership::Role;
use crate::model::identity::session::SignedIn;
use crate::service::Hub;
use crate::service::access::revocation;
use crate::service::identity::two_factor;

/// Takes the password, and a second-factor code where one is set up.
pub(crate) async fn delete(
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

    let members = tx.lock_members(account_id).await?;

    tx.delete_account(account_id).await?;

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

//! What every change to a user needs: their lock, and their accounts' security logs.

use crate::model::common::names::normal_email;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::security_event::EventKind;
use crate::model::identity::actor::Actor;
use crate::model::identity::user::User;
use crate::service::Hub;
use crate::service::common::security_log;
use crate::store::Transaction;

/// For the operator, who may be told that there is no such user.
pub(crate) async fn by_email(hub: &Hub, email: &str) -> Result<User> {
    let user = hub.store.read().user_by_email(&normal_email(email)).await?;
    user.ok_or_else(|| no_such_email(email))
}

pub(super) fn no_such_email(email: &str) -> Problem {
    problem!(NotFound, "error-no-such-email", email = email)
}

/// A transaction that holds the user's lock, and the user as they are under it.
pub(super) async fn begin_for(hub: &Hub, id: &str) -> Result<(Transaction, User)> {
    let mut tx = hub.store.begin_urgently_at(id).await?;

    match tx.lock_user(id).await? {
        Some(user) => Ok((tx, user)),
        None => Err(problem!(NotFound, "error-no-account")),
    }
}

/// How a user signs in bears on every account that they can reach, so each of those logs it.
/// A visitor gets this far only by showing the password or a mailed link, so they are logged as the
/// user.
pub(super) async fn record(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    user: &User,
    kind: EventKind,
) -> Result<()> {
    let actor = &actor.identified_as(user);
    let detail = if kind == EventKind::EmailConfirmed {
        &user.email
    } else {
        ""
    };

    for membership in tx.memberships_of(&user.id).await? {
        security_log::record(hub, tx, actor, &membership.account_id, kind, detail).await?;
    }

    Ok(())
}

//! What every change to a user needs: their lock, and their accounts' security logs.

use crate::model::common::ids::UserId;
use crate::model::common::names::normal_email;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::security_event::EventKind;
use crate::model::identity::actor::Actor;
use crate::model::identity::session::Login;
use crate::model::identity::user::User;
use crate::service::Hub;
use crate::service::common::security_log;
use crate::service::common::throttle::{self, Limit};
use crate::store::Transaction;

/// For the operator, who may be told that there is no such user.
pub async fn by_email(hub: &Hub, email: &str) -> Result<User> {
    let user = hub.store.read().user_by_email(&normal_email(email)).await?;
    user.ok_or_else(|| no_such_email(email))
}

pub(super) fn no_such_email(email: &str) -> Problem {
    problem!(NotFound, "error-no-such-email", email = email)
}

/// A transaction that holds the user's lock, and the user as they are under it. A full disk must not keep anybody from
/// signing in or from shutting a way in.
pub(super) async fn begin_for(hub: &Hub, id: &UserId) -> Result<(Transaction, User)> {
    let mut tx = hub.store.begin_urgently_at(id).await?;
    tx.use_reserve();

    match tx.lock_user(id).await? {
        Some(user) => Ok((tx, user)),
        None => Err(problem!(NotFound, "error-no-account")),
    }
}

/// Locks the user, and refuses if the session has ended since its request began.
pub(super) async fn begin_in_session(hub: &Hub, login: &Login) -> Result<(Transaction, User)> {
    let (mut tx, user) = begin_for(hub, &login.user.id).await?;
    check_session(hub, &mut tx, login).await?;

    Ok((tx, user))
}

pub(super) async fn check_session(hub: &Hub, tx: &mut Transaction, login: &Login) -> Result<()> {
    match tx.session(login.session.hash, hub.clock.now()).await? {
        Some(_) => Ok(()),
        None => Err(problem!(Forbidden, "error-form-expired")),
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
    let detail = if kind == EventKind::EmailConfirmed {
        &user.email
    } else {
        ""
    };
    record_about(hub, tx, actor, user, kind, detail).await
}

/// Like [`record`], with a detail.
pub(super) async fn record_about(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    user: &User,
    kind: EventKind,
    detail: &str,
) -> Result<()> {
    let actor = &actor.identified_as(user);

    for membership in tx.memberships_of(&user.id).await? {
        security_log::record(hub, tx, actor, &membership.account_id, kind, detail).await?;
    }

    Ok(())
}

/// Counts a change that a user can repeat at will, since each is logged in all of their accounts.
pub(super) async fn spend_change(hub: &Hub, tx: &mut Transaction, user: &User) -> Result<()> {
    const CHANGES: i64 = 100;

    let limit = Limit::new(hub, &format!("changes {}", user.id), CHANGES);
    throttle::spend_in(hub, tx, &[limit]).await
}

pub(super) async fn add(tx: &mut Transaction, user: &User) -> Result<()> {
    if tx.add_user(user).await? {
        Ok(())
    } else {
        Err(address_taken())
    }
}

pub(super) fn address_taken() -> Problem {
    problem!(Conflict, "error-email-taken").at("email")
}

/// Refuses if the user, whose lock is held, can join no further account.
pub(super) async fn check_room(tx: &mut Transaction, user: &User) -> Result<()> {
    const MAX_ACCOUNTS: usize = 100;

    if tx.memberships_of(&user.id).await?.len() >= MAX_ACCOUNTS {
        return Err(problem!(
            InvalidRequest,
            "error-limit-accounts",
            max = MAX_ACCOUNTS
        ));
    }

    Ok(())
}

/// Deletes a user who belongs to no account. One who does goes with their last account.
pub async fn delete(hub: &Hub, login: &Login) -> Result<()> {
    let (mut tx, user) = begin_in_session(hub, login).await?;
    if !tx.memberships_of(&user.id).await?.is_empty() {
        return Err(problem!(Conflict, "error-user-has-accounts"));
    }

    tx.delete_user(&user.id).await?;
    Ok(tx.commit().await?)
}

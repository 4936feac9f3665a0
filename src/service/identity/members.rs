//! An account's team: adding to it, changing roles, and removing people.

use super::users;
use crate::model::access::revocation::Subject;
use crate::model::common::cursor::{Cursor, List, Paging};
use crate::model::common::ids::{AccountId, UserId};
use crate::model::common::names::email_key;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::security_event::EventKind;
use crate::model::identity::actor::Actor;
use crate::model::identity::membership::{Membership, Role, SecondFactorRule, TeamMember};
use crate::model::identity::session::SignedIn;
use crate::model::identity::user::User;
use crate::service::Hub;
use crate::service::access::revocation;
use crate::service::common::security_log;
use crate::store::Transaction;

const MAX_MEMBERS: usize = 500;

pub async fn list(hub: &Hub, account_id: &AccountId) -> Result<Vec<TeamMember>> {
    Ok(hub.store.read().team(account_id).await?)
}

/// One page of the account's members.
pub async fn page(hub: &Hub, account_id: &AccountId, paging: &Paging) -> Result<List<TeamMember>> {
    const LIST: &str = "members";

    let cursor_of = |member: &TeamMember| Cursor::new(member.joined_at.0, &member.user_id);
    let mut team = list(hub, account_id).await?;
    team.sort_by_key(|member| (member.joined_at, member.user_id.clone()));
    if let Some(after) = paging.after(LIST)? {
        team.retain(|member| {
            (member.joined_at.0, member.user_id.as_str()) > (after.position, &after.id)
        });
    }

    Ok(paging.page(LIST, team, cursor_of))
}

pub async fn get(hub: &Hub, account_id: &AccountId, user_id: &UserId) -> Result<TeamMember> {
    let team = list(hub, account_id).await?;
    team.into_iter()
        .find(|member| member.user_id == *user_id)
        .ok_or_else(no_such_member)
}

fn no_such_member() -> Problem {
    problem!(NotFound, "error-no-member")
}

/// Refuses an address that is on the team already, and any if the team is full.
pub(super) async fn check_may_join(
    tx: &mut Transaction,
    account_id: &AccountId,
    email: &str,
) -> Result<()> {
    let team = tx.team(account_id).await?;
    let key = email_key(email);

    if team.iter().any(|member| email_key(&member.email) == key) {
        return Err(problem!(Conflict, "error-already-member", email = email).at("email"));
    }
    if team.len() >= MAX_MEMBERS {
        return Err(problem!(
            InvalidRequest,
            "error-limit-members",
            max = MAX_MEMBERS
        ));
    }

    Ok(())
}

/// The caller holds the account's lock, and then the user's. Any invitation of theirs is spent.
pub(super) async fn add_within(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    account_id: &AccountId,
    user: &User,
    role: Role,
) -> Result<()> {
    check_may_join(tx, account_id, &user.email).await?;
    users::check_room(tx, user).await?;

    tx.add(&Membership {
        account_id: account_id.to_owned(),
        user_id: user.id.clone(),
        role,
        created_at: hub.clock.unique_now(),
    })
    .await?;
    tx.delete_invitation(account_id, &email_key(&user.email))
        .await?;

    let detail = format!("{}: {role}", user.email);
    security_log::record(hub, tx, actor, account_id, EventKind::MemberAdded, &detail).await
}

/// The operator's way, with no invitation.
pub async fn add(
    hub: &Hub,
    actor: &Actor,
    account_id: &AccountId,
    user_id: &UserId,
    role: Role,
) -> Result<()> {
    let (mut tx, _) = hub.begin_as(actor, account_id).await?;
    let user = tx.lock_user(user_id).await?.ok_or_else(no_such_member)?;

    add_within(hub, &mut tx, actor, account_id, &user, role).await?;
    Ok(tx.commit().await?)
}

/// `None` removes the member. Whatever they lose is dead on every node when this returns.
pub async fn set_role(
    hub: &Hub,
    actor: &Actor,
    account_id: &AccountId,
    user_id: &UserId,
    role: Option<Role>,
) -> Result<()> {
    let (mut tx, _) = hub.begin_as(actor, account_id).await?;
    set_role_within(hub, &mut tx, actor, account_id, user_id, role).await?;

    // The account's other credentials are only read afresh.
    revocation::commit(tx, &[Subject::Account(account_id)]).await
}

/// Makes another member an owner, and the one who asks a developer.
pub async fn hand_over(
    hub: &Hub,
    actor: &Actor,
    who: &SignedIn,
    successor_id: &UserId,
) -> Result<()> {
    let account_id = &who.account.id;
    if *successor_id == who.user.id {
        return Err(no_such_member());
    }

    let (mut tx, _) = hub.begin_as(actor, account_id).await?;
    set_role_within(
        hub,
        &mut tx,
        actor,
        account_id,
        successor_id,
        Some(Role::Owner),
    )
    .await?;
    set_role_within(
        hub,
        &mut tx,
        actor,
        account_id,
        &who.user.id,
        Some(Role::Developer),
    )
    .await?;

    revocation::commit(tx, &[Subject::Account(account_id)]).await
}

async fn set_role_within(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    account_id: &AccountId,
    user_id: &UserId,
    role: Option<Role>,
) -> Result<()> {
    let team = tx.team(account_id).await?;
    let member = team
        .iter()
        .find(|member| member.user_id == *user_id)
        .ok_or_else(no_such_member)?;
    if role == Some(member.role) {
        return Ok(());
    }

    let owners = team
        .iter()
        .filter(|member| member.role == Role::Owner)
        .count();
    if member.role == Role::Owner && owners == 1 && !tx.is_managed(account_id).await? {
        return Err(problem!(Conflict, "error-last-owner"));
    }

    tx.set_role(account_id, user_id, role).await?;
    if role < Some(member.role) {
        tx.delete_consents(account_id, None, Some(user_id)).await?;
        // Or they could come back through one of their own.
        tx.delete_invitations_by(account_id, user_id).await?;
    }

    if role < Some(Role::Developer) {
        for webhook in tx
            .pause_webhooks_of(account_id, user_id, hub.clock.now())
            .await?
        {
            security_log::record(
                hub,
                tx,
                actor,
                account_id,
                EventKind::WebhookPaused,
                &webhook.label(),
            )
            .await?;
        }
    }

    let (kind, detail) = match role {
        Some(role) => (
            EventKind::RoleChanged,
            format!("{}: {} → {role}", member.email, member.role),
        ),
        None if actor.user_id() == Some(user_id) => (EventKind::MemberLeft, member.email.clone()),
        None => (EventKind::MemberRemoved, member.email.clone()),
    };
    security_log::record(hub, tx, actor, account_id, kind, &detail).await
}

/// A member without a second factor keeps their place, but sees nothing of the account until they
/// have one.
pub async fn set_rule(
    hub: &Hub,
    actor: &Actor,
    who: &SignedIn,
    rule: SecondFactorRule,
) -> Result<()> {
    let account_id = &who.account.id;
    let kind = match rule {
        SecondFactorRule::Required if !who.has_second_factor() => {
            return Err(problem!(Conflict, "error-own-second-factor"));
        }
        SecondFactorRule::Required => EventKind::SecondFactorRequired,
        SecondFactorRule::Optional => EventKind::SecondFactorOptional,
    };

    let (mut tx, _) = hub.begin_as(actor, account_id).await?;
    if tx.set_second_factor_rule(account_id, rule).await? {
        security_log::record(hub, &mut tx, actor, account_id, kind, "").await?;
    }

    revocation::commit(tx, &[Subject::Account(account_id)]).await
}

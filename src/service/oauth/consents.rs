//! The grants that accounts give apps: starting one, ending one, and the list of connected apps.

use super::clients::Client;
use super::self_registration;
use crate::model::access::revocation::Subject;
use crate::model::access::scope::Scopes;
use crate::model::common::ids::{AccountId, AppId, GrantId};
use crate::model::common::problem::Result;
use crate::model::common::secret::{REFRESH_TOKEN, Secret};
use crate::model::common::security_event::EventKind;
use crate::model::common::time::Time;
use crate::model::identity::actor::{Actor, Who};
use crate::model::identity::membership::Role;
use crate::model::identity::session::{Login, SignedIn};
use crate::model::oauth::grant::Grant;
use crate::model::oauth::openid::IdentityScope;
use crate::model::oauth::permission::Permission;
use crate::service::Hub;
use crate::service::access::revocation;
use crate::service::billing::flush::flush_for_display;
use crate::service::common::security_log;
use crate::service::identity::sessions;
use crate::store::Transaction;
use crate::store::oauth::SignIn;

/// For one account. It bounds what a disconnection has to delete.
const MAX_GRANTS: i64 = 10_000;

/// Each sign-in to an app is a grant. Past this many of one user's, the older half ends.
const MAX_SIGN_INS: usize = 500;
/// The limit for a user's sign-ins that open no API and do not ask to last.
const MAX_PLAIN_SIGN_INS: usize = 50;

/// A transaction holding the lock of an account that may still be acted for.
pub(super) async fn begin_for_active(hub: &Hub, account_id: &AccountId) -> Result<Transaction> {
    let mut tx = hub.store.begin_at(account_id).await?;

    match tx.lock_account(account_id).await? {
        Some(account) if !account.disabled => Ok(tx),
        _ => Err(problem!(InvalidGrant, "error-account-disabled")),
    }
}

/// The accounts for which a person may give these scopes, the current one first. With `only`, it is
/// that one or none. If there is none, the refusal is that of the first.
pub async fn eligible_accounts(
    hub: &Hub,
    login: &Login,
    scopes: &Scopes,
    only: Option<&AccountId>,
) -> Result<Vec<SignedIn>> {
    let mut eligible = Vec::new();
    let mut refusal = None;

    for who in sessions::all_accounts(hub, login).await? {
        if only.is_some_and(|id| *id != who.account.id) {
            continue;
        }

        match check_eligible(hub, &who, scopes) {
            Ok(()) => eligible.push(who),
            Err(problem) => refusal = refusal.or(Some(problem)),
        }
    }

    if eligible.is_empty() {
        return Err(refusal.unwrap_or_else(|| problem!(Forbidden, "error-not-a-member")));
    }
    Ok(eligible)
}

fn check_eligible(hub: &Hub, who: &SignedIn, scopes: &Scopes) -> Result<()> {
    who.check_second_factor()?;
    super::scopes::check_held(hub, &who.account, scopes)?;
    who.role.check_may_grant(scopes)
}

/// Refuses if the account holds too many grants already.
pub(super) async fn check_room(tx: &mut Transaction, account_id: &AccountId) -> Result<()> {
    if tx.count_grants(account_id).await? >= MAX_GRANTS {
        return Err(problem!(
            InvalidRequest,
            "error-limit-grants",
            max = MAX_GRANTS
        ));
    }

    Ok(())
}

pub(super) async fn record_given(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    account_id: &AccountId,
    client: &Client,
    permission: &Permission,
) -> Result<()> {
    self_registration::note_consent(hub, tx, client, account_id).await?;

    let mut detail = format!("{}: {}", client.label(), permission.all_scopes().as_str());
    if let Some(url) = permission.audience.service_url() {
        detail = format!("{detail} ({url})");
    }

    security_log::record(hub, tx, actor, account_id, EventKind::ConsentGiven, &detail).await
}

/// Stores a new grant, and returns its first refresh token.
pub(super) async fn start(tx: &mut Transaction, grant: &Grant) -> Result<Secret> {
    let token = Secret::generate(REFRESH_TOKEN);
    tx.add(grant).await?;
    tx.add(&grant.current_token(&token)).await?;

    Ok(token)
}

/// Commits `tx`, in which `grant` has started, so that daily sign-ins never fill the account.
pub(super) async fn commit_ending_old_sign_ins(mut tx: Transaction, grant: &Grant) -> Result<()> {
    let others = if grant.identity_scopes.is_empty() {
        Vec::new()
    } else {
        tx.other_sign_ins(grant).await?
    };
    let is_plain = |other: &&SignIn| {
        other.scopes.is_empty() && !IdentityScope::OfflineAccess.is_in(&other.identity_scopes)
    };
    let plain: Vec<&SignIn> = others.iter().filter(is_plain).collect();

    let ending: Vec<&SignIn> = if plain.len() >= MAX_PLAIN_SIGN_INS {
        plain[MAX_PLAIN_SIGN_INS / 2..].to_vec()
    } else if others.len() >= MAX_SIGN_INS {
        others[MAX_SIGN_INS / 2..].iter().collect()
    } else {
        return Ok(tx.commit().await?);
    };

    let mut subjects = Vec::new();
    for SignIn { id, .. } in ending {
        tx.delete_grant(id).await?;
        subjects.push(Subject::Grant(id));
    }

    revocation::commit(tx, &subjects).await
}

/// Commits `tx`, which holds the account's lock, and returns once the grant's tokens are dead
/// everywhere.
pub(super) async fn revoke(
    hub: &Hub,
    mut tx: Transaction,
    actor: &Actor,
    id: &GrantId,
    client: &Client,
    why: EventKind,
) -> Result<()> {
    let Some(grant) = tx.grant(id).await? else {
        drop(tx);
        revocation::outwait_caches().await;
        return Ok(());
    };

    tx.delete_grant(id).await?;
    security_log::record(hub, &mut tx, actor, &grant.account_id, why, &client.label()).await?;
    revocation::commit(tx, &[Subject::Grant(id)]).await
}

/// One app, with all the grants that one account gave it.
pub struct Connection {
    pub app_id: AppId,
    pub app_name: String,
    /// Of all its grants together.
    pub scopes: Scopes,
    pub connected_at: Time,
    pub used_at: Option<Time>,
}

pub struct ConnectedApp {
    pub connection: Connection,
    /// Those that it returns to, if it registered itself.
    pub unverified_hosts: Option<String>,
    /// Then its tokens need not have gone to any of those hosts.
    pub allows_device: bool,
}

/// The oldest first.
pub async fn connected_apps(hub: &Hub, account_id: &AccountId) -> Result<Vec<ConnectedApp>> {
    flush_for_display(hub, account_id).await;
    let consents = hub
        .store
        .read()
        .consents(account_id, hub.clock.now())
        .await?;

    let mut apps: Vec<ConnectedApp> = Vec::new();
    for consent in consents {
        let mut connections = apps.iter_mut().map(|app| &mut app.connection);
        if let Some(known) = connections.find(|known| known.app_id == consent.app_id) {
            known.scopes = known.scopes.iter().chain(consent.scopes.iter()).collect();
            known.used_at = known.used_at.max(consent.used_at);
            continue;
        }

        apps.push(ConnectedApp {
            connection: Connection {
                app_id: consent.app_id,
                app_name: consent.app_name,
                scopes: consent.scopes,
                connected_at: consent.first_given_at,
                used_at: consent.used_at,
            },
            unverified_hosts: consent.is_self_registered.then_some(consent.hosts),
            allows_device: consent.allows_device,
        });
    }

    Ok(apps)
}

/// Ends every grant that the account gave the app. A viewer ends only those that they gave.
pub async fn disconnect(
    hub: &Hub,
    actor: &Actor,
    account_id: &AccountId,
    app_id: &AppId,
) -> Result<()> {
    let (mut tx, _) = hub.begin_as(actor, account_id).await?;

    let only_of = match &actor.who {
        Who::User {
            id,
            role: Some(Role::Viewer),
            ..
        } => Some(id.clone()),
        // They have given none.
        Who::Portal(visit) if visit.role == Role::Viewer => Some(visit.id.as_str().into()),
        _ => None,
    };

    // The id came from a URL, so it goes into the log only once it has proved to be an app's.
    if !tx
        .delete_consents(account_id, Some(app_id), only_of.as_ref())
        .await?
    {
        drop(tx);
        revocation::outwait_caches().await;
        return match only_of {
            Some(_) => Err(problem!(Forbidden, "error-role")),
            None => Ok(()),
        };
    }

    let name = match tx.any_app(app_id).await? {
        Some(found) => found.registration.label(&found.app),
        None => app_id.to_string(),
    };
    security_log::record(
        hub,
        &mut tx,
        actor,
        account_id,
        EventKind::AppDisconnected,
        &name,
    )
    .await?;

    revocation::commit(tx, &[Subject::Connection { account_id, app_id }]).await
}

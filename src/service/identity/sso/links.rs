//! Linking a provider to a user who is signed in, proving oneself with it, and unlinking it.

use super::{Arrival, Purpose};
use crate::model::common::ids::{UserId, new_id};
use crate::model::common::names::{checked_email, email_key};
use crate::model::common::problem::Result;
use crate::model::common::security_event::EventKind;
use crate::model::common::time::MINUTE;
use crate::model::identity::actor::Actor;
use crate::model::identity::provider::{Identity, Provider, ProviderLink};
use crate::model::identity::session::Login;
use crate::model::identity::user::User;
use crate::service::Hub;
use crate::service::identity::{users, ways_in};
use crate::store::Transaction;

/// The oldest sign-in at the provider that counts as a proof.
const MAX_PROOF_AGE: i64 = 5 * MINUTE;

pub async fn list(hub: &Hub, user_id: &UserId) -> Result<Vec<ProviderLink>> {
    Ok(hub.store.read().provider_links(user_id).await?)
}

/// A link that is not yet stored, for a user who exists already.
pub(super) fn new_link(
    hub: &Hub,
    user: &User,
    provider: &Provider,
    identity: &Identity,
) -> ProviderLink {
    let email = identity
        .email
        .as_deref()
        .and_then(|email| checked_email(email).ok());
    ProviderLink {
        id: new_id("link"),
        user_id: user.id.clone(),
        issuer: provider.issuer.clone(),
        subject: identity.subject.clone(),
        email: email.unwrap_or_default(),
        created_at: hub.clock.unique_now(),
        made_user: false,
        passed_at: hub.clock.now(),
    }
}

/// The caller holds the user's lock.
pub(super) async fn add(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    user: &User,
    provider: &Provider,
    link: &ProviderLink,
) -> Result<()> {
    if !tx.add_provider_link(link).await? {
        return Err(problem!(
            Conflict,
            "error-sso-linked",
            name = provider.label.as_str()
        ));
    }
    users::record_about(
        hub,
        tx,
        actor,
        user,
        EventKind::ProviderLinked,
        &provider.issuer,
    )
    .await
}

/// Takes the provider's word for the user's own address, and for no other.
pub(super) async fn confirm_address(
    tx: &mut Transaction,
    user: &mut User,
    identity: &Identity,
) -> Result<()> {
    let is_same = identity.email.as_deref().map(email_key) == Some(email_key(&user.email));

    if identity.email_verified && is_same && !user.email_confirmed {
        user.email_confirmed = true;
        tx.save(user).await?;
    }
    Ok(())
}

/// Ends a trip that this very session began, to link or to prove.
pub async fn finish(hub: &Hub, actor: &Actor, login: &Login, arrival: &Arrival<'_>) -> Result<()> {
    let Arrival {
        provider, identity, ..
    } = arrival;
    let own_session = login.session.hash.to_hex();

    let (mut tx, mut user) = users::begin_in_session(hub, login).await?;
    users::spend_change(hub, &mut tx, &user).await?;

    match &arrival.purpose {
        Purpose::Link(session) if *session == own_session => {
            let link = new_link(hub, &user, provider, identity);
            add(hub, &mut tx, actor, &user, provider, &link).await?;
            confirm_address(&mut tx, &mut user, identity).await?;
        }
        Purpose::Prove(session) if *session == own_session => {
            prove(hub, &mut tx, login, arrival).await?;
        }
        _ => return Err(problem!(InvalidRequest, "error-ticket")),
    }

    Ok(tx.commit().await?)
}

async fn prove(
    hub: &Hub,
    tx: &mut Transaction,
    login: &Login,
    Arrival {
        provider, identity, ..
    }: &Arrival<'_>,
) -> Result<()> {
    let name = provider.label.as_str();
    let now = hub.clock.now();

    let link = tx
        .provider_link(&provider.issuer, &identity.subject)
        .await?;
    if link.is_none_or(|link| link.user_id != login.user.id) {
        return Err(problem!(Forbidden, "error-sso-other-user", name = name));
    }

    // Without a time, it may have answered from its own session and asked the person nothing.
    let Some(proved_at) = identity.proved_at(now) else {
        return Err(problem!(Forbidden, "error-sso-no-time", name = name));
    };
    if proved_at.plus(MAX_PROOF_AGE) < now {
        return Err(problem!(Forbidden, "error-sso-stale", name = name));
    }

    Ok(tx.note_proof(login.session.hash, now).await?)
}

/// The caller has asked for a fresh proof.
pub async fn remove(hub: &Hub, actor: &Actor, login: &Login, id: &str) -> Result<()> {
    let (mut tx, user) = users::begin_in_session(hub, login).await?;
    let links = tx.provider_links(&user.id).await?;
    let Some(link) = links.iter().find(|link| link.id == id) else {
        return Err(problem!(NotFound, "error-no-provider"));
    };

    if let Some(provider) = hub
        .config
        .providers
        .iter()
        .find(|provider| provider.binds(link))
    {
        return Err(problem!(
            Conflict,
            "error-sso-bound",
            name = provider.label.as_str()
        ));
    }

    tx.delete_provider_link(id).await?;
    users::record_about(
        hub,
        &mut tx,
        actor,
        &user,
        EventKind::ProviderUnlinked,
        &link.issuer,
    )
    .await?;
    ways_in::commit_removal(hub, tx, login, &user, id).await
}

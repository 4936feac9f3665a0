//! Adding, naming and removing passkeys, and signing in with one.

use super::sessions::{self, Browser, Evidence, Opened};
use super::webauthn::{self, Answer, Challenge};
use super::{invitations, users, ways_in};
use crate::model::common::ids::UserId;
use crate::model::common::names::check_name;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::security_event::EventKind;
use crate::model::identity::actor::Actor;
use crate::model::identity::passkey::Passkey;
use crate::model::identity::session::{Login, SignInMethod};
use crate::model::identity::user::User;
use crate::service::Hub;
use crate::store::Transaction;

const MAX_PASSKEYS: usize = 20;

pub async fn list(hub: &Hub, user_id: &UserId) -> Result<Vec<Passkey>> {
    Ok(hub.store.read().passkeys(user_id).await?)
}

pub async fn get(hub: &Hub, user_id: &UserId, id: &str) -> Result<Passkey> {
    pick(list(hub, user_id).await?, id)
}

fn pick(passkeys: Vec<Passkey>, id: &str) -> Result<Passkey> {
    passkeys
        .into_iter()
        .find(|passkey| passkey.id == id)
        .ok_or_else(no_such_passkey)
}

fn no_such_passkey() -> Problem {
    problem!(NotFound, "error-no-passkey")
}

pub async fn begin_adding(hub: &Hub, login: &Login, browser_id: &str) -> Result<Challenge> {
    let existing = list(hub, &login.user.id).await?;
    webauthn::begin_registration(hub, browser_id, &login.user, &existing)
}

/// The caller has asked for a fresh proof.
pub async fn add(
    hub: &Hub,
    actor: &Actor,
    login: &Login,
    name: &str,
    answer: Answer<'_>,
) -> Result<()> {
    check_name("name", name)?;
    let (passkey, ticket) = webauthn::finish_registration(hub, answer, name).await?;

    let (mut tx, user) = users::begin_in_session(hub, login).await?;
    ticket.spend(hub, &mut tx).await?;
    users::spend_change(hub, &mut tx, &user).await?;
    store(hub, &mut tx, actor, &user, &passkey).await?;
    tx.note_passkey(login.session.hash).await?;

    Ok(tx.commit().await?)
}

async fn store(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    user: &User,
    passkey: &Passkey,
) -> Result<()> {
    if tx.passkeys(&user.id).await?.len() >= MAX_PASSKEYS {
        return Err(problem!(
            InvalidRequest,
            "error-limit-passkeys",
            max = MAX_PASSKEYS
        ));
    }
    if passkey.user_id != user.id || !tx.add_passkey(passkey).await? {
        return Err(webauthn::refused());
    }

    users::record_about(hub, tx, actor, user, EventKind::PasskeyAdded, &passkey.name).await
}

pub async fn rename(hub: &Hub, login: &Login, id: &str, name: &str) -> Result<()> {
    check_name("name", name)?;

    let (mut tx, user) = users::begin_in_session(hub, login).await?;
    let mut passkey = pick(tx.passkeys(&user.id).await?, id)?;
    name.trim().clone_into(&mut passkey.name);
    tx.save(&passkey).await?;

    Ok(tx.commit().await?)
}

/// The caller has asked for a fresh proof.
pub async fn remove(hub: &Hub, actor: &Actor, login: &Login, id: &str) -> Result<()> {
    let (mut tx, user) = users::begin_in_session(hub, login).await?;
    let passkey = pick(tx.passkeys(&user.id).await?, id)?;

    tx.delete_passkey(id).await?;

    // A thief may have used it in a session that the password opened.
    let has_another = !tx.passkeys(&user.id).await?.is_empty();
    tx.forget_proofs(&user.id, has_another.then_some(login.session.hash))
        .await?;

    users::record_about(
        hub,
        &mut tx,
        actor,
        &user,
        EventKind::PasskeyRemoved,
        &passkey.name,
    )
    .await?;
    ways_in::commit_removal(hub, tx, login, &user, id).await
}

/// Checks an answer. The transaction holds the lock of the user whose passkey gave it.
async fn authenticate(hub: &Hub, answer: Answer<'_>) -> Result<(Transaction, User, Passkey)> {
    let (signed, ticket) = webauthn::finish_authentication(hub, answer).await?;

    let (mut tx, user) = users::begin_for(hub, &signed.user_id).await?;
    ticket.spend(hub, &mut tx).await?;
    users::spend_change(hub, &mut tx, &user).await?;

    // It may have been removed while its signature was being checked.
    let mut passkey = pick(tx.passkeys(&user.id).await?, &signed.id)?;
    passkey.credential = signed.credential;
    passkey.used_at = Some(hub.clock.now());
    tx.save(&passkey).await?;

    Ok((tx, user, passkey))
}

fn evidence(hub: &Hub, passkey: Passkey) -> Evidence {
    Evidence {
        method: SignInMethod::Passkey,
        proved_at: hub.clock.now(),
        opened_with: Some(passkey.id),
    }
}

pub async fn sign_in(hub: &Hub, answer: Answer<'_>, browser: &Browser<'_>) -> Result<Opened> {
    let (tx, user, passkey) = authenticate(hub, answer).await?;
    sessions::admit(hub, tx, &user, browser, evidence(hub, passkey)).await
}

/// A fresh proof, which also gives the session its second factor.
pub async fn prove(hub: &Hub, login: &Login, answer: Answer<'_>) -> Result<()> {
    let (mut tx, user, _) = authenticate(hub, answer).await?;
    if user.id != login.user.id {
        return Err(problem!(InvalidRequest, "error-passkey-other-user"));
    }

    tx.note_proof(login.session.hash, hub.clock.now()).await?;
    tx.note_passkey(login.session.hash).await?;
    Ok(tx.commit().await?)
}

/// For an invited person who will have no password.
pub async fn begin_joining(hub: &Hub, token: &str, browser_id: &str) -> Result<Challenge> {
    let email = invitations::find(hub, token).await?.invitation.email;
    webauthn::begin_registration(hub, browser_id, &User::new(email, None), &[])
}

pub async fn join(
    hub: &Hub,
    token: &str,
    name: &str,
    answer: Answer<'_>,
    browser: &Browser<'_>,
) -> Result<Opened> {
    let (passkey, ticket) = webauthn::finish_registration(hub, answer, name).await?;
    let actor = &Actor::visitor(browser.address);

    // The invitation gives the address. An id that is taken is refused with it.
    let mut user = User {
        id: passkey.user_id.clone(),
        ..User::new(String::new(), None)
    };
    let mut tx = invitations::admit_newcomer(hub, actor, token, &mut user).await?;
    ticket.spend(hub, &mut tx).await?;
    store(hub, &mut tx, actor, &user, &passkey).await?;

    sessions::open(hub, tx, &user, browser, evidence(hub, passkey)).await
}

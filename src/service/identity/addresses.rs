//! Who has which e-mail address: changing one's own, and claiming one from whoever merely typed it.
//!
//! Anybody can sign up with any address. Someone who proves that it is theirs can therefore take it,
//! but gets nothing of the user who had it. That user keeps their accounts and their ways in, so a
//! thief of the mailbox locks nobody out by this.

use super::{mail, users};
use crate::model::common::language::Language;
use crate::model::common::names::{checked_email, email_key};
use crate::model::common::problem::Result;
use crate::model::common::secret::{MAIL_TOKEN, Secret, SecretHash};
use crate::model::common::security_event::EventKind;
use crate::model::common::time::DAY;
use crate::model::identity::actor::Actor;
use crate::model::identity::session::Login;
use crate::model::identity::user::{EmailChange, NO_ADDRESS, User};
use crate::service::Hub;
use crate::service::common::throttle::{self, Limit};
use crate::store::{Reader, Transaction};

pub const LINK_PATH: &str = "/dashboard/settings/account/email/confirm";
const REQUESTS_PER_USER: i64 = 10;

/// Who has an address.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holder {
    Nobody,
    /// A user who has only typed it.
    Unproven,
    Proven,
}

pub async fn holder_of(hub: &Hub, email: &str) -> Result<Holder> {
    let mut reader = hub.store.read();

    Ok(match reader.user_by_email(email).await? {
        None => Holder::Nobody,
        Some(user) if reader.is_address_proven(&user.id).await? => Holder::Proven,
        Some(_) => Holder::Unproven,
    })
}

/// The operator's word that the address is its present holder's.
pub async fn confirm(hub: &Hub, actor: &Actor, email: &str) -> Result<User> {
    let found = users::by_email(hub, email).await?;
    let (mut tx, mut user) = users::begin_for(hub, &found.id).await?;
    if user.email != found.email {
        return Err(users::no_such_email(email));
    }

    user.email_confirmed = true;
    tx.save(&user).await?;
    tx.set_confirmed_elsewhere(&user.id, false).await?;
    users::record(hub, &mut tx, actor, &user, EventKind::EmailConfirmed).await?;
    tx.commit().await?;

    Ok(user)
}

/// Stores a new user. One who has confirmed their address takes it from an unproven holder.
pub(super) async fn add_user(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    user: &User,
) -> Result<()> {
    if user.email_confirmed {
        claim(hub, tx, actor, &user.email).await?;
    }

    users::add(tx, user).await
}

/// Frees the address if its holder is unproven.
async fn claim(hub: &Hub, tx: &mut Transaction, actor: &Actor, email: &str) -> Result<()> {
    let Some(found) = tx.user_by_email(email).await? else {
        return Ok(());
    };
    let Some(mut holder) = tx.lock_user(&found.id).await? else {
        return Ok(());
    };
    if holder.email != found.email || tx.is_address_proven(&holder.id).await? {
        return Ok(());
    }

    // With the time first, so that former holders sort from the earliest.
    holder.email = format!("{}.{}{NO_ADDRESS}", hub.clock.unique_now().0, holder.id);
    holder.email_confirmed = false;
    tx.save_address(&holder, Some(email)).await?;

    let actor = &Actor::system(actor.address);
    users::record_about(hub, tx, actor, &holder, EventKind::EmailClaimed, email).await
}

/// What a request for a new address has done.
pub enum Requested {
    /// There is no mail to confirm it by.
    Applied,
    LinkSent,
}

/// The caller has asked for a fresh proof.
pub async fn request_change(
    hub: &Hub,
    actor: &Actor,
    login: &Login,
    email: &str,
    language: Language,
) -> Result<Requested> {
    let email = checked_email(email)?;
    if email_key(&email) == email_key(&login.user.email) {
        return Err(invalid!("email", "error-email-same"));
    }

    let limit = Limit::new(
        hub,
        &format!("new address {}", login.user.id),
        REQUESTS_PER_USER,
    );
    throttle::spend(hub, &[limit]).await?;
    if holder_of(hub, &email).await? == Holder::Proven {
        return Err(users::address_taken());
    }

    let (mut tx, mut user) = users::begin_in_session(hub, login).await?;
    if hub.config.smtp_url.is_none() {
        user.email_confirmed = false;
        apply(hub, &mut tx, actor, &mut user, email).await?;
        tx.commit().await?;
        return Ok(Requested::Applied);
    }

    let token = Secret::generate(MAIL_TOKEN);
    tx.cancel_email_change(&user.id).await?;
    tx.add(&EmailChange {
        user_id: user.id,
        hash: token.hash(),
        email: email.clone(),
        expires_at: hub.clock.now().plus(DAY),
    })
    .await?;
    tx.commit().await?;

    let link = format!(
        "{}{LINK_PATH}?token={}",
        hub.config.auth_url,
        token.expose()
    );
    let notice = mail::Notice {
        subject: text!("mail-new-address-subject"),
        text: text!("mail-new-address-body"),
        link: Some(link.into()),
    };
    mail::notify(hub, "new address", &email, notice, language);
    Ok(Requested::LinkSent)
}

/// The address that a link would set. It works only for the user who asked, so that its recipient
/// cannot be led to confirm somebody else's request.
pub async fn check_link(hub: &Hub, login: &Login, token: &str) -> Result<String> {
    find_link(hub, &mut hub.store.read(), login, token).await
}

async fn find_link(hub: &Hub, reader: &mut Reader, login: &Login, token: &str) -> Result<String> {
    match reader
        .email_change(&login.user.id, SecretHash::of(token), hub.clock.now())
        .await?
    {
        Some(change) => Ok(change.email),
        None => Err(problem!(InvalidRequest, "error-new-address-link")),
    }
}

pub async fn confirm_change(
    hub: &Hub,
    actor: &Actor,
    login: &Login,
    token: &str,
    language: Language,
) -> Result<()> {
    let (mut tx, mut user) = users::begin_in_session(hub, login).await?;
    let email = find_link(hub, &mut tx, login, token).await?;
    let old = user.clone();

    claim(hub, &mut tx, actor, &email).await?;
    user.email_confirmed = true;
    apply(hub, &mut tx, actor, &mut user, email).await?;
    tx.commit().await?;

    if old.has_address() {
        let text = text!("mail-address-changed-body", email = user.email.as_str());
        let notice = mail::Notice {
            subject: text!("mail-address-changed-subject"),
            text,
            link: None,
        };
        mail::notify(hub, "address changed", &old.email, notice, language);
    }
    Ok(())
}

async fn apply(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    user: &mut User,
    email: String,
) -> Result<()> {
    let detail = format!("{} → {email}", user.email);
    user.email = email;
    if !tx.save_address(user, None).await? {
        return Err(users::address_taken());
    }

    users::record_about(hub, tx, actor, user, EventKind::EmailChanged, &detail).await
}

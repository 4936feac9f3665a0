//! Password resets and address confirmation by e-mail.

use std::net::IpAddr;
use std::time::Duration;

use super::smtp::{self, Letter};
use super::{passwords, users};
use crate::model::common::language::Language;
use crate::model::common::names::{email_key, normal_email};
use crate::model::common::network::visitor;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::{MAIL_TOKEN, Secret, SecretHash};
use crate::model::common::security_event::EventKind;
use crate::model::common::time::{DAY, HOUR};
use crate::model::identity::actor::Actor;
use crate::model::identity::user::{MailPurpose, User};
use crate::service::Hub;
use crate::service::common::throttle::{self, Limit};
use crate::store::{Reader, Transaction};

const SEND_TIMEOUT: Duration = Duration::from_secs(20);
const MAILS_PER_RECIPIENT: i64 = 3;
const REQUESTS_PER_ADDRESS: i64 = 20;

/// Answers alike, and as fast, whether or not the address has an account.
pub async fn request_reset(
    hub: &Hub,
    email: &str,
    address: IpAddr,
    language: Language,
) -> Result<()> {
    let bucket = format!("reset from {}", visitor(address));
    throttle::spend(hub, &[Limit::new(hub, &bucket, REQUESTS_PER_ADDRESS)]).await?;

    send_in_background(
        hub,
        normal_email(email),
        MailPurpose::ResetPassword,
        language,
    );
    Ok(())
}

pub(crate) fn request_confirmation(hub: &Hub, user: &User, language: Language) {
    send_in_background(hub, user.email.clone(), MailPurpose::ConfirmEmail, language);
}

fn send_in_background(hub: &Hub, email: String, purpose: MailPurpose, language: Language) {
    // More would be throttled anyway, and must not pile up meanwhile.
    let Some(permit) = hub
        .identity
        .unsent_mail
        .try_take(&bucket(purpose, &email), 1)
    else {
        return;
    };
    let sender = hub.clone();

    hub.tasks.spawn(async move {
        let sending = send_link(&sender, &email, purpose, language);
        let sent = match tokio::time::timeout(SEND_TIMEOUT, sending).await {
            Ok(sent) => sent,
            Err(_) => Err(Problem::internal("the mail server did not answer in time")),
        };

        if let Err(problem) = sent {
            tracing::warn!(%problem, %purpose, "an e-mail was not sent");
        }
        drop(permit);
    });
}

/// Does nothing where mail is not set up, or nobody has this address.
async fn send_link(hub: &Hub, email: &str, purpose: MailPurpose, language: Language) -> Result<()> {
    if hub.config.mail.is_none() {
        return Ok(());
    }
    let Some(user) = hub.store.read().user_by_email(email).await? else {
        return Ok(());
    };
    if !may_follow(&user, purpose) {
        return Ok(());
    }

    let bucket = bucket(purpose, email);
    throttle::spend(hub, &[Limit::new(hub, &bucket, MAILS_PER_RECIPIENT)]).await?;

    let link = new_link(hub, &user, purpose).await?;
    smtp::send(hub, compose(&user, purpose, language, &link)).await
}

fn bucket(purpose: MailPurpose, email: &str) -> String {
    format!("{purpose} {}", email_key(email))
}

async fn new_link(hub: &Hub, user: &User, purpose: MailPurpose) -> Result<Secret> {
    let (page, lifetime) = match purpose {
        MailPurpose::ResetPassword => ("reset-password", HOUR),
        MailPurpose::ConfirmEmail => ("confirm-email", DAY),
    };
    let token = Secret::generate(MAIL_TOKEN);

    let mut tx = hub.store.begin().await?;
    tx.add_mail_token(
        token.hash(),
        &user.id,
        purpose,
        hub.clock.now().plus(lifetime),
    )
    .await?;
    tx.commit().await?;

    Ok(format!("{}/{page}?token={}", hub.config.auth_url, token.expose()).into())
}

fn compose<'a>(
    user: &'a User,
    purpose: MailPurpose,
    language: Language,
    link: &Secret,
) -> Letter<'a> {
    let (subject, body) = match purpose {
        MailPurpose::ResetPassword => (text!("mail-reset-subject"), text!("mail-reset-body")),
        MailPurpose::ConfirmEmail => (text!("mail-confirm-subject"), text!("mail-confirm-body")),
    };

    Letter {
        to: &user.email,
        subject: subject.render(language),
        body: format!("{}\n\n{}\n", body.render(language), link.expose()),
    }
}

fn may_follow(user: &User, purpose: MailPurpose) -> bool {
    purpose != MailPurpose::ResetPassword || user.may_reset_password_by_mail()
}

/// The user whom the link is for. It is not spent.
pub(crate) async fn check_link(hub: &Hub, token: &str, purpose: MailPurpose) -> Result<User> {
    find_link(hub, &mut hub.store.read(), token, purpose).await
}

async fn find_link(
    hub: &Hub,
    reader: &mut Reader,
    token: &str,
    purpose: MailPurpose,
) -> Result<User> {
    match reader
        .mail_token_user(SecretHash::of(token), purpose, hub.clock.now())
        .await?
    {
        Some(user) if may_follow(&user, purpose) => Ok(user),
        _ => Err(problem!(InvalidRequest, "error-link-dead")),
    }
}

/// Spends the link under the user's lock. Following it proves the address too.
async fn redeem(hub: &Hub, token: &str, purpose: MailPurpose) -> Result<(Transaction, User)> {
    let user_id = check_link(hub, token, purpose).await?.id;

    let (mut tx, _) = users::begin_for(hub, &user_id).await?;
    let mut user = find_link(hub, &mut tx, token, purpose).await?;
    tx.delete_mail_tokens(&user.id, purpose).await?;

    user.email_confirmed = true;
    tx.save(&user).await?;

    Ok((tx, user))
}

/// Signs nobody in, so a second factor is still asked for.
pub(crate) async fn reset_password(
    hub: &Hub,
    actor: &Actor,
    token: &str,
    password: &Secret,
) -> Result<()> {
    let user_id = check_link(hub, token, MailPurpose::ResetPassword).await?.id;
    let hash = passwords::hash_new(hub, &user_id, "password", password).await?;

    let (mut tx, mut user) = redeem(hub, token, MailPurpose::ResetPassword).await?;
    passwords::replace(&mut tx, &mut user, hash).await?;
    users::record(hub, &mut tx, actor, &user, EventKind::PasswordReset).await?;

    Ok(tx.commit().await?)
}

pub(crate) async fn confirm_email(hub: &Hub, actor: &Actor, token: &str) -> Result<()> {
    let (mut tx, user) = redeem(hub, token, MailPurpose::ConfirmEmail).await?;
    users::record(hub, &mut tx, actor, &user, EventKind::EmailConfirmed).await?;

    Ok(tx.commit().await?)
}

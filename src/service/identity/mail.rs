//! Password resets and address confirmation by e-mail.

use std::net::IpAddr;
use std::time::Duration;

use lettre::message::header::ContentType;
use lettre::{AsyncSmtpTransport, AsyncTransport, Message, Tokio1Executor};

use super::passwords;
use crate::model::common::language::Language;
use crate::model::common::names::normal_email;
use crate::model::common::network::visitor;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::{MAIL_TOKEN, Secret, SecretHash};
use crate::model::common::security_event::{EventKind, Source};
use crate::model::common::time::{DAY, HOUR};
use crate::model::identity::user::{MailPurpose, User};
use crate::service::Hub;
use crate::service::common::security_log;
use crate::service::common::throttle::{self, Limit};
use crate::store::Transaction;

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
    throttle::spend(
        hub,
        &[Limit::new(
            hub,
            &format!("reset from {}", visitor(address)),
            REQUESTS_PER_ADDRESS,
        )],
    )
    .await?;
    send_in_background(
        hub,
        normal_email(email),
        MailPurpose::ResetPassword,
        language,
    );
    Ok(())
}

pub fn request_confirmation(hub: &Hub, user: &User, language: Language) {
    send_in_background(hub, user.email.clone(), MailPurpose::ConfirmEmail, language);
}

fn send_in_background(hub: &Hub, email: String, purpose: MailPurpose, language: Language) {
    let sender = hub.clone();
    hub.tasks.spawn(async move {
        let sent =
            tokio::time::timeout(SEND_TIMEOUT, send(&sender, &email, purpose, language)).await;
        if let Err(problem) = sent
            .unwrap_or_else(|_| Err(Problem::internal("the mail server did not answer in time")))
        {
            tracing::warn!(%problem, %purpose, "an e-mail was not sent");
        }
    });
}

async fn send(hub: &Hub, email: &str, purpose: MailPurpose, language: Language) -> Result<()> {
    let Some((url, from)) = &hub.config.mail else {
        return Ok(());
    };
    let Some(user) = hub.store.read().user_by_email(email).await? else {
        return Ok(());
    };
    throttle::spend(
        hub,
        &[Limit::new(
            hub,
            &format!("{purpose} {email}"),
            MAILS_PER_RECIPIENT,
        )],
    )
    .await?;
    let token = Secret::generate(MAIL_TOKEN);
    let (path, ttl, subject, body) = match purpose {
        MailPurpose::ResetPassword => (
            "reset-password",
            HOUR,
            text!("mail-reset-subject"),
            text!("mail-reset-body"),
        ),
        MailPurpose::ConfirmEmail => (
            "confirm-email",
            DAY,
            text!("mail-confirm-subject"),
            text!("mail-confirm-body"),
        ),
    };
    let mut tx = hub.store.begin().await?;
    tx.add_mail_token(token.hash(), &user.id, purpose, hub.clock.now().plus(ttl))
        .await?;
    tx.commit().await?;
    let message = Message::builder()
        .from(from.clone())
        .to(lettre::Address::into(
            user.email.parse().map_err(Problem::internal)?,
        ))
        .subject(subject.render(language))
        .header(ContentType::TEXT_PLAIN)
        .body(format!(
            "{}\n\n{}/{path}?token={}\n",
            body.render(language),
            hub.config.auth_url,
            token.expose()
        ))
        .map_err(Problem::internal)?;
    let transport =
        AsyncSmtpTransport::<Tokio1Executor>::from_url(url.expose()).map_err(Problem::internal)?;
    transport
        .build::<Tokio1Executor>()
        .send(message)
        .await
        .map(drop)
        .map_err(Problem::internal)
}

pub async fn check_link(hub: &Hub, token: &str, purpose: MailPurpose) -> Result<User> {
    hub.store
        .read()
        .mail_token_user(SecretHash::of(token), purpose, hub.clock.now())
        .await?
        .ok_or_else(dead_link)
}

fn dead_link() -> Problem {
    problem!(InvalidRequest, "error-link-dead")
}

/// Spends the link under the account's lock. Following it proves the address too.
async fn redeem(hub: &Hub, token: &str, purpose: MailPurpose) -> Result<(Transaction, User)> {
    let (mut tx, _) = hub
        .begin_for(&check_link(hub, token, purpose).await?.account_id)
        .await?;
    let mut user = tx
        .mail_token_user(SecretHash::of(token), purpose, hub.clock.now())
        .await?
        .ok_or_else(dead_link)?;
    tx.delete_mail_tokens(&user.id, purpose).await?;
    user.email_confirmed = true;
    tx.save(&user).await?;
    Ok((tx, user))
}

/// Signs nobody in, so a second factor is still asked for.
pub async fn reset_password(
    hub: &Hub,
    source: Source,
    token: &str,
    password: &Secret,
) -> Result<()> {
    let asker = check_link(hub, token, MailPurpose::ResetPassword)
        .await?
        .account_id;
    let hash = passwords::hash_new(hub, &asker, "password", password).await?;
    let (mut tx, mut user) = redeem(hub, token, MailPurpose::ResetPassword).await?;
    passwords::replace(&mut tx, &mut user, hash).await?;
    security_log::record(
        hub,
        &mut tx,
        source,
        &user.account_id,
        EventKind::PasswordReset,
        "",
    )
    .await?;
    Ok(tx.commit().await?)
}

pub async fn confirm_email(hub: &Hub, source: Source, token: &str) -> Result<()> {
    let (mut tx, user) = redeem(hub, token, MailPurpose::ConfirmEmail).await?;
    security_log::record(
        hub,
        &mut tx,
        source,
        &user.account_id,
        EventKind::EmailConfirmed,
        &user.email,
    )
    .await?;
    Ok(tx.commit().await?)
}

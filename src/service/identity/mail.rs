//! Mail: password resets, address confirmation, and notices that others compose.

use std::net::IpAddr;
use std::time::Duration;

use super::smtp::{self, Letter};
use super::{accounts, addresses, passwords, users, ways_in};
use crate::model::common::language::{Language, Text};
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
    passwords::check_enabled(hub)?;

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

pub fn request_confirmation(hub: &Hub, user: &User, language: Language) {
    send_in_background(hub, user.email.clone(), MailPurpose::ConfirmEmail, language);
}

fn send_in_background(hub: &Hub, email: String, purpose: MailPurpose, language: Language) {
    let sender = hub.clone();
    let bucket = bucket(purpose.as_str(), &email);

    spawn(hub, purpose.as_str(), &bucket, async move {
        send_link(&sender, &email, purpose, language).await
    });
}

/// A message in no language yet.
pub(super) struct Notice {
    pub subject: Text,
    pub text: Text,
    pub link: Option<Secret>,
}

/// Sends it in the background, where mail is set up. A recipient gets only a few of each `kind`.
pub(super) fn notify(hub: &Hub, kind: &'static str, to: &str, notice: Notice, language: Language) {
    if hub.config.smtp_url.is_none() {
        return;
    }

    let sender = hub.clone();
    let to = to.to_owned();
    spawn(hub, kind, &bucket(kind, &to), async move {
        let limit = Limit::new(&sender, &bucket(kind, &to), MAILS_PER_RECIPIENT);
        throttle::spend(&sender, &[limit]).await?;
        smtp::send(&sender, notice.compose(&sender, &to, language)).await
    });
}

fn spawn(
    hub: &Hub,
    purpose: &'static str,
    bucket: &String,
    sending: impl Future<Output = Result<()>> + Send + 'static,
) {
    // More would be throttled anyway, and must not pile up meanwhile.
    let Some(permit) = hub.identity.unsent_mail.try_take(bucket, 1) else {
        return;
    };

    hub.tasks.spawn(async move {
        let sent = match tokio::time::timeout(SEND_TIMEOUT, sending).await {
            Ok(sent) => sent,
            Err(_) => Err(Problem::internal("the mail server did not answer in time")),
        };

        if let Err(problem) = sent {
            tracing::warn!(%problem, purpose, "an e-mail was not sent");
        }
        drop(permit);
    });
}

/// Does nothing where mail is not set up, or nobody has this address.
async fn send_link(hub: &Hub, email: &str, purpose: MailPurpose, language: Language) -> Result<()> {
    if hub.config.smtp_url.is_none() {
        return Ok(());
    }
    let Some(user) = hub.store.read().user_by_email(email).await? else {
        return Ok(());
    };
    if !may_follow(&user, purpose) {
        return Ok(());
    }

    let bucket = bucket(purpose.as_str(), email);
    throttle::spend(hub, &[Limit::new(hub, &bucket, MAILS_PER_RECIPIENT)]).await?;

    let link = new_link(hub, &user, purpose).await?;
    let (subject, text) = match purpose {
        MailPurpose::ResetPassword => (text!("mail-reset-subject"), text!("mail-reset-body")),
        MailPurpose::ConfirmEmail => (text!("mail-confirm-subject"), text!("mail-confirm-body")),
    };

    let notice = Notice {
        subject,
        text,
        link: Some(link),
    };
    smtp::send(hub, notice.compose(hub, &user.email, language)).await
}

fn bucket(purpose: &str, email: &str) -> String {
    format!("{purpose} {}", email_key(email))
}

async fn new_link(hub: &Hub, user: &User, purpose: MailPurpose) -> Result<Secret> {
    let (page, lifetime) = match purpose {
        MailPurpose::ResetPassword => ("reset-password", HOUR),
        MailPurpose::ConfirmEmail => ("confirm-email", DAY),
    };
    let token = Secret::generate(MAIL_TOKEN);

    // The link must not outlive the address that it goes to.
    let (mut tx, locked) = users::begin_for(hub, &user.id).await?;
    if locked.email != user.email {
        return Err(problem!(Conflict, "error-link-dead"));
    }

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

impl Notice {
    fn compose<'a>(&self, hub: &Hub, to: &'a str, language: Language) -> Letter<'a> {
        let subject = self
            .subject
            .clone()
            .with("brand", hub.config.brand.name.as_str());
        let text = self.text.render(language);

        Letter {
            to,
            subject: subject.render(language),
            body: match &self.link {
                Some(link) => format!("{text}\n\n{}\n", link.expose()),
                None => format!("{text}\n"),
            },
        }
    }
}

fn may_follow(user: &User, purpose: MailPurpose) -> bool {
    user.has_address()
        && (purpose != MailPurpose::ResetPassword || user.may_reset_password_by_mail())
}

/// The user whom the link is for. It is not spent.
pub async fn check_link(hub: &Hub, token: &str, purpose: MailPurpose) -> Result<User> {
    find_link(hub, &mut hub.store.read(), token, purpose).await
}

async fn find_link(
    hub: &Hub,
    reader: &mut Reader,
    token: &str,
    purpose: MailPurpose,
) -> Result<User> {
    if purpose == MailPurpose::ResetPassword {
        passwords::check_enabled(hub)?;
    }

    match reader
        .mail_token_user(SecretHash::of(token), purpose, hub.clock.now())
        .await?
    {
        Some(user) if may_follow(&user, purpose) => Ok(user),
        _ => Err(problem!(InvalidRequest, "error-link-dead")),
    }
}

/// Spends the link under the user's lock.
async fn redeem(hub: &Hub, token: &str, purpose: MailPurpose) -> Result<(Transaction, User)> {
    let user_id = check_link(hub, token, purpose).await?.id;

    let (mut tx, _) = users::begin_for(hub, &user_id).await?;
    let user = find_link(hub, &mut tx, token, purpose).await?;
    tx.delete_mail_tokens(&user.id, purpose).await?;

    Ok((tx, user))
}

/// Signs nobody in, so a second factor is still asked for.
pub async fn reset_password(
    hub: &Hub,
    actor: &Actor,
    token: &str,
    password: &Secret,
) -> Result<()> {
    let user_id = check_link(hub, token, MailPurpose::ResetPassword).await?.id;
    let hash = passwords::hash_new(hub, &user_id, "password", password).await?;

    let (mut tx, mut user) = redeem(hub, token, MailPurpose::ResetPassword).await?;

    if !user.email_confirmed {
        ways_in::remove_others(hub, &mut tx, actor, &user).await?;
    }

    // The second factor may be a stranger's who typed this address. Its owner must then still be able
    // to claim it.
    if !user.has_second_factor() {
        user.email_confirmed = true;
    }
    passwords::replace(&mut tx, &mut user, hash).await?;
    users::record(hub, &mut tx, actor, &user, EventKind::PasswordReset).await?;

    Ok(tx.commit().await?)
}

/// For the owner of an address with which somebody else signed up: spends the reset link on a new
/// user, and leaves the other alone. Returns the user and, while sign-up is open, the secret key of
/// their new account.
pub async fn start_afresh(
    hub: &Hub,
    actor: &Actor,
    token: &str,
    password: &Secret,
) -> Result<(User, Option<Secret>)> {
    let holder = check_link(hub, token, MailPurpose::ResetPassword).await?;

    let hash = passwords::hash_new(hub, &holder.id, "password", password).await?;

    let (mut tx, holder) = redeem(hub, token, MailPurpose::ResetPassword).await?;
    let user = User {
        email_confirmed: true,
        ..User::new(holder.email.clone(), Some(hash))
    };
    addresses::add_user(hub, &mut tx, actor, &user).await?;

    let mut secret_key = None;
    if hub.config.signup {
        let name = accounts::name_or_default("", &holder.email);
        secret_key = Some(
            accounts::add_for(hub, &mut tx, actor, user.clone(), name)
                .await?
                .secret_key,
        );
    }
    tx.commit().await?;

    Ok((user, secret_key))
}

pub async fn confirm_email(hub: &Hub, actor: &Actor, token: &str) -> Result<()> {
    let (mut tx, mut user) = redeem(hub, token, MailPurpose::ConfirmEmail).await?;

    // The address's real owner may be confirming a stranger's sign-up, and must keep their claim.
    let is_elsewhere = actor.user_id() != Some(&user.id);
    if !is_elsewhere || !user.email_confirmed {
        tx.set_confirmed_elsewhere(&user.id, is_elsewhere).await?;
    }
    user.email_confirmed = true;
    tx.save(&user).await?;
    users::record(hub, &mut tx, actor, &user, EventKind::EmailConfirmed).await?;

    Ok(tx.commit().await?)
}

//! Inviting an address to an account, and accepting.

use super::addresses::{self, Holder};
use super::sessions::{self, Browser, Evidence, Opened};
use super::{mail, members, passwords, sign_in, users};
use crate::model::common::ids::{AccountId, new_id};
use crate::model::common::language::Language;
use crate::model::common::names::{checked_email, email_key};
use crate::model::common::network::visitor;
use crate::model::common::problem::{Code, Result};
use crate::model::common::secret::{Secret, SecretHash};
use crate::model::common::security_event::EventKind;
use crate::model::common::time::DAY;
use crate::model::identity::account::Account;
use crate::model::identity::actor::Actor;
use crate::model::identity::invitation::{Followed, INVITATION_TOKEN, Invitation};
use crate::model::identity::membership::Role;
use crate::model::identity::session::Login;
use crate::model::identity::user::User;
use crate::service::Hub;
use crate::service::common::security_log;
use crate::service::common::throttle::{self, Limit};
use crate::store::{Reader, Transaction};

pub const PATH: &str = "/invitation";
const TTL: i64 = 7 * DAY;
/// Each is a mail to an address of the inviter's choice, and may make a user.
const PER_INVITER_AND_DAY: i64 = 200;
const MAX_OPEN: usize = 200;

fn link(hub: &Hub, token: &Secret) -> Secret {
    format!("{}{PATH}?token={}", hub.config.auth_url, token.expose()).into()
}

/// Returns the link to show. It replaces any earlier invitation of the address.
pub async fn invite(
    hub: &Hub,
    actor: &Actor,
    account_id: &AccountId,
    email: &str,
    role: Role,
    language: Language,
) -> Result<Secret> {
    let (mut tx, account) = hub.begin_as(actor, account_id).await?;
    let issued = issue(hub, &mut tx, actor, account, email, role).await?;
    tx.commit().await?;

    issued.mail(hub, language);
    Ok(issued.link)
}

/// An invitation that is stored, but not yet mailed.
pub struct Issued {
    pub invitation: Invitation,
    /// The one to show.
    pub link: Secret,
    mailed_link: Secret,
    account_name: String,
}

/// The caller holds the account's lock, commits, and then mails it.
pub async fn issue(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    account: Account,
    email: &str,
    role: Role,
) -> Result<Issued> {
    let account_id = &account.id;
    let email = checked_email(email)?;
    let shown = Secret::generate(INVITATION_TOKEN);
    let mailed = Secret::generate(INVITATION_TOKEN);
    let now = hub.clock.unique_now();
    let invitation = Invitation {
        id: new_id("inv"),
        account_id: account_id.clone(),
        email_key: email_key(&email),
        email,
        role,
        shown_hash: shown.hash(),
        mailed_hash: mailed.hash(),
        invited_by: actor.user_id().cloned(),
        admin_key_id: actor.admin_key_id().map(str::to_owned),
        expires_at: now.plus(TTL),
    };

    members::check_may_join(tx, account_id, &invitation.email).await?;
    if let Some(inviter) = actor.user_id() {
        let limit =
            Limit::new(hub, &format!("invitations {inviter}"), PER_INVITER_AND_DAY).per(DAY);
        throttle::spend_in(hub, tx, &[limit]).await?;
    }

    tx.delete_invitation(account_id, &invitation.email_key)
        .await?;
    if tx.invitations(account_id, now).await?.len() >= MAX_OPEN {
        return Err(problem!(
            InvalidRequest,
            "error-limit-invitations",
            max = MAX_OPEN
        ));
    }
    tx.add(&invitation).await?;

    let detail = format!("{}: {role}", invitation.email);
    security_log::record(
        hub,
        tx,
        actor,
        account_id,
        EventKind::MemberInvited,
        &detail,
    )
    .await?;

    Ok(Issued {
        invitation,
        link: link(hub, &shown),
        mailed_link: link(hub, &mailed),
        account_name: account.name,
    })
}

impl Issued {
    pub fn mail(&self, hub: &Hub, language: Language) {
        let notice = mail::Notice {
            subject: text!("mail-invitation-subject"),
            text: text!("mail-invitation-body", name = self.account_name.as_str()),
            link: Some(self.mailed_link.clone()),
        };

        mail::notify(hub, "invitation", &self.invitation.email, notice, language);
    }
}

/// Those that are still open, newest first.
pub async fn list(hub: &Hub, account_id: &AccountId) -> Result<Vec<Invitation>> {
    Ok(hub
        .store
        .read()
        .invitations(account_id, hub.clock.now())
        .await?)
}

/// False if there is no such invitation.
pub async fn withdraw(
    hub: &Hub,
    actor: &Actor,
    account_id: &AccountId,
    email: &str,
) -> Result<bool> {
    let key = email_key(email);
    let (mut tx, _) = hub.begin_as(actor, account_id).await?;

    let open = tx.invitations(account_id, hub.clock.now()).await?;
    let Some(invitation) = open.iter().find(|invitation| invitation.email_key == key) else {
        return Ok(false);
    };

    tx.use_reserve();
    tx.delete_invitation(account_id, &key).await?;
    security_log::record(
        hub,
        &mut tx,
        actor,
        account_id,
        EventKind::InvitationWithdrawn,
        &invitation.email,
    )
    .await?;
    tx.commit().await?;
    Ok(true)
}

/// It is not spent.
pub async fn find(hub: &Hub, token: &str) -> Result<Followed> {
    find_in(hub, &mut hub.store.read(), token).await
}

async fn find_in(hub: &Hub, reader: &mut Reader, token: &str) -> Result<Followed> {
    let found = reader
        .invitation(SecretHash::of(token), hub.clock.now())
        .await?;
    found.ok_or_else(|| problem!(InvalidRequest, "error-invitation-dead"))
}

/// The invitation as it is under its account's lock.
async fn begin_accepting(hub: &Hub, token: &str) -> Result<(Transaction, Followed)> {
    let account = find(hub, token).await?.account;
    let (mut tx, _) = hub.begin_for_call(&account.id).await?;
    let followed = find_in(hub, &mut tx, token).await?;

    Ok((tx, followed))
}

pub fn is_for(followed: &Followed, email: &str) -> bool {
    followed.invitation.email_key == email_key(email)
}

/// Whether `page` is the link of a live invitation to this address.
pub(super) async fn leads_to_one_for(hub: &Hub, page: &str, email: &str) -> Result<bool> {
    let Some(token) = page.strip_prefix(&format!("{PATH}?token=")) else {
        return Ok(false);
    };

    let found = hub
        .store
        .read()
        .invitation(SecretHash::of(token), hub.clock.now())
        .await?;
    Ok(found.is_some_and(|followed| is_for(&followed, email)))
}

/// For someone who is signed in with the invited address. The account becomes their current one.
pub async fn accept(hub: &Hub, actor: &Actor, login: &Login, token: &str) -> Result<()> {
    let (mut tx, followed) = begin_accepting(hub, token).await?;
    let account_id = &followed.account.id;

    let mut user = match tx.lock_user(&login.user.id).await? {
        Some(user) if is_for(&followed, &user.email) => user,
        _ => return Err(problem!(Forbidden, "error-invitation-address")),
    };
    users::check_session(hub, &mut tx, login).await?;
    if followed.proves_address {
        user.email_confirmed = true;
        tx.save(&user).await?;
    }

    members::add_within(
        hub,
        &mut tx,
        actor,
        account_id,
        &user,
        followed.invitation.role,
    )
    .await?;
    tx.choose_account(login.session.hash, account_id).await?;
    Ok(tx.commit().await?)
}

/// Stores a new user with the invited address as a member. The caller gives them a way in, and
/// commits.
pub(super) async fn admit_newcomer(
    hub: &Hub,
    actor: &Actor,
    token: &str,
    user: &mut User,
) -> Result<Transaction> {
    let (mut tx, followed) = begin_accepting(hub, token).await?;
    user.email.clone_from(&followed.invitation.email);
    user.email_confirmed = followed.proves_address;

    addresses::add_user(hub, &mut tx, actor, user).await?;
    let actor = &actor.identified_as(user);
    members::add_within(
        hub,
        &mut tx,
        actor,
        &followed.account.id,
        user,
        followed.invitation.role,
    )
    .await?;

    Ok(tx)
}

/// Someone who signed up earlier, and types that password, joins as themselves. Anybody else becomes a new user, even
/// while sign-up is closed. With a second factor still to come, they have not joined yet.
pub async fn join_with_password(
    hub: &Hub,
    token: &str,
    password: &Secret,
    browser: &Browser<'_>,
) -> Result<Opened> {
    passwords::check_enabled(hub)?;

    let email = find(hub, token).await?.invitation.email;
    if addresses::holder_of(hub, &email).await? == Holder::Unproven {
        match sign_in::with_password(hub, &email, password, browser).await {
            Ok(opened) => return accept_on_signing_in(hub, token, opened, browser).await,
            Err(problem) if problem.code != Code::InvalidRequest => return Err(problem),
            Err(_) => {}
        }
    }

    let asker = visitor(browser.address).to_string();
    let hash = passwords::hash_new(hub, &asker, "password", password).await?;

    let mut user = User::new(email, Some(hash));
    let tx = admit_newcomer(hub, &Actor::visitor(browser.address), token, &mut user).await?;
    sessions::open(hub, tx, &user, browser, Evidence::password(hub)).await
}

async fn accept_on_signing_in(
    hub: &Hub,
    token: &str,
    opened: Opened,
    browser: &Browser<'_>,
) -> Result<Opened> {
    if let Some(login) = sessions::find_login(hub, opened.token.hash()).await?
        && !login.session.awaits_code
    {
        accept(
            hub,
            &Actor::person(&login.user, browser.address),
            &login,
            token,
        )
        .await?;
    }

    Ok(opened)
}

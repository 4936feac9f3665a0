//! Dashboard sessions, and the other values that are tied to a browser.

use std::net::IpAddr;

use data_encoding::HEXLOWER;

use super::users;
use crate::model::common::ids::{AccountId, UserId};
use crate::model::common::problem::Result;
use crate::model::common::secret::{BROWSER_TOKEN, Secret, SecretHash, same_bytes};
use crate::model::common::security_event::EventKind;
use crate::model::common::time::{DAY, MINUTE, Time};
use crate::model::identity::actor::Actor;
use crate::model::identity::session::{Login, Session, SignInMethod, SignedIn, browser_name};
use crate::model::identity::user::User;
use crate::service::Hub;
use crate::store::Transaction;

/// Seconds from signing in until the session ends.
pub const SESSION_TTL: i64 = 14 * DAY;
const CODE_ENTRY_TTL: i64 = 10 * MINUTE;
/// For one user. As many again may await a code, so that the password alone signs nobody out.
const MAX_SESSIONS: usize = 1000;

/// The browser that is signing in.
pub struct Browser<'a> {
    pub address: IpAddr,
    /// A random value that it keeps in a cookie.
    pub id: &'a str,
    /// The device mark that it was given at an earlier sign-in.
    pub mark: Option<&'a str>,
}

impl Browser<'_> {
    /// Whether it has signed in as this user before, with their present password and second factor.
    pub(super) fn is_known_to(&self, hub: &Hub, user: &User) -> bool {
        self.has_mark(&password_mark(hub, user, self.id))
    }

    /// Whether it has passed this user's present second factor, whatever the password is now.
    pub(super) fn has_passed_second_factor(&self, hub: &Hub, user: &User) -> bool {
        self.has_mark(&second_factor_mark(hub, user, self.id)) || self.is_known_to(hub, user)
    }

    fn has_mark(&self, expected: &str) -> bool {
        let mut parts = self.mark.unwrap_or_default().split('.');
        parts.any(|part| same_bytes(part.as_bytes(), expected.as_bytes()))
    }
}

/// What a person has shown in order to sign in.
pub(super) struct Evidence {
    pub method: SignInMethod,
    /// When. A provider may know the person from long ago.
    pub proved_at: Time,
    /// The id of the passkey or the linked provider.
    pub opened_with: Option<String>,
}

impl Evidence {
    pub fn password(hub: &Hub) -> Self {
        Self {
            method: SignInMethod::Password,
            proved_at: hub.clock.now(),
            opened_with: None,
        }
    }
}

/// The cookies of a new session.
pub struct Opened {
    pub token: Secret,
    /// The device mark. `None` while the second factor is still to come.
    pub mark: Option<String>,
}

/// Shows later that this browser has passed this password and this second factor, which earns it an
/// allowance of its own.
pub fn device_mark(hub: &Hub, user: &User, browser_id: &str) -> String {
    let of_password = password_mark(hub, user, browser_id);
    if !user.has_second_factor() {
        return of_password;
    }

    format!(
        "{of_password}.{}",
        second_factor_mark(hub, user, browser_id)
    )
}

/// Apart from the password's, or whoever resets the password would make the owner a stranger.
fn second_factor_mark(hub: &Hub, user: &User, browser_id: &str) -> String {
    let second_factor = user.sealed_totp_secret.as_deref().unwrap_or_default();
    let message = format!("{second_factor} {browser_id}");

    HEXLOWER.encode(&hub.vault.sign("second factor passed", message.as_bytes()))
}

fn password_mark(hub: &Hub, user: &User, browser_id: &str) -> String {
    let password = user.password_hash.as_deref().unwrap_or(&user.id);
    let second_factor = user.sealed_totp_secret.as_deref().unwrap_or_default();
    let message = format!("{password} {second_factor} {browser_id}");

    HEXLOWER.encode(&hub.vault.sign("known device", message.as_bytes()))
}

/// Ties a form to the browser, and to the person if one is signed in. It survives a new sign-in in
/// another tab.
pub fn form_token(hub: &Hub, browser_id: &str, user_id: Option<&UserId>) -> String {
    let message = format!("{} {browser_id}", user_id.map_or("", UserId::as_str));
    HEXLOWER.encode(&hub.vault.sign("form", message.as_bytes()))
}

/// For someone who has just chosen the password.
pub async fn open_for_new_user(hub: &Hub, user: &User, browser: &Browser<'_>) -> Result<Opened> {
    let tx = hub.store.begin().await?;
    open(hub, tx, user, browser, Evidence::password(hub)).await
}

/// Commits `tx` with a session for someone who has shown all that they must.
pub(super) async fn open(
    hub: &Hub,
    mut tx: Transaction,
    user: &User,
    browser: &Browser<'_>,
    evidence: Evidence,
) -> Result<Opened> {
    let token = Secret::generate(BROWSER_TOKEN);
    let mut session = new_session(hub, &token, user, browser, evidence);
    session.expires_at = session
        .expires_at
        .min(vouched_until(hub, &mut tx, user).await?);
    tx.use_reserve();
    tx.add_session(&session, MAX_SESSIONS).await?;

    let actor = &Actor::visitor(browser.address);
    users::record(hub, &mut tx, actor, user, EventKind::SignedIn).await?;
    tx.commit().await?;

    let mark = device_mark(hub, user, browser.id);
    Ok(Opened {
        token,
        mark: Some(mark),
    })
}

/// A user whom a provider's `domains` let in must pass that provider again as often as a session ends. Otherwise a
/// password or a passkey would keep them in after their company has disabled them.
async fn vouched_until(hub: &Hub, tx: &mut Transaction, user: &User) -> Result<Time> {
    for link in tx.provider_links(&user.id).await? {
        let Some(provider) = hub
            .config
            .providers
            .iter()
            .find(|provider| provider.binds(&link))
        else {
            continue;
        };

        let until = link.passed_at.plus(SESSION_TTL);
        if until <= hub.clock.now() {
            return Err(problem!(
                Forbidden,
                "error-sso-due",
                name = provider.label.as_str()
            ));
        }
        return Ok(until);
    }

    Ok(Time::MAX)
}

/// Commits `tx`, which holds the user's lock, with a session for someone who has passed the first
/// step. A passkey is two factors by itself.
pub(super) async fn admit(
    hub: &Hub,
    mut tx: Transaction,
    user: &User,
    browser: &Browser<'_>,
    evidence: Evidence,
) -> Result<Opened> {
    let belongs_somewhere = !tx.memberships_of(&user.id).await?.is_empty();
    if belongs_somewhere && !tx.has_enabled_account(&user.id).await? {
        return Err(problem!(Forbidden, "error-account-disabled"));
    }

    if user.has_second_factor() && evidence.method != SignInMethod::Passkey {
        // Before they are asked for a code in vain.
        vouched_until(hub, &mut tx, user).await?;
        open_awaiting_code(hub, tx, user, browser, evidence).await
    } else {
        open(hub, tx, user, browser, evidence).await
    }
}

/// Commits `tx` with a short session that can do nothing but give the second factor.
async fn open_awaiting_code(
    hub: &Hub,
    mut tx: Transaction,
    user: &User,
    browser: &Browser<'_>,
    evidence: Evidence,
) -> Result<Opened> {
    let token = Secret::generate(BROWSER_TOKEN);
    let mut session = new_session(hub, &token, user, browser, evidence);
    session.awaits_code = true;
    session.expires_at = session.signed_in_at.plus(CODE_ENTRY_TTL);

    tx.use_reserve();
    tx.add_session(&session, MAX_SESSIONS).await?;
    tx.commit().await?;

    Ok(Opened { token, mark: None })
}

fn new_session(
    hub: &Hub,
    token: &Secret,
    user: &User,
    browser: &Browser<'_>,
    evidence: Evidence,
) -> Session {
    let now = hub.clock.now();

    Session {
        signed_in_at: now,
        method: evidence.method,
        proved_at: evidence.proved_at,
        passed_passkey: evidence.method == SignInMethod::Passkey,
        opened_with: evidence.opened_with,
        address: browser.address.to_string(),
        ..Session::plain(token.hash(), &user.id, now.plus(SESSION_TTL))
    }
}

/// Notes which browser a new session is in, for the person's list of them.
pub async fn describe(hub: &Hub, token: &Secret, user_agent: &str) -> Result<()> {
    let name = browser_name(user_agent);
    if name.is_empty() {
        return Ok(());
    }

    let mut tx = hub.store.begin_vital().await?;
    tx.describe_session(token.hash(), &name).await?;
    Ok(tx.commit().await?)
}

/// The caller must look at `session.awaits_code`.
pub async fn find_login(hub: &Hub, token: SecretHash) -> Result<Option<Login>> {
    Ok(hub.store.read().session(token, hub.clock.now()).await?)
}

/// The account that the person chose, or else their own, or else the first that they joined. It is
/// never a disabled one.
pub async fn current_account(hub: &Hub, login: &Login) -> Result<Option<SignedIn>> {
    let chosen = login.session.account_id.as_ref();
    let place = hub.store.read().first_place(&login.user.id, chosen).await?;

    Ok(place.map(|place| login.in_account(place)))
}

/// A login with its current account. The caller must look at `session.awaits_code`.
pub async fn find(hub: &Hub, token: SecretHash) -> Result<Option<SignedIn>> {
    match find_login(hub, token).await? {
        Some(login) => current_account(hub, &login).await,
        None => Ok(None),
    }
}

/// The person in each of their accounts, the current one first.
pub async fn all_accounts(hub: &Hub, login: &Login) -> Result<Vec<SignedIn>> {
    let chosen = login.session.account_id.as_ref();
    let places = hub.store.read().places_of(&login.user.id, chosen).await?;

    Ok(places
        .into_iter()
        .map(|place| login.in_account(place))
        .collect())
}

pub async fn switch_account(hub: &Hub, login: &Login, account_id: &AccountId) -> Result<()> {
    let mut tx = hub.store.begin_vital().await?;
    if tx.role_in(account_id, &login.user.id).await?.is_none() {
        return Err(problem!(NotFound, "error-no-account"));
    }

    tx.choose_account(login.session.hash, account_id).await?;
    Ok(tx.commit().await?)
}

/// Signs out.
pub async fn end(hub: &Hub, token: &Secret) -> Result<()> {
    let mut tx = hub.store.begin().await?;
    tx.end_session(token.hash()).await?;
    Ok(tx.commit().await?)
}

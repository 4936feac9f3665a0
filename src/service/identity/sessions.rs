//! Dashboard sessions, and the other values that are tied to a browser.

use std::net::IpAddr;

use data_encoding::HEXLOWER;

use super::users;
use crate::model::common::problem::Result;
use crate::model::common::secret::{BROWSER_TOKEN, Secret, SecretHash, same_bytes};
use crate::model::common::security_event::EventKind;
use crate::model::common::time::{DAY, MINUTE};
use crate::model::identity::actor::Actor;
use crate::model::identity::session::{Session, SignInMethod, SignedIn};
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

/// The cookies of a new session.
pub struct Opened {
    pub token: Secret,
    /// The device mark. `None` while the second factor is still to come.
    pub mark: Option<String>,
}

/// Shows later that this browser has passed this password and this second factor, which earns it an
/// allowance of its own.
pub(crate) fn device_mark(hub: &Hub, user: &User, browser_id: &str) -> String {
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
pub(crate) fn form_token(hub: &Hub, browser_id: &str, user_id: Option<&str>) -> String {
    let message = format!("{} {browser_id}", user_id.unwrap_or_default());
    HEXLOWER.encode(&hub.vault.sign("form", message.as_bytes()))
}

/// For someone who has just chosen the password.
pub(crate) async fn open_for_new_user(
    hub: &Hub,
    user: &User,
    browser: &Browser<'_>,
) -> Result<Opened> {
    let tx = hub.store.begin().await?;
    open(hub, tx, user, browser, SignInMethod::Password).await
}

/// Commits `tx` with a session for someone who has shown all that they must.
pub(super) async fn open(
    hub: &Hub,
    mut tx: Transaction,
    user: &User,
    browser: &Browser<'_>,
    method: SignInMethod,
) -> Result<Opened> {
    let token = Secret::generate(BROWSER_TOKEN);
    tx.add_session(&new_session(hub, &token, user, method), MAX_SESSIONS)
        .await?;

    let actor = &Actor::visitor(browser.address);
    users::record(hub, &mut tx, actor, user, EventKind::SignedIn).await?;
    tx.commit().await?;

    let mark = device_mark(hub, user, browser.id);
    Ok(Opened {
        token,
        mark: Some(mark),
    })
}

/// Commits `tx` with a short session that can do nothing but give the second factor.
pub(super) async fn open_awaiting_code(
    hub: &Hub,
    mut tx: Transaction,
    user: &User,
) -> Result<Opened> {
    let token = Secret::generate(BROWSER_TOKEN);
    let mut session = new_session(hub, &token, user, SignInMethod::Password);
    session.awaits_code = true;
    session.expires_at = session.signed_in_at.plus(CODE_ENTRY_TTL);

    tx.add_session(&session, MAX_SESSIONS).await?;
    tx.commit().await?;

    Ok(Opened { token, mark: None })
}

fn new_session(hub: &Hub, token: &Secret, user: &User, method: SignInMethod) -> Session {
    let now = hub.clock.now();

    Session {
        hash: token.hash(),
        user_id: user.id.clone(),
        awaits_code: false,
        signed_in_at: now,
        method,
        expires_at: now.plus(SESSION_TTL),
    }
}

/// The caller must look at `session.awaits_code`.
pub(crate) async fn find(hub: &Hub, token: SecretHash) -> Result<Option<SignedIn>> {
    Ok(hub.store.read().session(token, hub.clock.now()).await?)
}

/// Signs out.
pub async fn end(hub: &Hub, token: &Secret) -> Result<()> {
    let mut tx = hub.store.begin().await?;
    tx.end_session(token.hash()).await?;
    Ok(tx.commit().await?)
}

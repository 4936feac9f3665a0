//! Signing in and out of the dashboard.

use std::net::IpAddr;

use data_encoding::HEXLOWER;

use super::{passwords, two_factor};
use crate::model::common::names::normal_email;
use crate::model::common::network::visitor;
use crate::model::common::problem::Result;
use crate::model::common::secret::{BROWSER_TOKEN, Secret, SecretHash, same_bytes};
use crate::model::common::security_event::{EventKind, Source};
use crate::model::common::time::{DAY, MINUTE};
use crate::model::identity::account::Account;
use crate::model::identity::session::Session;
use crate::model::identity::user::User;
use crate::service::Hub;
use crate::service::common::security_log;
use crate::service::common::throttle::{self, Limit};
use crate::store::Transaction;

pub const SESSION_TTL: i64 = 14 * DAY;
const CODE_ENTRY_TTL: i64 = 10 * MINUTE;
const GUESSES: i64 = 10;
const GUESSES_PER_ADDRESS: i64 = 100;
/// Past this many failures for one e-mail, each address gets only a couple. Never none, or the owner is locked out.
const GUESSES_BEFORE_SIEGE: i64 = 50;
const GUESSES_UNDER_SIEGE: i64 = 2;

#[derive(Clone)]
pub struct SignedIn {
    pub session: Session,
    pub user: User,
    pub account: Account,
}

/// The browser that is signing in.
pub struct Browser<'a> {
    pub address: IpAddr,
    /// A random value that it keeps in a cookie.
    pub id: &'a str,
    /// What [`device_mark`] gave it at an earlier sign-in.
    pub mark: Option<&'a str>,
}

pub struct Opened {
    pub token: Secret,
    /// `None` while the second factor is still to come.
    pub mark: Option<String>,
}

/// Shows later that this browser has passed this password and this second factor, which earns it an allowance of its own.
pub fn device_mark(hub: &Hub, user: &User, browser_id: &str) -> String {
    let second_factor = user.sealed_totp_secret.as_deref().unwrap_or_default();
    HEXLOWER.encode(&hub.vault.sign(
        "known device",
        format!("{} {second_factor} {browser_id}", user.password_hash).as_bytes(),
    ))
}

/// Ties a form to the browser, and to the person if one is signed in. It survives a new sign-in in another tab.
pub fn form_token(hub: &Hub, browser_id: &str, user: Option<&User>) -> String {
    HEXLOWER.encode(&hub.vault.sign(
        "form",
        format!("{} {browser_id}", user.map_or("", |user| &user.id)).as_bytes(),
    ))
}

fn is_known(hub: &Hub, user: &User, browser: &Browser) -> bool {
    browser.mark.is_some_and(|mark| {
        same_bytes(
            mark.as_bytes(),
            device_mark(hub, user, browser.id).as_bytes(),
        )
    })
}

async fn password_limits(
    hub: &Hub,
    email: &str,
    user: Option<&User>,
    browser: &Browser<'_>,
) -> Result<Vec<Limit>> {
    if user.is_some_and(|user| is_known(hub, user, browser)) {
        return Ok(vec![Limit::new(
            hub,
            &format!("device {} {email}", browser.id),
            GUESSES,
        )]);
    }
    let address = visitor(browser.address);
    let everywhere = Limit::new(hub, &format!("email {email}"), i64::MAX);
    let guesses = if everywhere.spent(hub).await? < GUESSES_BEFORE_SIEGE {
        GUESSES
    } else {
        GUESSES_UNDER_SIEGE
    };
    Ok(vec![
        Limit::new(hub, &format!("pair {address} {email}"), guesses),
        Limit::new(hub, &format!("address {address}"), GUESSES_PER_ADDRESS),
        everywhere,
    ])
}

pub async fn sign_in(
    hub: &Hub,
    email: &str,
    password: &Secret,
    browser: &Browser<'_>,
) -> Result<Opened> {
    let wrong = || problem!(InvalidRequest, "error-sign-in");
    let email = normal_email(email);
    let user = hub.store.read().user_by_email(&email).await?;
    let limits = password_limits(hub, &email, user.as_ref(), browser).await?;
    throttle::check(hub, &limits).await?;
    // Spent within the turn, so that right passwords waiting in line do not count as guesses.
    let turn = passwords::turn(hub, &visitor(browser.address).to_string()).await?;
    throttle::spend(hub, &limits).await?;
    let right = turn.verify(password, user.as_ref()).await?;
    drop(turn);
    let verified = user.filter(|_| right).ok_or_else(wrong)?;

    let (mut tx, account) = hub.begin_for(&verified.account_id).await?;
    let user = tx
        .user(&verified.id)
        .await?
        .filter(|user| user.password_hash == verified.password_hash)
        .ok_or_else(wrong)?;
    if account.disabled {
        return Err(problem!(Forbidden, "error-account-disabled"));
    }
    throttle::refund(&mut tx, &limits).await?;
    open(hub, tx, &user, browser, user.sealed_totp_secret.is_some()).await
}

/// The second step, for a session that awaits a code.
pub async fn enter_code(
    hub: &Hub,
    pending: &SignedIn,
    code: &str,
    browser: &Browser<'_>,
) -> Result<Opened> {
    let device = if is_known(hub, &pending.user, browser) {
        browser.id
    } else {
        ""
    };
    // Only someone with the password can spend these, and a new password starts them afresh.
    let limits = two_factor::code_limits(hub, &format!("{} {device}", pending.user.password_hash));
    throttle::spend(hub, &limits).await?;
    let (mut tx, _) = hub.begin_for(&pending.account.id).await?;
    if tx
        .session(pending.session.hash, hub.clock.now())
        .await?
        .is_none()
    {
        return Err(problem!(Forbidden, "error-form-expired"));
    }
    let source = Source::Network(browser.address);
    let mut tx = two_factor::judge_code(hub, tx, source, &pending.user, code, &limits).await?;
    tx.end_session(pending.session.hash).await?;
    open(hub, tx, &pending.user, browser, false).await
}

/// For someone who has just chosen the password.
pub async fn open_for_new_user(hub: &Hub, user: &User, browser: &Browser<'_>) -> Result<Opened> {
    open(hub, hub.store.begin().await?, user, browser, false).await
}

async fn open(
    hub: &Hub,
    mut tx: Transaction,
    user: &User,
    browser: &Browser<'_>,
    awaits_code: bool,
) -> Result<Opened> {
    let token = Secret::generate(BROWSER_TOKEN);
    let expires_at = hub.clock.now().plus(if awaits_code {
        CODE_ENTRY_TTL
    } else {
        SESSION_TTL
    });
    tx.add(&Session {
        hash: token.hash(),
        user_id: user.id.clone(),
        awaits_code,
        expires_at,
    })
    .await?;
    if !awaits_code {
        security_log::record(
            hub,
            &mut tx,
            Source::Network(browser.address),
            &user.account_id,
            EventKind::SignedIn,
            "",
        )
        .await?;
    }
    tx.commit().await?;
    Ok(Opened {
        token,
        mark: (!awaits_code).then(|| device_mark(hub, user, browser.id)),
    })
}

/// The caller must look at `session.awaits_code`.
pub async fn find(hub: &Hub, token: SecretHash) -> Result<Option<SignedIn>> {
    let found = hub.store.read().session(token, hub.clock.now()).await?;
    Ok(found.map(|(session, user, account)| SignedIn {
        session,
        user,
        account,
    }))
}

pub async fn end(hub: &Hub, token: &Secret) -> Result<()> {
    let mut tx = hub.store.begin().await?;
    tx.end_session(token.hash()).await?;
    Ok(tx.commit().await?)
}

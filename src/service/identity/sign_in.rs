//! Signing in with a password and a second factor, and the limits on guessing them.

use super::password_hashing::Hasher;
use super::sessions::{self, Browser, Evidence, Opened};
use super::{passwords, two_factor, users};
use crate::model::common::names::{email_key, normal_email};
use crate::model::common::network::visitor;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::Secret;
use crate::model::identity::actor::Actor;
use crate::model::identity::session::{Login, SignInMethod};
use crate::model::identity::user::User;
use crate::service::Hub;
use crate::service::common::throttle::{self, Limit};

const GUESSES: i64 = 10;
const GUESSES_PER_ADDRESS: i64 = 100;
/// Past this many failures from anywhere, an e-mail is taken to be under attack.
const FAILURES_THAT_MEAN_ATTACK: i64 = 50;
/// What each address then gets. Never none, or the owner would be locked out.
const GUESSES_UNDER_ATTACK: i64 = 2;

/// The first step, and the only one for a user with no second factor.
pub async fn with_password(
    hub: &Hub,
    email: &str,
    password: &Secret,
    browser: &Browser<'_>,
) -> Result<Opened> {
    passwords::check_enabled(hub)?;

    let email = normal_email(email);
    let user = hub.store.read().user_by_email(&email).await?;
    let limits = password_limits(hub, &email_key(&email), user.as_ref(), browser).await?;
    let verified = verify(hub, &email, user, password, browser, &limits).await?;

    // The password may have been changed while it was being verified.
    let (mut tx, user) = users::begin_for(hub, &verified.id).await?;
    if user.password_hash != verified.password_hash {
        return Err(wrong_password());
    }
    throttle::refund(&mut tx, &limits).await?;

    sessions::admit(hub, tx, &user, browser, Evidence::password(hub)).await
}

/// The user whose password it is: the holder of the address, or one from whom it was claimed.
async fn verify(
    hub: &Hub,
    email: &str,
    user: Option<User>,
    password: &Secret,
    browser: &Browser<'_>,
    limits: &[Limit],
) -> Result<User> {
    throttle::check(hub, limits).await?;

    // Spent only after the wait, so that right passwords standing in line do not count as guesses.
    let hasher = Hasher::wait(hub, &visitor(browser.address).to_string()).await?;
    throttle::spend(hub, limits).await?;

    let stored = user.as_ref().and_then(|user| user.password_hash.as_deref());
    let is_right = hasher.verify(password, stored).await?;

    if is_right && let Some(user) = user {
        return Ok(user);
    }

    for former in hub.store.read().former_holders(email).await? {
        if hasher
            .verify(password, former.password_hash.as_deref())
            .await?
        {
            return Ok(former);
        }
    }
    Err(wrong_password())
}

/// A browser that has signed in before has an allowance of its own, which strangers cannot use up.
async fn password_limits(
    hub: &Hub,
    email: &str,
    user: Option<&User>,
    browser: &Browser<'_>,
) -> Result<Vec<Limit>> {
    if user.is_some_and(|user| browser.is_known_to(hub, user)) {
        let bucket = format!("device {} {email}", browser.id);
        return Ok(vec![Limit::new(hub, &bucket, GUESSES)]);
    }

    // This one only counts, and never refuses.
    let from_anywhere = Limit::new(hub, &format!("email {email}"), i64::MAX);
    let under_attack = from_anywhere.spent(hub).await? >= FAILURES_THAT_MEAN_ATTACK;
    let guesses = if under_attack {
        GUESSES_UNDER_ATTACK
    } else {
        GUESSES
    };

    let address = visitor(browser.address);
    Ok(vec![
        Limit::new(hub, &format!("pair {address} {email}"), guesses),
        Limit::new(hub, &format!("address {address}"), GUESSES_PER_ADDRESS),
        from_anywhere,
    ])
}

/// The second step, for a session that awaits a code.
pub async fn with_code(
    hub: &Hub,
    pending: &Login,
    code: &str,
    browser: &Browser<'_>,
) -> Result<Opened> {
    let user = &pending.user;

    // A recovery code cannot be guessed, so it gets the owner in however many tries a thief has
    // used up.
    let limits = if two_factor::is_recovery_code(hub, user, code).await? {
        Vec::new()
    } else {
        code_limits(hub, user, browser)
    };
    throttle::spend(hub, &limits).await?;

    let (tx, mut user) = users::begin_in_session(hub, pending).await?;

    let actor = &Actor::visitor(browser.address);
    let (mut tx, method) = two_factor::judge_code(hub, tx, actor, &mut user, code, &limits).await?;
    tx.end_session(pending.session.hash).await?;

    let first_step = &pending.session;
    let evidence = Evidence {
        method: match first_step.method {
            SignInMethod::Provider => SignInMethod::ProviderAndCode,
            _ => method,
        },
        proved_at: first_step.proved_at,
        opened_with: first_step.opened_with.clone(),
    };
    sessions::open(hub, tx, &user, browser, evidence).await
}

/// They belong to the second factor, so that nothing but replacing it starts them afresh. The
/// browsers that have passed it share an allowance that others cannot use up.
fn code_limits(hub: &Hub, user: &User, browser: &Browser<'_>) -> Vec<Limit> {
    let second_factor = user.sealed_totp_secret.as_deref().unwrap_or(&user.id);
    let guessers = if browser.has_passed_second_factor(hub, user) {
        "known"
    } else {
        "unknown"
    };

    two_factor::code_limits(hub, &format!("{second_factor} {guessers}")).into()
}

/// An unknown address gets it too, so that it tells nothing.
fn wrong_password() -> Problem {
    invalid!("password", "error-sign-in")
}

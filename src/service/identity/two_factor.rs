//! TOTP (RFC 6238) and recovery codes. Any code works once.

use data_encoding::BASE32_NOPAD;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::{passwords, users};
use crate::model::common::ids::{AccountId, UserId};
use crate::model::common::names::normal_code;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::{BASE32, Secret, SecretHash, random_bytes};
use crate::model::common::security_event::EventKind;
use crate::model::common::time::DAY;
use crate::model::identity::actor::Actor;
use crate::model::identity::session::{Login, SignInMethod};
use crate::model::identity::user::User;
use crate::service::Hub;
use crate::service::common::throttle::{self, Limit};
use crate::store::Transaction;

const TOTP_SECRET_BYTES: usize = 20;
const RECOVERY_CODES: usize = 10;
const CODE_GUESSES: i64 = 10;
/// Three codes in a million are right at any moment, so a short window alone would give way within
/// a year.
const CODE_GUESSES_PER_WEEK: i64 = 30;

/// A secret on offer. Nothing is stored until a code shows that the person's app has it.
pub struct Enrolment {
    pub base32: String,
    /// What the QR code holds.
    pub uri: String,
    /// Travels in the form, and opens only for this session.
    pub sealed: String,
}

fn offer_owner(who: &Login) -> String {
    format!("totp offer {}", who.session.hash.to_hex())
}

/// `earlier` is the offer in a form that is shown again, so that the QR code stays the same.
pub fn offer(hub: &Hub, who: &Login, earlier: Option<&str>) -> Enrolment {
    let owner = offer_owner(who);
    let earlier = earlier.and_then(|sealed| hub.vault.open(&owner, sealed).ok());
    let secret = earlier.unwrap_or_else(|| random_bytes::<TOTP_SECRET_BYTES>().to_vec());

    let base32 = BASE32_NOPAD.encode(&secret);
    let email = utf8_percent_encode(&who.user.email, NON_ALPHANUMERIC);

    // Apps part the issuer from the address at the first colon, encoded or not.
    let issuer = hub.config.brand.name.replace(':', "");
    let issuer = utf8_percent_encode(&issuer, NON_ALPHANUMERIC);
    let uri = format!("otpauth://totp/{issuer}:{email}?secret={base32}&issuer={issuer}");

    Enrolment {
        base32,
        uri,
        sealed: hub.vault.seal(&owner, &secret),
    }
}

/// Returns the recovery codes, one a line, and ends the sessions that never gave a second factor.
pub async fn enable(
    hub: &Hub,
    actor: &Actor,
    who: &Login,
    password: &Secret,
    sealed_offer: &str,
    code: &str,
) -> Result<Secret> {
    let Ok(secret) = hub.vault.open(&offer_owner(who), sealed_offer) else {
        return Err(problem!(Forbidden, "error-form-expired"));
    };
    let step = matching_step(hub, secret.clone(), code)?.ok_or_else(wrong_code)?;

    let (mut tx, mut user) = passwords::confirm(hub, who, password, None).await?;
    if user.has_second_factor() {
        return Err(problem!(Conflict, "error-totp-already-on"));
    }

    user.sealed_totp_secret = Some(hub.vault.seal(&user.id, &secret));
    user.totp_step = step;
    tx.save(&user).await?;
    let recovery_codes = issue_recovery_codes(hub, &mut tx, &user).await?;

    tx.end_sessions(&user.id, Some(who.session.hash)).await?;
    users::record(hub, &mut tx, actor, &user, EventKind::TotpEnabled).await?;
    tx.commit().await?;

    Ok(recovery_codes)
}

async fn issue_recovery_codes(hub: &Hub, tx: &mut Transaction, user: &User) -> Result<Secret> {
    let group = || BASE32.encode(&random_bytes::<5>());
    let code = || [group(), group(), group(), group()].join("-");
    let codes: Vec<String> = std::iter::repeat_with(code).take(RECOVERY_CODES).collect();

    let hashes: Vec<SecretHash> = codes.iter().map(|code| recovery_hash(hub, code)).collect();
    tx.replace_recovery_codes(&user.id, &hashes).await?;

    Ok(codes.join("\n").into())
}

/// New recovery codes in place of those that are left. The caller has asked for a fresh proof.
pub async fn replace_recovery_codes(hub: &Hub, actor: &Actor, who: &Login) -> Result<Secret> {
    let (mut tx, user) = users::begin_in_session(hub, who).await?;
    if !user.has_second_factor() {
        return Err(problem!(Conflict, "error-totp-off"));
    }
    users::spend_change(hub, &mut tx, &user).await?;

    let codes = issue_recovery_codes(hub, &mut tx, &user).await?;
    users::record(hub, &mut tx, actor, &user, EventKind::RecoveryCodesReplaced).await?;
    tx.commit().await?;

    Ok(codes)
}

pub async fn disable(
    hub: &Hub,
    actor: &Actor,
    who: &Login,
    password: &Secret,
    code: &str,
) -> Result<()> {
    let (mut tx, user) = confirm(hub, actor, who, password, code, None).await?;
    remove(hub, &mut tx, actor, user).await?;
    Ok(tx.commit().await?)
}

/// Takes away TOTP and the recovery codes, if the user has them.
pub(super) async fn remove(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    mut user: User,
) -> Result<()> {
    if !user.has_second_factor() {
        return Ok(());
    }

    user.sealed_totp_secret = None;
    tx.save(&user).await?;
    tx.replace_recovery_codes(&user.id, &[]).await?;

    users::record(hub, tx, actor, &user, EventKind::TotpDisabled).await
}

/// Asks a signed-in person for the password again, and for a code where TOTP is on.
/// The transaction holds the locks that [`passwords::confirm`] takes.
pub async fn confirm(
    hub: &Hub,
    actor: &Actor,
    who: &Login,
    password: &Secret,
    code: &str,
    owned: Option<&AccountId>,
) -> Result<(Transaction, User)> {
    if passwords::is_waived(hub, who, password) {
        return passwords::confirm(hub, who, password, owned).await;
    }

    // By user, since whoever is signed in can make a new session or password at will.
    let limits = code_limits(hub, &who.user.id);
    if who.user.has_second_factor() {
        // First, so that a refused try does not use up the tries at the password.
        throttle::check(hub, &limits).await?;
    }

    let (mut tx, mut user) = passwords::confirm(hub, who, password, owned).await?;
    if !user.has_second_factor() {
        return Ok((tx, user));
    }

    throttle::spend_in(hub, &mut tx, &limits).await?;
    let (tx, _) = judge_code(hub, tx, actor, &mut user, code, &limits).await?;
    Ok((tx, user))
}

/// Asks a signed-in person for a code alone, on their way to a proof by their provider.
pub(super) async fn confirm_code(hub: &Hub, actor: &Actor, who: &Login, code: &str) -> Result<()> {
    let limits = code_limits(hub, &who.user.id);
    let (mut tx, mut user) = users::begin_in_session(hub, who).await?;
    throttle::spend_in(hub, &mut tx, &limits).await?;

    let (tx, _) = judge_code(hub, tx, actor, &mut user, code, &limits).await?;
    Ok(tx.commit().await?)
}

pub(super) fn code_limits(hub: &Hub, guesser: &str) -> [Limit; 2] {
    [
        Limit::new(hub, &format!("code {guesser}"), CODE_GUESSES),
        Limit::new(hub, &format!("codes {guesser}"), CODE_GUESSES_PER_WEEK).per(7 * DAY),
    ]
}

/// Hands the transaction back if the code is right. `limits` have been spent for it already.
pub(super) async fn judge_code(
    hub: &Hub,
    mut tx: Transaction,
    actor: &Actor,
    user: &mut User,
    code: &str,
    limits: &[Limit],
) -> Result<(Transaction, SignInMethod)> {
    let Some(method) = spend_code(hub, &mut tx, actor, user, code).await? else {
        // Someone has the password, which the owner should hear about.
        users::record(hub, &mut tx, actor, user, EventKind::CodeRefused).await?;
        tx.commit().await?;
        return Err(wrong_code());
    };

    throttle::refund(&mut tx, limits).await?;
    Ok((tx, method))
}

/// Takes a TOTP or recovery code; `None` if it is neither. `user` was read under their lock, so two
/// uses of one code cannot both pass.
async fn spend_code(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    user: &mut User,
    code: &str,
) -> Result<Option<SignInMethod>> {
    let Some(sealed) = &user.sealed_totp_secret else {
        return Ok(None);
    };
    let secret = hub.vault.open(&user.id, sealed)?;

    if let Some(step) = matching_step(hub, secret, code)?
        && step > user.totp_step
    {
        user.totp_step = step;
        tx.save(user).await?;
        return Ok(Some(SignInMethod::PasswordAndTotp));
    }

    if tx
        .spend_recovery_code(&user.id, recovery_hash(hub, code))
        .await?
    {
        users::record(hub, tx, actor, user, EventKind::RecoveryCodeUsed).await?;
        return Ok(Some(SignInMethod::PasswordAndRecoveryCode));
    }

    Ok(None)
}

/// The 30-second step that the code belongs to, allowing one step of drift either way.
fn matching_step(hub: &Hub, secret: Vec<u8>, code: &str) -> Result<Option<i64>> {
    let totp = totp_rs::Builder::new()
        .with_secret(secret)
        .with_skew(1)
        .build()
        .map_err(Problem::internal)?;
    let now = hub.clock.now().seconds().unsigned_abs();

    Ok(totp.check(&normal_code(code), now).map(u64::cast_signed))
}

/// It is not spent.
pub(super) async fn is_recovery_code(hub: &Hub, user: &User, code: &str) -> Result<bool> {
    Ok(hub
        .store
        .read()
        .has_recovery_code(&user.id, recovery_hash(hub, code))
        .await?)
}

fn recovery_hash(hub: &Hub, code: &str) -> SecretHash {
    hub.vault
        .keyed_hash("recovery code", normal_code(code).as_bytes())
}

pub async fn recovery_codes_left(hub: &Hub, user_id: &UserId) -> Result<i64> {
    Ok(hub.store.read().recovery_codes_left(user_id).await?)
}

fn wrong_code() -> Problem {
    invalid!("code", "error-code-wrong")
}

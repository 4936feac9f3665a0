//! TOTP (RFC 6238) and recovery codes. Any code works once.

use data_encoding::BASE32_NOPAD;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::passwords;
use super::sessions::SignedIn;
use crate::model::common::names::normal_code;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::{BASE32, Secret, SecretHash, random_bytes};
use crate::model::common::security_event::{EventKind, Source};
use crate::model::common::time::DAY;
use crate::model::identity::user::User;
use crate::service::Hub;
use crate::service::common::security_log;
use crate::service::common::throttle::{self, Limit};
use crate::store::Transaction;

const RECOVERY_CODES: usize = 10;
const CODE_GUESSES: i64 = 10;
/// Three codes in a million are right at any moment, so a short window alone would give way within a year.
const CODE_GUESSES_PER_WEEK: i64 = 30;

/// A secret on offer. Nothing is stored until a code shows that the person's app has it.
pub struct Enrolment {
    pub base32: String,
    pub uri: String,
    /// Travels in the form, and opens only for this session.
    pub sealed: String,
}

fn offer_owner(who: &SignedIn) -> String {
    format!("totp offer {}", who.session.hash.to_hex())
}

/// `earlier` is the offer in a form that is shown again, so that the QR code stays the same.
pub fn offer(hub: &Hub, who: &SignedIn, earlier: Option<&str>) -> Enrolment {
    let secret = earlier.and_then(|sealed| hub.vault.open(&offer_owner(who), sealed).ok());
    let secret = secret.unwrap_or_else(|| random_bytes::<20>().to_vec());
    let base32 = BASE32_NOPAD.encode(&secret);
    let email = utf8_percent_encode(&who.user.email, NON_ALPHANUMERIC);
    let uri =
        format!("otpauth://totp/SmartElektroHub:{email}?secret={base32}&issuer=SmartElektroHub");
    Enrolment {
        base32,
        uri,
        sealed: hub.vault.seal(&offer_owner(who), &secret),
    }
}

fn wrong_code() -> Problem {
    invalid!("code", "error-code-wrong")
}

/// The 30-second step that the code belongs to, allowing one step of drift either way.
fn matching_step(hub: &Hub, secret: Vec<u8>, code: &str) -> Result<Option<i64>> {
    let totp = totp_rs::Builder::new()
        .with_secret(secret)
        .with_skew(1)
        .build()
        .map_err(Problem::internal)?;
    Ok(totp
        .check(&normal_code(code), hub.clock.now().seconds().unsigned_abs())
        .map(u64::cast_signed))
}

fn recovery_hash(hub: &Hub, code: &str) -> SecretHash {
    SecretHash::of(
        hub.vault
            .sign("recovery code", normal_code(code).as_bytes()),
    )
}

/// Returns the recovery codes, one a line, and ends the sessions that never gave a second factor.
pub async fn enable(
    hub: &Hub,
    source: Source,
    who: &SignedIn,
    password: &Secret,
    sealed_offer: &str,
    code: &str,
) -> Result<Secret> {
    let secret = hub
        .vault
        .open(&offer_owner(who), sealed_offer)
        .map_err(|_| problem!(Forbidden, "error-form-expired"))?;
    let step = matching_step(hub, secret.clone(), code)?.ok_or_else(wrong_code)?;
    let (mut tx, mut user) = passwords::confirm(hub, who, password).await?;
    if user.sealed_totp_secret.is_some() {
        return Err(problem!(Conflict, "error-totp-already-on"));
    }
    user.sealed_totp_secret = Some(hub.vault.seal(&user.id, &secret));
    user.totp_step = step;
    tx.save(&user).await?;
    let group = |()| BASE32.encode(&random_bytes::<5>());
    let codes: Vec<String> = (0..RECOVERY_CODES)
        .map(|_| [(); 4].map(group).join("-"))
        .collect();
    tx.replace_recovery_codes(
        &user.id,
        &codes
            .iter()
            .map(|code| recovery_hash(hub, code))
            .collect::<Vec<_>>(),
    )
    .await?;
    tx.end_sessions(&user.id, Some(who.session.hash)).await?;
    security_log::record(
        hub,
        &mut tx,
        source,
        &user.account_id,
        EventKind::TotpEnabled,
        "",
    )
    .await?;
    tx.commit().await?;
    Ok(codes.join("\n").into())
}

pub async fn disable(
    hub: &Hub,
    source: Source,
    who: &SignedIn,
    password: &Secret,
    code: &str,
) -> Result<()> {
    let (mut tx, user) = confirm(hub, source, who, password, code).await?;
    remove(hub, &mut tx, source, user).await?;
    Ok(tx.commit().await?)
}

/// Asks a signed-in person for the password again, and for a code where TOTP is on.
pub(crate) async fn confirm(
    hub: &Hub,
    source: Source,
    who: &SignedIn,
    password: &Secret,
    code: &str,
) -> Result<(Transaction, User)> {
    // By user, since whoever is signed in can make a new session or password at will.
    let limits = code_limits(hub, &who.user.id);
    if who.user.sealed_totp_secret.is_some() {
        // First, so that a refused try does not use up the tries at the password.
        throttle::check(hub, &limits).await?;
    }
    let (mut tx, user) = passwords::confirm(hub, who, password).await?;
    if user.sealed_totp_secret.is_none() {
        return Ok((tx, user));
    }
    throttle::spend_in(hub, &mut tx, &limits).await?;
    Ok((
        judge_code(hub, tx, source, &user, code, &limits).await?,
        user,
    ))
}

pub(crate) fn code_limits(hub: &Hub, guesser: &str) -> [Limit; 2] {
    [
        Limit::new(hub, &format!("code {guesser}"), CODE_GUESSES),
        Limit::new(hub, &format!("codes {guesser}"), CODE_GUESSES_PER_WEEK).per(7 * DAY),
    ]
}

/// Hands the transaction back if the code is right. `limits` have been spent for it already.
pub(crate) async fn judge_code(
    hub: &Hub,
    mut tx: Transaction,
    source: Source,
    user: &User,
    code: &str,
    limits: &[Limit],
) -> Result<Transaction> {
    if let Err(problem) = spend_code(hub, &mut tx, source, &user.id, code).await {
        // Someone has the password, which the owner should hear about.
        if !problem.is_outage() {
            security_log::record(
                hub,
                &mut tx,
                source,
                &user.account_id,
                EventKind::CodeRefused,
                "",
            )
            .await?;
            tx.commit().await?;
        }
        return Err(problem);
    }
    throttle::refund(&mut tx, limits).await?;
    Ok(tx)
}

pub(crate) async fn remove(
    hub: &Hub,
    tx: &mut Transaction,
    source: Source,
    mut user: User,
) -> Result<()> {
    if user.sealed_totp_secret.take().is_none() {
        return Ok(());
    }
    tx.save(&user).await?;
    tx.replace_recovery_codes(&user.id, &[]).await?;
    security_log::record(
        hub,
        tx,
        source,
        &user.account_id,
        EventKind::TotpDisabled,
        "",
    )
    .await
}

/// Takes a TOTP or recovery code. The caller holds the account's lock, so two uses of one code cannot both pass.
async fn spend_code(
    hub: &Hub,
    tx: &mut Transaction,
    source: Source,
    user_id: &str,
    code: &str,
) -> Result<()> {
    let mut user = tx.user(user_id).await?.ok_or_else(wrong_code)?;
    let secret = hub.vault.open(
        &user.id,
        user.sealed_totp_secret.as_deref().ok_or_else(wrong_code)?,
    )?;
    if let Some(step) = matching_step(hub, secret, code)?.filter(|step| *step > user.totp_step) {
        user.totp_step = step;
        return Ok(tx.save(&user).await?);
    }
    if !tx
        .spend_recovery_code(&user.id, recovery_hash(hub, code))
        .await?
    {
        return Err(wrong_code());
    }
    security_log::record(
        hub,
        tx,
        source,
        &user.account_id,
        EventKind::RecoveryCodeUsed,
        "",
    )
    .await
}

pub async fn recovery_codes_left(hub: &Hub, user: &User) -> Result<i64> {
    Ok(hub.store.read().recovery_codes_left(&user.id).await?)
}

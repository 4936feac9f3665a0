//! Passwords: Argon2id a few at a time, and changing or resetting one.

use std::sync::Arc;

use argon2::Argon2;
use argon2::password_hash::phc::PasswordHash;
use argon2::password_hash::{PasswordHasher, PasswordVerifier};

use super::sessions::SignedIn;
use crate::model::common::names::check_password;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::{BROWSER_TOKEN, Secret};
use crate::model::common::security_event::{EventKind, Source};
use crate::model::identity::session::Session;
use crate::model::identity::user::{MailPurpose, User};
use crate::service::Hub;
use crate::service::common::fair_semaphore::FairPermit;
use crate::service::common::throttle::{self, Limit};
use crate::service::common::{blocking, security_log};
use crate::store::Transaction;

/// The right to hash, which takes 19 MiB and a core. The hashing thread holds it too, so a caller who hangs up does
/// not free it early.
#[derive(Clone)]
pub(crate) struct Turn {
    _share: Arc<FairPermit>,
}

/// `asker` is an account or an address. Each has one place in the queue, so nobody's burst shuts the others out.
pub(crate) async fn turn(hub: &Hub, asker: &str) -> Result<Turn> {
    Ok(Turn {
        _share: Arc::new(hub.identity.hashing.take(asker, 1).await?),
    })
}

impl Turn {
    pub async fn hash(&self, password: &Secret) -> Result<String> {
        let (turn, password) = (self.clone(), password.clone());
        blocking(move || {
            let _turn = turn;
            Argon2::default()
                .hash_password(password.expose().as_bytes())
                .map(|hash| hash.to_string())
                .map_err(Problem::internal)
        })
        .await
    }

    /// Does the same work for a user who does not exist, so that timing tells nothing.
    pub async fn verify(&self, password: &Secret, user: Option<&User>) -> Result<bool> {
        let Some(user) = user else {
            return self.hash(password).await.map(|_| false);
        };
        let (turn, password, stored) = (self.clone(), password.clone(), user.password_hash.clone());
        blocking(move || {
            let _turn = turn;
            let stored = PasswordHash::new(&stored).map_err(Problem::internal)?;
            Ok(Argon2::default()
                .verify_password(password.expose().as_bytes(), &stored)
                .is_ok())
        })
        .await
    }
}

pub(crate) async fn hash_new(
    hub: &Hub,
    asker: &str,
    param: &str,
    password: &Secret,
) -> Result<String> {
    check_password(param, password.expose())?;
    turn(hub, asker).await?.hash(password).await
}

/// Asks a signed-in person for the password again, and returns the account's transaction if it is right.
pub(crate) async fn confirm(
    hub: &Hub,
    who: &SignedIn,
    password: &Secret,
) -> Result<(Transaction, User)> {
    let wrong = || invalid!("current_password", "error-password-wrong");
    let limits = [Limit::new(
        hub,
        &format!("confirm {}", who.session.hash.to_hex()),
        10,
    )];
    throttle::spend(hub, &limits).await?;
    if !turn(hub, &who.account.id)
        .await?
        .verify(password, Some(&who.user))
        .await?
    {
        return Err(wrong());
    }
    let (mut tx, _) = hub.begin_for(&who.account.id).await?;
    let user = tx
        .user(&who.user.id)
        .await?
        .filter(|user| user.password_hash == who.user.password_hash)
        .ok_or_else(wrong)?;
    throttle::refund(&mut tx, &limits).await?;
    Ok((tx, user))
}

/// Ends every session, and any reset link that is still out.
pub(crate) async fn replace(tx: &mut Transaction, user: &mut User, hash: String) -> Result<()> {
    user.password_hash = hash;
    tx.save(user).await?;
    tx.end_sessions(&user.id, None).await?;
    Ok(tx
        .delete_mail_tokens(&user.id, MailPurpose::ResetPassword)
        .await?)
}

/// Returns a new token for this session too, since a thief may hold a copy of its cookie.
pub async fn change(
    hub: &Hub,
    source: Source,
    who: &SignedIn,
    current: &Secret,
    new: &Secret,
) -> Result<(User, Secret)> {
    let hash = hash_new(hub, &who.account.id, "new_password", new).await?;
    let (mut tx, mut user) = confirm(hub, who, current).await?;
    replace(&mut tx, &mut user, hash).await?;
    let token = Secret::generate(BROWSER_TOKEN);
    tx.add(&Session {
        hash: token.hash(),
        ..who.session.clone()
    })
    .await?;
    security_log::record(
        hub,
        &mut tx,
        source,
        &user.account_id,
        EventKind::PasswordChanged,
        "",
    )
    .await?;
    tx.commit().await?;
    Ok((user, token))
}

/// The operator's way back in for someone who lost the password, or the second factor too.
pub async fn reset(hub: &Hub, account_id: &str, new: &Secret, remove_totp: bool) -> Result<()> {
    let hash = hash_new(hub, account_id, "password", new).await?;
    let (mut tx, _) = hub.begin_for(account_id).await?;
    let mut user = tx
        .owner(account_id)
        .await?
        .ok_or_else(|| problem!(NotFound, "error-no-account"))?;
    replace(&mut tx, &mut user, hash).await?;
    security_log::record(
        hub,
        &mut tx,
        Source::CommandLine,
        account_id,
        EventKind::PasswordReset,
        "",
    )
    .await?;
    if remove_totp {
        super::two_factor::remove(hub, &mut tx, Source::CommandLine, user).await?;
    }
    Ok(tx.commit().await?)
}

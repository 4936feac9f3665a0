//! Confirming, changing and resetting a password.

use super::password_hashing::Hasher;
use super::{two_factor, users, ways_in};
use crate::model::common::ids::{AccountId, UserId};
use crate::model::common::names::check_password;
use crate::model::common::problem::Result;
use crate::model::common::secret::{BROWSER_TOKEN, Secret};
use crate::model::common::security_event::EventKind;
use crate::model::identity::actor::Actor;
use crate::model::identity::session::{Login, Session};
use crate::model::identity::user::{MailPurpose, User};
use crate::service::Hub;
use crate::service::common::throttle::{self, Limit};
use crate::store::Transaction;

const GUESSES_PER_SESSION: i64 = 10;

/// Refuses where the operator has turned passwords off.
pub fn check_enabled(hub: &Hub) -> Result<()> {
    if !hub.config.password_sign_in {
        return Err(problem!(Forbidden, "error-passwords-off"));
    }

    Ok(())
}

/// Checks a new password, which the field `param` held, and hashes it in `asker`'s place in the
/// queue.
pub(super) async fn hash_new(
    hub: &Hub,
    asker: &str,
    param: &str,
    password: &Secret,
) -> Result<String> {
    check_password(param, password.expose())?;
    Hasher::wait(hub, asker).await?.hash(password).await
}

/// Whether a form that asks for the password came without it, and may.
pub(super) fn is_waived(hub: &Hub, who: &Login, password: &Secret) -> bool {
    password.expose().is_empty() && who.session.waives_password(hub.clock.now())
}

/// Asks a signed-in person for the password again, unless that is waived. The transaction holds the
/// user's lock, and before it that of the account `owned`, if there is one.
pub(super) async fn confirm(
    hub: &Hub,
    who: &Login,
    password: &Secret,
    owned: Option<&AccountId>,
) -> Result<(Transaction, User)> {
    let wrong = || invalid!("current_password", "error-password-wrong");

    ways_in::check_proof_suffices(hub, who).await?;

    let mut limits = Vec::new();
    if !is_waived(hub, who, password) {
        check_enabled(hub)?;

        let bucket = format!("confirm {}", who.session.hash.to_hex());
        limits.push(Limit::new(hub, &bucket, GUESSES_PER_SESSION));
        throttle::spend(hub, &limits).await?;

        let hasher = Hasher::wait(hub, &who.user.id).await?;
        if !hasher
            .verify(password, who.user.password_hash.as_deref())
            .await?
        {
            return Err(wrong());
        }
    }

    let mut tx = match owned {
        Some(account_id) => hub.begin_for(account_id).await?.0,
        None => hub.store.begin_urgently_at(&who.user.id).await?,
    };
    tx.use_reserve();

    // The password may have been changed while it was being verified.
    let user = tx.lock_user(&who.user.id).await?.ok_or_else(wrong)?;
    if user.password_hash != who.user.password_hash {
        return Err(wrong());
    }
    users::check_session(hub, &mut tx, who).await?;

    throttle::refund(&mut tx, &limits).await?;
    Ok((tx, user))
}

/// Ends every session, and any link for a reset or a new address that is still out.
pub(super) async fn replace(tx: &mut Transaction, user: &mut User, hash: String) -> Result<()> {
    user.password_hash = Some(hash);
    tx.save(user).await?;

    tx.end_sessions(&user.id, None).await?;
    tx.cancel_email_change(&user.id).await?;
    Ok(tx
        .delete_mail_tokens(&user.id, MailPurpose::ResetPassword)
        .await?)
}

pub struct Changed {
    pub user: User,
    /// This session's token is replaced too, since a thief may hold a copy of its cookie.
    pub session_token: Secret,
}

pub async fn change(
    hub: &Hub,
    actor: &Actor,
    who: &Login,
    current: &Secret,
    new: &Secret,
) -> Result<Changed> {
    check_enabled(hub)?;
    let hash = hash_new(hub, &who.user.id, "new_password", new).await?;

    let (mut tx, mut user) = confirm(hub, who, current, None).await?;
    replace(&mut tx, &mut user, hash).await?;

    let session_token = Secret::generate(BROWSER_TOKEN);
    let session = Session {
        hash: session_token.hash(),
        ..who.session.clone()
    };
    tx.add(&session).await?;

    users::record(hub, &mut tx, actor, &user, EventKind::PasswordChanged).await?;
    tx.commit().await?;

    Ok(Changed {
        user,
        session_token,
    })
}

/// What the operator's reset takes away besides the old password.
#[derive(Clone, Copy)]
pub struct Removals {
    pub totp: bool,
    /// Passkeys and linked providers.
    pub other_ways: bool,
}

/// The operator's way back in for someone who lost the password, or the second factor too.
pub async fn reset(
    hub: &Hub,
    actor: &Actor,
    user_id: &UserId,
    new: &Secret,
    removals: Removals,
) -> Result<()> {
    let hash = hash_new(hub, user_id, "password", new).await?;

    let (mut tx, mut user) = users::begin_for(hub, user_id).await?;
    replace(&mut tx, &mut user, hash).await?;
    users::record(hub, &mut tx, actor, &user, EventKind::PasswordReset).await?;

    if removals.other_ways {
        ways_in::remove_others(hub, &mut tx, actor, &user).await?;
    }
    if removals.totp {
        two_factor::remove(hub, &mut tx, actor, user).await?;
    }

    Ok(tx.commit().await?)
}

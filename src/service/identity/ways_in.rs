//! All the ways in which one user can sign in, taken together.

use super::users;
use crate::model::access::revocation::Subject;
use crate::model::common::problem::Result;
use crate::model::common::security_event::EventKind;
use crate::model::identity::actor::Actor;
use crate::model::identity::passkey;
use crate::model::identity::provider::Provider;
use crate::model::identity::session::Login;
use crate::model::identity::user::{MailPurpose, User};
use crate::service::Hub;
use crate::service::access::revocation;
use crate::store::{Reader, Transaction};

/// Those that work on this hub as it is set up now.
pub struct WaysIn {
    pub password: bool,
    pub passkey: bool,
    /// Those that the user has linked.
    pub providers: Vec<Provider>,
    /// It is the user's only second factor, one of their accounts requires that, and the session has
    /// not passed it. Any other proof would let a thief of the password enrol a factor of their own.
    pub passkey_only: bool,
}

impl WaysIn {
    pub async fn of(hub: &Hub, login: &Login) -> Result<Self> {
        Self::read(hub, &mut hub.store.read(), login, &login.user).await
    }

    async fn read(hub: &Hub, reader: &mut Reader, login: &Login, user: &User) -> Result<Self> {
        let host = passkey::host_of(&hub.config.auth_url).ok();
        let passkeys = reader.passkeys(&user.id).await?;
        let passkey = passkeys
            .iter()
            .any(|passkey| Some(&passkey.host) == host.as_ref());

        let mut passkey_only = false;
        if passkey && !login.has_second_factor() {
            let places = reader.places_of(&user.id, None).await?;
            passkey_only = places.iter().any(|place| place.requires_second_factor);
        }

        let links = reader.provider_links(&user.id).await?;
        let mut providers = hub.config.providers.clone();
        providers.retain(|provider| links.iter().any(|link| link.issuer == provider.issuer));

        Ok(Self {
            password: hub.config.password_sign_in && user.password_hash.is_some(),
            passkey,
            providers,
            passkey_only,
        })
    }

    /// Whether there is any but the password.
    pub fn has_others(&self) -> bool {
        self.passkey || !self.providers.is_empty()
    }
}

/// Refuses a proof without a passkey from someone who must use theirs.
pub(super) async fn check_proof_suffices(hub: &Hub, login: &Login) -> Result<()> {
    if WaysIn::of(hub, login).await?.passkey_only {
        return Err(problem!(Forbidden, "error-passkey-needed"));
    }

    Ok(())
}

async fn check_one_left(hub: &Hub, tx: &mut Transaction, login: &Login, user: &User) -> Result<()> {
    let left = WaysIn::read(hub, tx, login, user).await?;
    if !left.password && !left.has_others() {
        return Err(problem!(Conflict, "error-last-way-in"));
    }

    Ok(())
}

/// Commits `tx`, which has deleted the passkey or the link with this id, unless that was the user's
/// last way in. The other sessions that it opened end.
pub(super) async fn commit_removal(
    hub: &Hub,
    mut tx: Transaction,
    login: &Login,
    user: &User,
    id: &str,
) -> Result<()> {
    check_one_left(hub, &mut tx, login, user).await?;

    tx.end_sessions_opened_with(&login.session, id).await?;
    revocation::commit(tx, &[Subject::User(&user.id)]).await
}

/// Ends the other sessions too. The caller has asked for a fresh proof.
pub async fn remove_password(hub: &Hub, actor: &Actor, login: &Login) -> Result<()> {
    let (mut tx, mut user) = users::begin_in_session(hub, login).await?;
    if user.password_hash.take().is_none() {
        return Ok(());
    }
    check_one_left(hub, &mut tx, login, &user).await?;

    tx.save(&user).await?;
    tx.delete_mail_tokens(&user.id, MailPurpose::ResetPassword)
        .await?;
    tx.end_sessions(&user.id, Some(login.session.hash)).await?;
    users::record(hub, &mut tx, actor, &user, EventKind::PasswordRemoved).await?;
    revocation::commit(tx, &[Subject::User(&user.id)]).await
}

/// Leaves only the password, for a user whose other ways may be a stranger's.
pub(super) async fn remove_others(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    user: &User,
) -> Result<()> {
    for passkey in tx.passkeys(&user.id).await? {
        tx.delete_passkey(&passkey.id).await?;
        users::record_about(
            hub,
            tx,
            actor,
            user,
            EventKind::PasskeyRemoved,
            &passkey.name,
        )
        .await?;
    }
    for link in tx.provider_links(&user.id).await? {
        tx.delete_provider_link(&link.id).await?;
        users::record_about(
            hub,
            tx,
            actor,
            user,
            EventKind::ProviderUnlinked,
            &link.issuer,
        )
        .await?;
    }

    Ok(())
}

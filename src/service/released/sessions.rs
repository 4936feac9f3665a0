//! Signing in and out.

use crate::model::account::Session;
use crate::model::account::User;
use crate::model::common::problem::Result;
use crate::model::common::secret::SecretHash;
use crate::model::identity::account::Account;
use crate::model::identity::membership::Role;
use crate::model::identity::session;
use crate::service::Hub;
pub use crate::service::identity::sessions::{Browser, Opened, SESSION_TTL, end};
pub use crate::service::identity::sign_in::with_password as sign_in;
use crate::service::identity::{self, sessions};

#[derive(Clone)]
pub struct SignedIn {
    pub session: Session,
    pub user: User,
    pub account: Account,
}

/// This shape has no role. A program that holds the hub can do all that an owner can in any case.
impl From<&SignedIn> for session::SignedIn {
    fn from(who: &SignedIn) -> Self {
        Self {
            login: who.into(),
            requires_second_factor: false,
            account: who.account.clone(),
            role: Role::Owner,
            portal: None,
        }
    }
}

impl From<&SignedIn> for session::Login {
    fn from(who: &SignedIn) -> Self {
        Self {
            session: (&who.session).into(),
            user: (&who.user).into(),
        }
    }
}

pub fn device_mark(hub: &Hub, user: &User, browser_id: &str) -> String {
    sessions::device_mark(hub, &user.into(), browser_id)
}

pub fn form_token(hub: &Hub, browser_id: &str, user: Option<&User>) -> String {
    sessions::form_token(hub, browser_id, user.map(|user| user.id.as_str()))
}

pub async fn enter_code(
    hub: &Hub,
    pending: &SignedIn,
    code: &str,
    browser: &Browser<'_>,
) -> Result<Opened> {
    identity::sign_in::with_code(hub, &pending.into(), code, browser).await
}

pub async fn open_for_new_user(hub: &Hub, user: &User, browser: &Browser<'_>) -> Result<Opened> {
    sessions::open_for_new_user(hub, &user.into(), browser).await
}

/// The caller must look at `session.awaits_code`.
pub async fn find(hub: &Hub, token: SecretHash) -> Result<Option<SignedIn>> {
    let found = sessions::find(hub, token).await?;

    Ok(found.map(|who| SignedIn {
        session: who.login.session.into(),
        user: who.login.user.into(),
        account: who.account,
    }))
}

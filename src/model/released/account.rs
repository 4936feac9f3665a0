//! Accounts, and users and sessions in their released shape.

pub use crate::model::billing::plan::Plan;
pub use crate::model::billing::usage::Usage;
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
pub use crate::model::identity::account::Account;
use crate::model::identity::session;
use crate::model::identity::user;
pub use crate::model::identity::user::MailPurpose;

#[derive(Clone)]
pub struct User {
    pub id: String,
    /// The account that they created, or empty if there is none.
    pub account_id: String,
    pub email: String,
    pub email_confirmed: bool,
    /// Empty if they have no password.
    pub password_hash: String,
    pub sealed_totp_secret: Option<String>,
    pub totp_step: i64,
}

impl From<user::User> for User {
    fn from(user: user::User) -> Self {
        Self {
            id: user.id,
            account_id: user.own_account_id.unwrap_or_default(),
            email: user.email,
            email_confirmed: user.email_confirmed,
            password_hash: user.password_hash.unwrap_or_default(),
            sealed_totp_secret: user.sealed_totp_secret,
            totp_step: user.totp_step,
        }
    }
}

impl From<&User> for user::User {
    fn from(user: &User) -> Self {
        let unless_empty = |text: &str| (!text.is_empty()).then(|| text.to_owned());

        Self {
            id: user.id.clone(),
            own_account_id: unless_empty(&user.account_id),
            email: user.email.clone(),
            email_confirmed: user.email_confirmed,
            password_hash: unless_empty(&user.password_hash),
            sealed_totp_secret: user.sealed_totp_secret.clone(),
            totp_step: user.totp_step,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Session {
    pub hash: SecretHash,
    pub user_id: String,
    pub awaits_code: bool,
    pub expires_at: Time,
}

impl From<session::Session> for Session {
    fn from(session: session::Session) -> Self {
        Self {
            hash: session.hash,
            user_id: session.user_id,
            awaits_code: session.awaits_code,
            expires_at: session.expires_at,
        }
    }
}

/// This shape does not say when or how the person signed in, so the least is assumed.
impl From<&Session> for session::Session {
    fn from(session: &Session) -> Self {
        Self {
            awaits_code: session.awaits_code,
            ..Self::plain(session.hash, &session.user_id, session.expires_at)
        }
    }
}

//! A user is a person who signs in.

use crate::model::common::ids::{AccountId, UserId};
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::model::named_enum;

/// Ends the stand-in for an address that its proven owner has claimed. No mail can reach it.
pub const NO_ADDRESS: &str = "@unconfirmed.invalid";

#[derive(Clone)]
pub struct User {
    pub id: UserId,
    /// The account that they created, which a command means by their e-mail address. It gives no
    /// access by itself.
    pub own_account_id: Option<AccountId>,
    pub email: String,
    pub email_confirmed: bool,
    /// Without one, no password is right.
    pub password_hash: Option<String>,
    pub sealed_totp_secret: Option<String>,
    /// A code from this step or an earlier one has been used.
    pub totp_step: i64,
}

impl User {
    /// With an address that is not confirmed, and no account.
    pub fn new(email: String, password_hash: Option<String>) -> Self {
        Self {
            id: UserId::generate(),
            own_account_id: None,
            email,
            email_confirmed: false,
            password_hash,
            sealed_totp_secret: None,
            totp_step: 0,
        }
    }

    pub fn has_address(&self) -> bool {
        !self.email.ends_with(NO_ADDRESS)
    }

    pub fn has_second_factor(&self) -> bool {
        self.sealed_totp_secret.is_some()
    }

    /// Someone who confirmed their address and chose to have no password must not get one through
    /// their mailbox.
    pub fn may_reset_password_by_mail(&self) -> bool {
        self.password_hash.is_some() || !self.email_confirmed
    }
}

named_enum!(
    /// What a mailed link does.
    MailPurpose { ResetPassword = "reset_password", ConfirmEmail = "confirm_email" }
);

/// A new address that applies once its link is followed.
pub struct EmailChange {
    pub user_id: UserId,
    pub hash: SecretHash,
    pub email: String,
    pub expires_at: Time,
}

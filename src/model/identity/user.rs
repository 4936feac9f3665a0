//! A user is a person who signs in.

use crate::model::named_enum;

#[derive(Clone)]
pub(crate) struct User {
    pub id: String,
    /// The account that they created, which a command means by their e-mail address. It gives no
    /// access by itself.
    pub own_account_id: Option<String>,
    pub email: String,
    pub email_confirmed: bool,
    /// Without one, no password is right.
    pub password_hash: Option<String>,
    pub sealed_totp_secret: Option<String>,
    /// A code from this step or an earlier one has been used.
    pub totp_step: i64,
}

impl User {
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

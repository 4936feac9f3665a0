//! A user is a person who signs in.

use crate::model::named_enum;

#[derive(Clone)]
pub struct User {
    pub id: String,
    pub account_id: String,
    pub email: String,
    pub email_confirmed: bool,
    pub password_hash: String,
    pub sealed_totp_secret: Option<String>,
    /// A code from this step or an earlier one has been used.
    pub totp_step: i64,
}

named_enum!(MailPurpose { ResetPassword = "reset_password", ConfirmEmail = "confirm_email" });

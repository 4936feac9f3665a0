//! Mailed links.

use crate::model::account::User;
use crate::model::common::language::Language;
use crate::model::common::problem::Result;
use crate::model::identity::user::MailPurpose;
use crate::service::Hub;
use crate::service::identity::mail;
pub use crate::service::identity::mail::{confirm_email, request_reset, reset_password};

pub fn request_confirmation(hub: &Hub, user: &User, language: Language) {
    mail::request_confirmation(hub, &user.into(), language);
}

pub async fn check_link(hub: &Hub, token: &str, purpose: MailPurpose) -> Result<User> {
    mail::check_link(hub, token, purpose).await.map(User::from)
}

//! Mailed links.

use crate::model::account::User;
use crate::model::common::language::Language;
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::identity::user::MailPurpose;
use crate::model::security_event::Source;
use crate::service::Hub;
use crate::service::identity::mail;
pub use crate::service::identity::mail::request_reset;

pub fn request_confirmation(hub: &Hub, user: &User, language: Language) {
    mail::request_confirmation(hub, &user.into(), language);
}

pub async fn check_link(hub: &Hub, token: &str, purpose: MailPurpose) -> Result<User> {
    mail::check_link(hub, token, purpose).await.map(User::from)
}

pub async fn reset_password(
    hub: &Hub,
    source: Source,
    token: &str,
    password: &Secret,
) -> Result<()> {
    mail::reset_password(hub, &source.into(), token, password).await
}

pub async fn confirm_email(hub: &Hub, source: Source, token: &str) -> Result<()> {
    mail::confirm_email(hub, &source.into(), token).await
}

//! TOTP and recovery codes.

use super::sessions::SignedIn;
use crate::model::account::User;
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::security_event::Source;
use crate::service::Hub;
use crate::service::identity::two_factor;
pub use crate::service::identity::two_factor::Enrolment;

pub fn offer(hub: &Hub, who: &SignedIn, earlier: Option<&str>) -> Enrolment {
    two_factor::offer(hub, &who.into(), earlier)
}

/// Returns the recovery codes, one a line.
pub async fn enable(
    hub: &Hub,
    source: Source,
    who: &SignedIn,
    password: &Secret,
    sealed_offer: &str,
    code: &str,
) -> Result<Secret> {
    two_factor::enable(
        hub,
        &source.into(),
        &who.into(),
        password,
        sealed_offer,
        code,
    )
    .await
}

pub async fn disable(
    hub: &Hub,
    source: Source,
    who: &SignedIn,
    password: &Secret,
    code: &str,
) -> Result<()> {
    two_factor::disable(hub, &source.into(), &who.into(), password, code).await
}

pub async fn recovery_codes_left(hub: &Hub, user: &User) -> Result<i64> {
    two_factor::recovery_codes_left(hub, &user.id).await
}

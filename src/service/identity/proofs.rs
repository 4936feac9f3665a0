//! Asking a signed-in person to show again who they are, before a sensitive change.

use super::two_factor;
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::identity::actor::Actor;
use crate::model::identity::session::Login;
use crate::service::Hub;

/// Takes the password, and a code where TOTP is on.
pub async fn with_password(
    hub: &Hub,
    actor: &Actor,
    login: &Login,
    password: &Secret,
    code: &str,
) -> Result<()> {
    // An earlier proof must not stand in for this one, or it would never lapse.
    if password.expose().is_empty() {
        return Err(invalid!("current_password", "error-password-wrong"));
    }

    let (mut tx, _) = two_factor::confirm(hub, actor, login, password, code, None).await?;
    tx.note_proof(login.session.hash, hub.clock.now()).await?;

    Ok(tx.commit().await?)
}

//! Passwords.

use super::sessions::SignedIn;
use crate::model::account::User;
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::identity::actor::Actor;
use crate::model::security_event::Source;
use crate::service::Hub;
use crate::service::identity::accounts;
use crate::service::identity::passwords::{self, Removals};

/// Also returns a new token for this session.
pub async fn change(
    hub: &Hub,
    source: Source,
    who: &SignedIn,
    current: &Secret,
    new: &Secret,
) -> Result<(User, Secret)> {
    let changed = passwords::change(hub, &source.into(), &who.into(), current, new).await?;
    Ok((changed.user.into(), changed.session_token))
}

/// Sets the password of the account's first owner.
pub async fn reset(hub: &Hub, account_id: &str, new: &Secret, remove_totp: bool) -> Result<()> {
    let owner = accounts::get(hub, account_id).await?.owner;
    let removals = Removals {
        totp: remove_totp,
        other_ways: false,
    };

    passwords::reset(hub, &Actor::COMMAND_LINE, &owner.id, new, removals).await
}

//! Accounts.

use super::sessions::SignedIn;
use crate::model::access::scope::Scopes;
use crate::model::account::User;
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::identity::account::Account;
use crate::model::identity::actor::Actor;
use crate::model::identity::membership::AccountWithOwner;
use crate::model::security_event::Source;
use crate::service::Hub;
use crate::service::account_deletion;
pub use crate::service::identity::accounts::id_by_email;
use crate::service::identity::accounts::{self};

pub struct Created {
    pub user: User,
    pub secret_key: Secret,
    pub publishable_key: Secret,
}

pub async fn create(
    hub: &Hub,
    source: Source,
    email: &str,
    name: &str,
    password: &Secret,
) -> Result<Created> {
    let created = accounts::create(hub, &source.into(), email, name, password).await?;

    Ok(Created {
        user: created.user.into(),
        secret_key: created.secret_key,
        publishable_key: created.publishable_key,
    })
}

fn as_pair(AccountWithOwner { account, owner }: AccountWithOwner) -> (Account, User) {
    let mut user = User::from(owner);
    user.account_id.clone_from(&account.id);

    (account, user)
}

/// Each account with its first owner.
pub async fn list(hub: &Hub) -> Result<Vec<(Account, User)>> {
    Ok(accounts::list(hub)
        .await?
        .into_iter()
        .map(as_pair)
        .collect())
}

/// The account and its first owner.
pub async fn get(hub: &Hub, id: &str) -> Result<(Account, User)> {
    accounts::get(hub, id).await.map(as_pair)
}

pub async fn set_plan(hub: &Hub, id: &str, plan: &str) -> Result<()> {
    accounts::set_plan(hub, &Actor::COMMAND_LINE, id, plan).await
}

/// Gives or takes operator-defined scopes, and returns all that the account then holds.
pub async fn grant(hub: &Hub, id: &str, names: &[String], remove: bool) -> Result<Scopes> {
    if remove {
        accounts::remove_scopes(hub, &Actor::COMMAND_LINE, id, names).await
    } else {
        accounts::add_scopes(hub, &Actor::COMMAND_LINE, id, names).await
    }
}

pub async fn set_disabled(hub: &Hub, id: &str, disabled: bool) -> Result<()> {
    if disabled {
        accounts::disable(hub, &Actor::COMMAND_LINE, id).await
    } else {
        accounts::enable(hub, &Actor::COMMAND_LINE, id).await
    }
}

pub async fn delete(
    hub: &Hub,
    source: Source,
    who: &SignedIn,
    password: &Secret,
    code: &str,
) -> Result<()> {
    account_deletion::delete(hub, &source.into(), &who.into(), password, code).await
}

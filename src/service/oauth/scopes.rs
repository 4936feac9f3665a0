//! The rules for the scopes that an app asks for.

use crate::model::access::scope::Scopes;
use crate::model::common::problem::{Code, Result};
use crate::model::identity::account::Account;
use crate::service::Hub;

/// Many clients ask for `offline_access` to get a refresh token, which every consent gives anyway.
const OFFLINE_ACCESS: &str = "offline_access";

/// The names in a `scope` parameter that ask for something.
pub(super) fn meant<'a>(hub: &'a Hub, scope: &'a str) -> impl Iterator<Item = &'a str> {
    scope
        .split(' ')
        .filter(|name| *name != OFFLINE_ACCESS || hub.config.catalog().knows(name))
}

/// A `scope` parameter must name at least one scope, and only what this hub knows.
pub(super) fn known(hub: &Hub, scope: &str) -> Result<Scopes> {
    let resolved = hub.config.catalog().resolve(meant(hub, scope));
    resolved.map_err(|problem| problem.recoded(Code::InvalidScope))
}

/// A consent is all or nothing, so the account must hold every scope.
pub fn check_held(hub: &Hub, account: &Account, scopes: &Scopes) -> Result<()> {
    let held = hub.config.catalog().held(&account.granted_scopes);

    match scopes.first_outside(&held) {
        Some(scope) => Err(problem!(
            InvalidScope,
            "error-scope-not-held",
            scope = scope
        )),
        None => Ok(()),
    }
}

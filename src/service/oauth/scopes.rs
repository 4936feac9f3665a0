//! The rules for the scopes that an app asks for.

use super::resources;
use crate::model::access::scope::Scopes;
use crate::model::common::problem::{Code, Result};
use crate::model::identity::account::Account;
use crate::model::oauth::permission::{Asked, Permission};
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

/// What a person will be asked to allow.
pub(super) fn for_consent(hub: &Hub, asked: &Asked) -> Result<Permission> {
    let audience = resources::named(hub, &asked.resources)?;

    let scope = if meant(hub, &asked.scope).any(|name| !name.is_empty()) {
        Scopes::parse(&asked.scope)
    } else {
        match audience
            .service_url()
            .and_then(|url| hub.config.service_at(url))
        {
            Some(service) => service.scopes(),
            None => hub.config.options.default_scope.clone(),
        }
    };

    Ok(Permission {
        scopes: known(hub, scope.as_str())?,
        audience,
    })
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

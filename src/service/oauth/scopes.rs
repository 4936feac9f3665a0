//! The rules for the scopes that an app asks for.

use super::resources;
use crate::model::access::scope::Scopes;
use crate::model::common::problem::{Code, Result};
use crate::model::identity::account::Account;
use crate::model::oauth::app::App;
use crate::model::oauth::grant::Grant;
use crate::model::oauth::openid::IdentityScope;
use crate::model::oauth::permission::{Asked, Audience, Permission};
use crate::service::Hub;

/// An operator's scope of the same name keeps its own meaning.
fn is_identity(hub: &Hub, name: &str) -> bool {
    IdentityScope::parse(name).is_some() && !hub.config.catalog.knows(name)
}

/// OpenID Connect's among these names. Without `openid` the others mean nothing.
pub(super) fn identity(hub: &Hub, scope: &str) -> Scopes {
    let scopes: Scopes = scope
        .split(' ')
        .filter(|name| is_identity(hub, name))
        .collect();

    if IdentityScope::OpenId.is_in(&scopes) {
        scopes
    } else {
        Scopes::default()
    }
}

/// Many clients add `offline_access` to whatever they ask for, even to nothing.
pub(super) fn is_blank(hub: &Hub, scope: &str) -> bool {
    let is_offline = |name| name == IdentityScope::OfflineAccess.as_str() && is_identity(hub, name);
    scope
        .split(' ')
        .all(|name| name.is_empty() || is_offline(name))
}

/// The other scopes. There must be at least one, and only what this hub knows.
pub(super) fn known(hub: &Hub, scope: &str) -> Result<Scopes> {
    let mut names = scope
        .split(' ')
        .filter(|name| !name.is_empty() && !is_identity(hub, name))
        .peekable();
    if names.peek().is_none() && !is_blank(hub, scope) {
        return Err(problem!(InvalidScope, "error-scope-identity-alone"));
    }

    let resolved = hub.config.catalog.resolve(names);
    resolved.map_err(|problem| problem.recoded(Code::InvalidScope))
}

/// Both kinds, with no audience yet.
fn both_kinds(hub: &Hub, scope: &str) -> Result<Permission> {
    let identity_scopes = identity(hub, scope);

    // OpenID Connect Core §3.1.2.1 has unknown scopes ignored. Commas are a slip worth naming.
    let scopes = if identity_scopes.is_empty() || scope.contains(',') {
        known(hub, scope)?
    } else {
        scope
            .split(' ')
            .filter(|name| hub.config.catalog.knows(name))
            .collect()
    };

    Ok(Permission {
        scopes,
        identity_scopes,
        ..Permission::default()
    })
}

/// What a refresh asks for, which must lie within the grant.
pub(super) fn part_of(hub: &Hub, grant: &Grant, scope: &str) -> Result<Permission> {
    let identity_scopes = identity(hub, scope).within(&grant.identity_scopes);

    // Clients repeat what they first asked for, so what was ignored then is ignored now.
    let is_ignored = |name: &str| {
        let is_unknown = !hub.config.catalog.knows(name) && !name.contains(',');
        is_identity(hub, name) || (is_unknown && !identity_scopes.is_empty())
    };
    let scopes: Scopes = scope.split(' ').filter(|name| !is_ignored(name)).collect();

    let is_nothing = scopes.is_empty() && identity_scopes.is_empty();
    match scopes.first_outside(&grant.scopes) {
        Some(name) if name.contains(',') => {
            Err(problem!(InvalidScope, "error-scope-commas", scope = name))
        }
        Some(name) => Err(problem!(
            InvalidScope,
            "error-scope-not-granted",
            scope = name
        )),
        None if is_nothing => Err(problem!(
            InvalidScope,
            "error-scope-not-granted",
            scope = scope
        )),
        None => Ok(Permission {
            scopes,
            identity_scopes,
            ..Permission::default()
        }),
    }
}

/// What a person will be asked to allow.
pub(super) fn for_consent(hub: &Hub, app: &App, asked: &Asked) -> Result<Permission> {
    let audience = resources::named(hub, &asked.resources)?;

    let mut permission = if is_blank(hub, &asked.scope) {
        let default = match audience
            .service_url()
            .and_then(|url| hub.config.service_at(url))
        {
            Some(service) => service.scopes(),
            None => hub.config.default_scope.clone(),
        };
        both_kinds(hub, default.as_str())?
    } else {
        both_kinds(hub, &asked.scope)?
    };

    permission.audience = match audience {
        Audience::Unnamed if app.is_self_registered() => {
            resources::implied(hub, &permission.scopes)
        }
        audience => audience,
    };
    Ok(permission)
}

/// A consent is all or nothing, so the account must hold every scope.
pub fn check_held(hub: &Hub, account: &Account, scopes: &Scopes) -> Result<()> {
    let held = hub.config.catalog.held(&account.granted_scopes);

    match scopes.first_outside(&held) {
        Some(scope) => Err(problem!(
            InvalidScope,
            "error-scope-not-held",
            scope = scope
        )),
        None => Ok(()),
    }
}

//! `/v2/auth/check?scope=`: the proxy itself says which scopes a request needs.

use std::borrow::Cow;
use std::net::IpAddr;

use axum::http::request::Parts;

use super::query;
use crate::http::edge::{credential, dpop};
use crate::model::access::scope::no_such_scope;
use crate::model::common::problem::Result;
use crate::runtime::rate::Allowance;
use crate::service::Hub;
use crate::service::access::Principal;
use crate::service::access::presentation::Presentation;

/// The credential comes first, as on every route: no query is judged for an unknown caller.
pub async fn authorize(
    hub: &Hub,
    request: &Parts,
    address: IpAddr,
    allowance: &mut Option<Allowance>,
) -> Result<Principal> {
    // A proof is for one method and address, and this check is told neither.
    if dpop::token(&request.headers).is_some() {
        return Err(problem!(InvalidToken, "error-dpop-scope-check"));
    }

    let token = credential::header_token(&request.headers)?;
    let check = |principal: &Principal| check_policy(hub, request, principal);

    let presentation = Presentation::default();
    credential::admit(
        hub,
        token,
        &presentation,
        &request.headers,
        address,
        allowance,
        check,
    )
    .await
}

fn check_policy(hub: &Hub, request: &Parts, principal: &Principal) -> Result<()> {
    let policy = Policy::read(request)?;
    if let Some(unknown) = policy
        .scopes()
        .find(|scope| !hub.config.catalog.knows(scope))
    {
        return Err(no_such_scope(unknown));
    }
    let Some(first_scope) = policy.scopes().next() else {
        return Err(invalid!("scope", "error-scope-missing"));
    };

    // A subscriber token holds no scope, so the loop below refuses it.
    if principal.kind.has_public_scopes() && !policy.allows_publishable {
        return Err(problem!(
            InsufficientScope,
            "error-gateway-publishable",
            scope = first_scope
        ));
    }
    for scope in policy.scopes() {
        principal.require(scope)?;
    }

    Ok(())
}

/// What the proxy demands of a credential, as its query states it.
struct Policy<'a> {
    /// Separated by spaces. All of them are needed.
    scope: Cow<'a, str>,
    allows_publishable: bool,
}

impl<'a> Policy<'a> {
    /// A proxy may append the caller's path and query. So a repeated parameter is refused, and so is
    /// an `allow` that follows one which is not the hub's.
    fn read(request: &'a Parts) -> Result<Self> {
        let mut scope = None;
        let mut allow = None;
        let mut proxy = None;
        let mut may_be_the_callers = false;

        for (name, value) in query(request) {
            let (slot, choices): (_, &[&str]) = match &*name {
                "scope" => (&mut scope, &[]),
                "allow" if may_be_the_callers && value != "none" => {
                    return Err(invalid!("allow", "error-allow-appended"));
                }
                "allow" => (&mut allow, &["publishable", "none"]),
                "proxy" => (&mut proxy, &["nginx"]),
                _ => {
                    may_be_the_callers = true;
                    continue;
                }
            };

            if !choices.is_empty() && !choices.contains(&&*value) {
                return Err(invalid!(
                    &name,
                    "error-choice",
                    choices = choices.join(", ").as_str()
                ));
            }
            if slot.is_some() {
                return Err(invalid!(&name, "error-repeated"));
            }
            *slot = Some(value);
        }

        Ok(Self {
            scope: scope.unwrap_or_default(),
            allows_publishable: allow.is_some_and(|kind| kind == "publishable"),
        })
    }

    fn scopes(&self) -> impl Iterator<Item = &str> {
        self.scope.split(' ').filter(|scope| !scope.is_empty())
    }
}

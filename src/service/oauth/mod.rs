//! The OAuth 2.0 authorization server.

pub(crate) mod access_tokens;
pub(crate) mod authorization;
pub mod clients;
pub(crate) mod consents;
pub(crate) mod device_authorization;
pub(crate) mod introspection;
pub(crate) mod registration;
mod released;

pub use self::released::*;
use crate::model::access::scope::Scopes;
use crate::model::common::problem::{Code, Result};
use crate::model::identity::account::Account;
use crate::service::Hub;
use crate::service::access::{Door, TrustedCache};

const CACHED_CLIENTS: usize = 10_000;

/// This group's part of the hub.
pub(super) struct State {
    clients: TrustedCache<String, clients::Client>,
}

impl State {
    pub fn new(door: &Door) -> Self {
        Self {
            clients: door.new_cache(CACHED_CLIENTS),
        }
    }
}

/// A `scope` parameter, which must be there and name only what this hub knows.
fn asked_scopes(hub: &Hub, scope: Option<&str>) -> Result<Scopes> {
    hub.config
        .scopes
        .resolve(scope.unwrap_or_default().split(' '))
        .map_err(|problem| problem.recoded(Code::InvalidScope))
}

/// A consent is all or nothing, so the account must hold every scope.
pub fn check_held(hub: &Hub, account: &Account, scopes: &Scopes) -> Result<()> {
    let held = hub.config.scopes.held(&account.granted_scopes);
    scopes.first_outside(&held).map_or(Ok(()), |scope| {
        Err(problem!(
            InvalidScope,
            "error-scope-not-held",
            scope = scope
        ))
    })
}

//! The OAuth 2.0 authorization server.

pub(crate) mod authorization;
pub(crate) mod client_secrets;
pub mod clients;
pub(crate) mod consents;
pub(crate) mod device_authorization;
pub(crate) mod grant_types;
pub(crate) mod introspection;
pub(crate) mod logout;
pub(crate) mod openid;
pub(crate) mod pushed_requests;
pub(crate) mod reauthentication;
pub(crate) mod registration;
mod released;
mod resources;
mod scopes;
pub(crate) mod token_revocation;

use self::clients::Client;
pub use self::released::*;
use crate::service::access::{Door, TrustedCache};

const CLIENT_CACHE_BYTES: usize = 16 << 20;

/// This group's part of the hub.
pub(super) struct State {
    clients: TrustedCache<String, Client>,
}

impl State {
    pub fn new(door: &Door) -> Self {
        Self {
            clients: door.new_cache(CLIENT_CACHE_BYTES),
        }
    }
}

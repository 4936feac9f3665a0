//! The OAuth 2.0 authorization server.

pub(crate) mod assertions;
pub(crate) mod authorization;
pub(crate) mod client_secrets;
pub mod clients;
pub(crate) mod consents;
pub(crate) mod device_authorization;
mod documents;
mod fetcher;
pub(crate) mod grant_types;
pub(crate) mod holders;
pub(crate) mod introspection;
mod key_sets;
pub(crate) mod logout;
pub(crate) mod openid;
pub(crate) mod pushed_requests;
pub(crate) mod reauthentication;
pub(crate) mod registration;
mod resources;
mod scopes;
pub(crate) mod self_registration;
pub(crate) mod token_revocation;

use self::clients::Client;
use self::grant_types::rotation_queue::RotationQueue;
use crate::service::access::{Door, TrustedCache};

const CLIENT_CACHE_BYTES: usize = 16 << 20;

/// This group's part of the hub.
pub(super) struct State {
    clients: TrustedCache<String, Client>,
    fetcher: fetcher::Fetcher,
    key_sets: key_sets::KeySets,
    rotations: RotationQueue,
}

impl State {
    pub fn new(door: &Door) -> Self {
        Self {
            clients: door.new_cache(CLIENT_CACHE_BYTES),
            fetcher: fetcher::Fetcher::new(),
            key_sets: key_sets::KeySets::new(),
            rotations: RotationQueue::new(),
        }
    }
}

//! The OAuth 2.0 authorization server.

pub mod assertions;
pub mod authorization;
pub mod client_secrets;
pub mod clients;
pub mod consents;
pub mod device_authorization;
mod documents;
mod fetcher;
pub mod grant_types;
pub mod holders;
pub mod introspection;
mod key_sets;
pub mod logout;
pub mod openid;
pub mod pushed_requests;
pub mod reauthentication;
pub mod registration;
mod resources;
mod scopes;
pub mod self_registration;
pub mod token_revocation;

use self::clients::Client;
use self::grant_types::rotation_queue::RotationQueue;
use crate::model::common::ids::AppId;
use crate::service::access::{Door, TrustedCache};

const CLIENT_CACHE_BYTES: usize = 16 << 20;

/// This group's part of the hub.
pub(super) struct State {
    clients: TrustedCache<AppId, Client>,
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

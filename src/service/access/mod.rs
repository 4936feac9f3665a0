//! Credentials: keys, the door that checks them, its caches, revocation, rate limits and signing
//! keys.

pub mod admin_keys;
mod cache;
mod credential;
mod door;
pub mod idempotency;
mod imported;
mod interner;
pub mod key_changes;
pub mod key_settings;
pub mod keys;
pub mod lease;
mod limits;
pub(super) mod origin;
pub mod presentation;
pub mod proofs;
mod resolve;
pub(super) mod revocation;
pub mod signing_keys;
mod signing_queue;

use std::sync::Arc;

pub(super) use self::cache::{Dependent, TrustedCache};
pub use self::credential::{Credential, CredentialKind, Principal};
pub use self::door::{Caller, Door, KeptCaller};
pub use self::door::{attribute, authenticate};
pub(super) use self::door::{check_again, identify};
use self::interner::Interner;
use self::limits::VisitorLimiters;
pub use self::limits::throttle;
pub(super) use self::limits::{limiter_of, limiter_per_minute, throttle_visitor};
use self::signing_keys::Keyring;
use self::signing_queue::SigningQueue;
use crate::config::Config;
use crate::model::access::scope::Scopes;

/// This group's part of the hub.
pub(super) struct State {
    pub door: Door,
    scopes: Interner<Scopes>,
    terms: Interner<Arc<credential::Terms>>,
    visitors: VisitorLimiters,
    seen_proofs: proofs::Seen,
    keyring: TrustedCache<(), Keyring>,
    has_imports: TrustedCache<(), imported::HasImports>,
    signing: SigningQueue,
}

impl State {
    pub fn new(config: &Config, cores: usize) -> Self {
        let door = Door::new(config.database_pool, config.key_cache_bytes);

        Self {
            scopes: Interner::new(),
            terms: Interner::new(),
            visitors: VisitorLimiters::new(),
            seen_proofs: proofs::Seen::default(),
            // These hold one entry each, but a cache divides its capacity among shards.
            keyring: door.new_cache(1 << 20),
            has_imports: door.new_cache(1 << 20),
            signing: SigningQueue::new(cores),
            door,
        }
    }
}

//! The key sets that apps publish at an address of their own.

use std::net::IpAddr;
use std::sync::Arc;

use quick_cache::sync::Cache;

use super::fetcher::{self, SHORTEST_LIFETIME};
use crate::model::access::jose::PublicKey;
use crate::model::common::problem::{Code, Result};
use crate::model::common::time::Time;
use crate::model::oauth::client_keys::read_set;
use crate::service::Hub;

/// Each takes at most 10 kB.
const KEPT_SETS: usize = 1000;

pub(super) struct KeySets(Cache<String, Arc<KeySet>>);

struct KeySet {
    keys: Vec<PublicKey>,
    fetched_at: Time,
    stale_at: Time,
}

impl KeySets {
    pub fn new() -> Self {
        Self(Cache::new(KEPT_SETS))
    }
}

/// Whether any of the set's keys fits. If none does, the app may have added one, so the set is
/// fetched again unless that has just been done.
pub(super) async fn any_key(
    hub: &Hub,
    address: &str,
    caller: IpAddr,
    fits: impl Fn(&PublicKey) -> bool,
) -> Result<bool> {
    let cache = &hub.oauth.key_sets.0;
    let now = hub.clock.now();

    if let Some(set) = cache.get(address).filter(|set| now < set.stale_at) {
        let is_found = set.keys.iter().any(&fits);
        if is_found || now < set.fetched_at.plus(SHORTEST_LIFETIME) {
            return Ok(is_found);
        }
    }

    let fetched = fetcher::fetch(hub, address, caller).await?;
    let json = serde_json::from_slice(&fetched.body).unwrap_or_default();
    let keys = read_set(&json).map_err(|problem| problem.recoded(Code::InvalidClient))?;

    let is_found = keys.iter().any(&fits);
    let set = KeySet {
        keys,
        fetched_at: now,
        stale_at: now.plus(fetched.lifetime),
    };
    cache.insert(address.to_owned(), Arc::new(set));

    Ok(is_found)
}

//! The key sets that apps publish at an address of their own.

use std::net::IpAddr;
use std::sync::Arc;

use quick_cache::sync::Cache;

use super::fetcher::{self, SHORTEST_LIFETIME};
use crate::model::access::jose::PublicKey;
use crate::model::common::problem::{Code, Problem, Result};
use crate::model::common::time::Time;
use crate::model::oauth::client_keys::read_set;
use crate::service::Hub;

/// Each takes at most 10 kB.
const KEPT_SETS: usize = 1000;
/// Seconds. Long enough that a host's outage does not use up its app's allowance of fetches.
const FAILURE_LIFETIME: i64 = 15;

pub(super) struct KeySets {
    sets: Cache<String, Arc<KeySet>>,
    /// Each with the time until which it is believed.
    failures: Cache<String, (Problem, Time)>,
}

struct KeySet {
    keys: Vec<PublicKey>,
    fetched_at: Time,
    stale_at: Time,
}

impl KeySets {
    pub fn new() -> Self {
        Self {
            sets: Cache::new(KEPT_SETS),
            failures: Cache::new(KEPT_SETS),
        }
    }

    /// `None` if only a fetch can tell.
    fn recall(
        &self,
        address: &str,
        now: Time,
        fits: impl Fn(&PublicKey) -> bool,
    ) -> Option<Result<bool>> {
        if let Some(set) = self.sets.get(address).filter(|set| now < set.stale_at) {
            let is_found = set.keys.iter().any(fits);
            if is_found || now < set.fetched_at.plus(SHORTEST_LIFETIME) {
                return Some(Ok(is_found));
            }
        }

        let (problem, until) = self.failures.get(address)?;
        (now < until).then_some(Err(problem))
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
    let known = &hub.oauth.key_sets;
    if let Some(answer) = known.recall(address, hub.clock.now(), &fits) {
        return answer;
    }

    let _turn = fetcher::turn_for(hub, address).await?;
    if let Some(answer) = known.recall(address, hub.clock.now(), &fits) {
        return answer;
    }

    let set = fetch(hub, address, caller).await.inspect_err(|problem| {
        // Any other refusal is about this caller, and not about the set.
        if problem.code == Code::InvalidClient {
            let until = hub.clock.now().plus(FAILURE_LIFETIME);
            known
                .failures
                .insert(address.to_owned(), (problem.clone(), until));
        }
    })?;

    let is_found = set.keys.iter().any(&fits);
    known.sets.insert(address.to_owned(), Arc::new(set));
    Ok(is_found)
}

async fn fetch(hub: &Hub, address: &str, caller: IpAddr) -> Result<KeySet> {
    let fetched = fetcher::fetch(hub, address, caller).await?;
    let json = serde_json::from_slice(&fetched.body).unwrap_or_default();
    let keys = read_set(&json).map_err(|problem| problem.recoded(Code::InvalidClient))?;

    let now = hub.clock.now();
    Ok(KeySet {
        keys,
        fetched_at: now,
        stale_at: now.plus(fetched.lifetime),
    })
}

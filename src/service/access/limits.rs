//! Whose allowance a request is taken from.

use std::convert::Infallible;
use std::net::IpAddr;
use std::sync::Arc;

use quick_cache::sync::Cache;

use super::Credential;
use crate::model::common::network::visitor;
use crate::service::Hub;
use crate::service::common::rate::{Allowance, Limiter};

const TRACKED_VISITORS: usize = 100_000;

/// Allowances that are per visitor: a publishable key's, and a public app's.
pub(super) struct VisitorLimiters(Cache<(Arc<str>, IpAddr), Arc<Limiter>>);

impl VisitorLimiters {
    pub fn new() -> Self {
        Self(Cache::new(TRACKED_VISITORS))
    }
}

/// Takes one request from the credential's allowance.
pub fn throttle(hub: &Hub, principal: &Credential, address: IpAddr) -> Allowance {
    let limiter = &principal.counter.limiter;

    if principal.is_public {
        throttle_visitor(hub, &principal.id, address, limiter.rate())
    } else {
        limiter.take()
    }
}

/// For what anybody may use: one visitor cannot spend the others' allowance.
pub(crate) fn throttle_visitor(
    hub: &Hub,
    owner: &Arc<str>,
    address: IpAddr,
    rate: i64,
) -> Allowance {
    let key = (owner.clone(), visitor(address));
    let create = || Ok::<_, Infallible>(Arc::new(Limiter::new(rate, &hub.clock)));
    let Ok(limiter) = hub.access.visitors.0.get_or_insert_with(&key, create);

    limiter.take()
}

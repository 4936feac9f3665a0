//! Whose allowance a request is taken from.

use std::convert::Infallible;
use std::net::IpAddr;
use std::num::NonZeroU32;
use std::sync::Arc;

use quick_cache::sync::Cache;

use super::Credential;
use crate::model::billing::owner::Traffic;
use crate::model::common::network::visitor;
use crate::runtime::rate::{Allowance, Limiter};
use crate::service::Hub;

const TRACKED_VISITORS: usize = 100_000;

/// The allowances of apps, and those that each visitor has with a publishable key, a subscriber
/// token or a public app.
pub(super) struct VisitorLimiters(Cache<LimiterKey, Arc<Limiter>>);

#[derive(Clone, PartialEq, Eq, Hash)]
struct LimiterKey {
    owner: Arc<str>,
    visitor: Option<IpAddr>,
    /// So that a key whose rate is edited gets new allowances.
    rate: i64,
}

impl VisitorLimiters {
    pub fn new() -> Self {
        Self(Cache::new(TRACKED_VISITORS))
    }
}

/// Takes one request from the credential's allowance.
pub fn throttle(hub: &Hub, principal: &Credential, address: IpAddr) -> Allowance {
    let rate = principal.holder.terms.rate;

    match principal.traffic() {
        Traffic::Private => principal.holder.counter.bucket.take(rate, &hub.clock),
        // A subscriber token has its parent's id, but whoever holds it must not spend the parent's.
        Traffic::Subscriber | Traffic::Publishable => {
            throttle_visitor(hub, &principal.id, address, rate)
        }
    }
}

/// For what anybody may use: one visitor cannot spend the others' allowance.
pub fn throttle_visitor(hub: &Hub, owner: &Arc<str>, address: IpAddr, rate: i64) -> Allowance {
    limiter_of(hub, owner, Some(visitor(address)), rate).take()
}

/// It allows `rate` requests a second.
pub fn limiter_of(hub: &Hub, owner: &Arc<str>, visitor: Option<IpAddr>, rate: i64) -> Arc<Limiter> {
    let key = LimiterKey {
        owner: owner.clone(),
        visitor,
        rate,
    };
    let create = || Ok::<_, Infallible>(Arc::new(Limiter::new(rate, &hub.clock)));
    let Ok(limiter) = hub.access.visitors.0.get_or_insert_with(&key, create);

    limiter
}

/// It allows one visitor `rate` requests a minute.
pub fn limiter_per_minute(
    hub: &Hub,
    owner: &Arc<str>,
    address: IpAddr,
    rate: NonZeroU32,
) -> Arc<Limiter> {
    let key = LimiterKey {
        owner: owner.clone(),
        visitor: Some(visitor(address)),
        rate: rate.get().into(),
    };
    let create = || Ok::<_, Infallible>(Arc::new(Limiter::per_minute(rate, &hub.clock)));
    let Ok(limiter) = hub.access.visitors.0.get_or_insert_with(&key, create);

    limiter
}

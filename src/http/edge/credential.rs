//! Taking a request's credential to the door.

use std::net::IpAddr;

use axum::http::{HeaderMap, HeaderName, HeaderValue, header};

use super::headers::header_text;
use super::{Arrival, dpop};
use crate::model::access::bearer;
use crate::model::common::network::{has_other_hop, may_be_a_proxy};
use crate::model::common::problem::Result;
use crate::runtime::rate::Allowance;
use crate::service::Hub;
use crate::service::access::presentation::Presentation;
use crate::service::access::{self, Caller, Principal};

/// Refuses a second `Authorization` header, since a proxy and the hub might read different ones.
pub fn header_token(headers: &HeaderMap) -> Result<&str> {
    let mut values = headers.get_all(header::AUTHORIZATION).into_iter();
    let first = values.next();
    if values.next().is_some() {
        return Err(problem!(InvalidToken, "error-token-twice"));
    }

    bearer::from_header(first.map(HeaderValue::as_bytes))
}

/// The credential, where a token may be bound to a key. The caller must pass on its proof.
pub fn bearer_or_dpop_token(headers: &HeaderMap) -> Result<&str> {
    match dpop::token(headers) {
        Some(token) if headers.get_all(header::AUTHORIZATION).iter().count() == 1 => Ok(token),
        _ => header_token(headers),
    }
}

pub fn caller<'a>(hub: &Hub, headers: &'a HeaderMap, address: IpAddr) -> Caller<'a> {
    Caller {
        address,
        origin: origin(headers),
        is_relayed: may_be_a_proxy(address) && names_another_caller(hub, headers, address),
    }
}

/// Whether the request says that it was passed on for somebody besides `address` and the trusted proxies.
fn names_another_caller(hub: &Hub, headers: &HeaderMap, address: IpAddr) -> bool {
    const REAL_IP: HeaderName = HeaderName::from_static("x-real-ip");

    let forwarded_for = headers.get_all(Arrival::ADDRESS_HEADER);
    if forwarded_for.iter().next().is_none() && headers.contains_key(header::FORWARDED) {
        return true;
    }

    let lines = forwarded_for.into_iter().chain(headers.get_all(REAL_IP));
    has_other_hop(
        lines.map(HeaderValue::as_bytes),
        address,
        &hub.config.trusted_proxies,
    )
}

/// A browser sends no `Origin` with a same-origin GET, so the referrer's stands in.
fn origin(headers: &HeaderMap) -> Option<&str> {
    if let Some(origin) = header_text(headers, &header::ORIGIN) {
        return Some(origin);
    }

    // The path starts at the third slash, after the two of `https://`.
    let referrer = header_text(headers, &header::REFERER)?;
    match referrer.match_indices('/').nth(2) {
        Some((path_start, _)) => Some(&referrer[..path_start]),
        None => Some(referrer),
    }
}

/// The whole allowance comes back within a second, so that is always the reset time.
pub fn add_rate_headers(headers: &mut HeaderMap, allowance: Option<Allowance>) {
    const LIMIT: HeaderName = HeaderName::from_static("ratelimit-limit");
    const REMAINING: HeaderName = HeaderName::from_static("ratelimit-remaining");
    const RESET: HeaderName = HeaderName::from_static("ratelimit-reset");
    const ONE_SECOND: HeaderValue = HeaderValue::from_static("1");

    let Some(Allowance { limit, remaining }) = allowance else {
        return;
    };

    headers.insert(LIMIT, limit.into());
    headers.insert(REMAINING, remaining.unwrap_or(0).into());
    headers.insert(RESET, ONE_SECOND);
}

/// Authenticates, takes from the credential's rate limit, applies `check`, and then the plan's
/// limits. Only a request that passes them all is usage. `allowance` is set even for a refusal.
pub async fn admit(
    hub: &Hub,
    token: &str,
    presentation: &Presentation<'_>,
    headers: &HeaderMap,
    address: IpAddr,
    allowance: &mut Option<Allowance>,
    check: impl FnOnce(&Principal) -> Result<()>,
) -> Result<Principal> {
    let caller = caller(hub, headers, address);
    let principal = access::authenticate(hub, token, caller, presentation).await?;

    let current = access::throttle(hub, &principal, address);
    *allowance = Some(current);
    current
        .check()
        .and_then(|()| check(&principal))
        .and_then(|()| principal.count_within_plan(hub, allowance))
        .inspect_err(|_| principal.count_refusal())?;

    Ok(principal)
}

//! Which headers cross the proxy, and which it adds.

use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName, HeaderValue, Method, Version, header};

use super::selection::Target;
use crate::http::edge::Arrival;
use crate::http::edge::headers::list_items;
use crate::http::gateway::withheld;
use crate::model::common::problem::{Problem, Result};

/// RFC 9110 §7.6.1. Trailers are dropped, so their announcement is too.
static HOP_BY_HOP: [HeaderName; 8] = [
    header::CONNECTION,
    header::PROXY_AUTHENTICATE,
    header::TE,
    header::TRAILER,
    header::TRANSFER_ENCODING,
    header::UPGRADE,
    HeaderName::from_static("keep-alive"),
    HeaderName::from_static("proxy-connection"),
];
/// Only the hub may set these, in any spelling.
const ONLY_OURS: [&str; 2] = ["x-request-id", "transfer-encoding"];
const FORWARDED_HOST: HeaderName = HeaderName::from_static("x-forwarded-host");
const FORWARDED_PROTO: HeaderName = HeaderName::from_static("x-forwarded-proto");
const WEBSOCKET: HeaderValue = HeaderValue::from_static("websocket");
/// The identity, and those that [`for_upstream`] adds.
const ADDED_HEADERS: usize = 15;

/// Hyper has refused differing lengths already, and drops a length that comes with chunks.
pub fn check_framing(headers: &HeaderMap) -> Result<()> {
    if has_other_coding(headers) {
        return Err(invalid!("Transfer-Encoding", "error-transfer-coding"));
    }
    Ok(())
}

/// Hyper undoes only `chunked`, and only once. Any other coding would be passed on unannounced.
pub fn has_other_coding(headers: &HeaderMap) -> bool {
    let mut codings = headers.get_all(header::TRANSFER_ENCODING).into_iter();
    codings.next().is_some_and(|first| {
        !first.as_bytes().eq_ignore_ascii_case(b"chunked") || codings.next().is_some()
    })
}

/// The further headers that `Connection` says are for this hop alone.
fn named_in_connection(headers: &HeaderMap) -> Vec<HeaderName> {
    let is_usual = |token: &[u8]| {
        token.eq_ignore_ascii_case(b"keep-alive") || token.eq_ignore_ascii_case(b"close")
    };

    let names = list_items(headers, header::CONNECTION).filter(|token| !is_usual(token));
    names
        .filter_map(|name| HeaderName::from_bytes(name).ok())
        .collect()
}

pub fn names_websocket(headers: &HeaderMap) -> bool {
    list_items(headers, header::UPGRADE).any(|protocol| protocol.eq_ignore_ascii_case(b"websocket"))
}

/// No other upgrade is passed on: after `h2c`, a caller could send requests that nobody checks.
pub fn asks_for_websocket(request: &Parts) -> bool {
    names_websocket(&request.headers)
        && request.method == Method::GET
        && request.version == Version::HTTP_11
        && list_items(&request.headers, header::CONNECTION)
            .any(|token| token.eq_ignore_ascii_case(b"upgrade"))
}

pub fn add_upgrade(headers: &mut HeaderMap) {
    headers.insert(
        header::CONNECTION,
        const { HeaderValue::from_static("upgrade") },
    );
    headers.insert(header::UPGRADE, WEBSOCKET);
}

pub fn for_upstream(target: &Target, request: &Parts, arrival: &Arrival) -> Result<HeaderMap> {
    let given = &request.headers;
    let for_this_hop = named_in_connection(given);

    // The hub answers `Expect` itself, when the upstream is ready for the body.
    let is_passed_on = |name: &HeaderName| {
        !matches!(*name, header::HOST | header::COOKIE | header::EXPECT)
            && !HOP_BY_HOP.contains(name)
            && !for_this_hop.contains(name)
            && !withheld::includes(&target.service, name)
            && !ONLY_OURS.iter().any(|ours| withheld::is_like(name, ours))
    };

    let mut headers = HeaderMap::with_capacity(given.len() + ADDED_HEADERS);
    headers.insert(header::HOST, target.upstream_host.clone());
    for (name, value) in given.iter().filter(|(name, _)| is_passed_on(name)) {
        headers.append(name, value.clone());
    }

    if let Some(cookies) = withheld::other_cookies(given)
        && !for_this_hop.contains(&header::COOKIE)
    {
        headers.insert(header::COOKIE, cookies);
    }
    // Said outright, since hyper would send a GET of unknown length without its body.
    if given.contains_key(header::TRANSFER_ENCODING) {
        headers.insert(
            header::TRANSFER_ENCODING,
            const { HeaderValue::from_static("chunked") },
        );
    }

    let address = HeaderValue::try_from(arrival.address.to_string()).map_err(Problem::internal)?;
    let via = if request.version == Version::HTTP_10 {
        "1.0 elektrohub"
    } else {
        "1.1 elektrohub"
    };
    headers.insert(Arrival::ADDRESS_HEADER, address);
    headers.insert(FORWARDED_HOST, target.public_host.clone());
    headers.insert(FORWARDED_PROTO, target.public_scheme.clone());
    headers.append(header::VIA, HeaderValue::from_static(via));
    arrival.add_id(&mut headers);

    Ok(headers)
}

/// For an upstream's response.
pub fn remove_hop_by_hop(headers: &mut HeaderMap) {
    // RFC 9112 §6.3: chunks override a length, which must then not be passed on.
    if headers.contains_key(header::TRANSFER_ENCODING) {
        headers.remove(header::CONTENT_LENGTH);
    }

    let mut unwanted = named_in_connection(headers);
    unwanted.extend(
        headers
            .keys()
            .filter(|name| HOP_BY_HOP.contains(name))
            .cloned(),
    );
    for name in unwanted {
        headers.remove(name);
    }
}

/// Lets a page that may read the service's response read the hub's headers in it too.
pub fn expose_ours(headers: &mut HeaderMap) {
    const OURS: HeaderValue = HeaderValue::from_static(
        "x-request-id, ratelimit-limit, ratelimit-remaining, ratelimit-reset",
    );

    if headers.contains_key(header::ACCESS_CONTROL_ALLOW_ORIGIN) {
        headers.append(header::ACCESS_CONTROL_EXPOSE_HEADERS, OURS);
    }
}

//! What a caller may send, but a service must never receive.

use axum::http::{HeaderMap, HeaderName, HeaderValue, header};

use crate::http::dashboard::cookies;
use crate::model::access::guarded_service::GuardedService;

const CREDENTIALS: [&str; 3] = ["authorization", "dpop", "proxy-authorization"];
/// Some frameworks serve the method or the path that these name, rather than the one that was judged.
const OVERRIDES: [&str; 11] = [
    "x-http-method-override",
    "x-http-method",
    "x-method-override",
    "x-original-method",
    "x-original-url",
    "x-original-uri",
    "x-rewrite-url",
    "x-envoy-original-path",
    "script-name",
    "x-script-name",
    "path-info",
];
/// The same, among the headers that a proxy sets for the check.
const FORWARDED_OVERRIDES: [&str; 3] = [
    "x-forwarded-method",
    "x-forwarded-uri",
    "x-forwarded-prefix",
];
const IDENTITY_PREFIX: &str = "x-auth-";

/// Whether the name starts with `prefix` for a backend that reads any punctuation as `-`, as those
/// do that turn headers into variables.
pub fn starts_like(name: &HeaderName, prefix: &str) -> bool {
    let is_alike = |(given, wanted): (u8, u8)| {
        given == wanted || (!given.is_ascii_alphanumeric() && !wanted.is_ascii_alphanumeric())
    };

    name.as_str().len() >= prefix.len() && name.as_str().bytes().zip(prefix.bytes()).all(is_alike)
}

pub fn is_like(name: &HeaderName, other: &str) -> bool {
    name.as_str().len() == other.len() && starts_like(name, other)
}

pub fn claims_identity(name: &HeaderName) -> bool {
    starts_like(name, IDENTITY_PREFIX)
}

pub fn includes(service: &GuardedService, name: &HeaderName) -> bool {
    let mut fixed = CREDENTIALS
        .iter()
        .chain(&OVERRIDES)
        .chain(&FORWARDED_OVERRIDES);

    claims_identity(name)
        || fixed.any(|other| is_like(name, other))
        || service.key_headers.iter().any(|other| is_like(name, other))
}

/// The request's cookies without the hub's, which a browser also sends to other ports of its host.
/// `None` if there are none left.
pub fn other_cookies(headers: &HeaderMap) -> Option<HeaderValue> {
    let lines = headers.get_all(header::COOKIE).into_iter();
    let pairs = lines.flat_map(|line| line.as_bytes().split(|byte| *byte == b';'));
    let kept: Vec<&[u8]> = pairs
        .map(<[u8]>::trim_ascii)
        .filter(|pair| !pair.is_empty() && !cookies::is_ours(pair))
        .collect();

    if kept.is_empty() {
        return None;
    }
    HeaderValue::from_bytes(&kept.join(&b"; "[..])).ok()
}

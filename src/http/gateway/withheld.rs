//! What a caller may send, but a service must never receive.

use axum::http::{HeaderMap, HeaderName, HeaderValue, header};

use crate::http::pages::cookies;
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
/// A service may believe that these name the caller. CGI turns `Proxy` into `HTTP_PROXY`.
const ABOUT_THE_CALLER: [&str; 18] = [
    "cf-connecting-ip",
    "cf-connecting-ipv6",
    "cf-pseudo-ipv4",
    "cloudfront-viewer-address",
    "forwarded",
    "forwarded-for",
    "proxy",
    "remote-addr",
    "remote-user",
    "x-appengine-user-ip",
    "x-azure-clientip",
    "x-envoy-external-address",
    "x-forwarded",
    "x-original-forwarded-for",
    "x-originating-ip",
    "x-real-ip",
    "x-remote-addr",
    "x-remote-ip",
];
/// As in `Client-IP`, `True-Client-IP` and `Fastly-Client-IP`.
const ADDRESS_SUFFIX: &str = "client-ip";
const FORWARDED_PREFIX: &str = "x-forwarded-";
const IDENTITY_PREFIX: &str = "x-auth-";

/// Whether these are the same for a backend that reads any punctuation as `-`, as those do that turn
/// headers into variables.
fn are_alike(name: &str, other: &str) -> bool {
    let is_alike = |(given, wanted): (u8, u8)| {
        given == wanted || (!given.is_ascii_alphanumeric() && !wanted.is_ascii_alphanumeric())
    };

    name.len() == other.len() && name.bytes().zip(other.bytes()).all(is_alike)
}

fn starts_like(name: &HeaderName, prefix: &str) -> bool {
    let start = name.as_str().get(..prefix.len());
    start.is_some_and(|start| are_alike(start, prefix))
}

fn ends_like(name: &HeaderName, suffix: &str) -> bool {
    let name = name.as_str();
    are_alike(&name[name.len().saturating_sub(suffix.len())..], suffix)
}

pub fn is_like(name: &HeaderName, other: &str) -> bool {
    are_alike(name.as_str(), other)
}

pub fn claims_identity(name: &HeaderName) -> bool {
    starts_like(name, IDENTITY_PREFIX)
}

pub fn includes(service: &GuardedService, name: &HeaderName) -> bool {
    let mut fixed = CREDENTIALS
        .iter()
        .chain(&OVERRIDES)
        .chain(&ABOUT_THE_CALLER);

    claims_identity(name)
        || starts_like(name, FORWARDED_PREFIX)
        || ends_like(name, ADDRESS_SUFFIX)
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

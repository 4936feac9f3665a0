//! Keeping one caller's response out of a cache that others use. The service never sees the
//! credential, so it cannot know to do that itself.

use axum::http::{HeaderMap, HeaderName, HeaderValue, header};

use crate::http::edge::headers::list_items;
use crate::model::access::guarded_service::GuardedService;

pub const PRIVATE: HeaderValue = HeaderValue::from_static("private");

/// For a service's response to a request with a credential.
pub fn keep_private(service: &GuardedService, headers: &mut HeaderMap) {
    let says = |directive: &str| {
        list_items(headers, header::CACHE_CONTROL)
            .any(|item| item.eq_ignore_ascii_case(directive.as_bytes()))
    };
    let is_public = says("public");
    let is_private = says("private") || says("no-store");

    let varies_by_identity = list_items(headers, header::VARY)
        .any(|name| name.to_ascii_lowercase().starts_with(b"x-auth-"));
    if varies_by_identity || !is_public {
        add_vary(service, headers);
    }
    if is_public {
        return;
    }

    if !is_private {
        // In one line, since some caches read only the first.
        let directives: Vec<&[u8]> = list_items(headers, header::CACHE_CONTROL).collect();
        let line = [&[&b"private"[..]], &directives[..]]
            .concat()
            .join(&b", "[..]);
        headers.insert(
            header::CACHE_CONTROL,
            HeaderValue::try_from(line).unwrap_or(PRIVATE),
        );
    }

    let overriding: Vec<HeaderName> = headers
        .keys()
        .filter(|name| overrides_cache_control(name))
        .cloned()
        .collect();
    for name in overriding {
        headers.remove(name);
    }
}

/// Names the headers in which a credential may come.
pub fn add_vary(service: &GuardedService, headers: &mut HeaderMap) {
    headers.append(
        header::VARY,
        const { HeaderValue::from_static("authorization") },
    );

    for name in &service.key_headers {
        if let Ok(name) = HeaderValue::from_str(name) {
            headers.append(header::VARY, name);
        }
    }
}

/// CDNs and nginx obey these instead.
fn overrides_cache_control(name: &HeaderName) -> bool {
    let name = name.as_str();
    name.ends_with("-cache-control")
        || matches!(
            name,
            "surrogate-control" | "edge-control" | "x-accel-expires"
        )
}

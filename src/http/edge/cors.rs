//! Calls from other origins. Any origin is let in where a surface allows them at all, because those
//! routes take no cookies.

use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::response::{IntoResponse, Response};

use super::Surface;

const EXPOSED_HEADERS: &str = "x-request-id, retry-after, www-authenticate, idempotent-replayed, \
    ratelimit-limit, ratelimit-remaining, ratelimit-reset";

pub fn is_preflight(request: &Parts) -> bool {
    request.method == Method::OPTIONS
        && request
            .headers
            .contains_key(header::ACCESS_CONTROL_REQUEST_METHOD)
}

/// It allows no cookies, and the real response decides whether the page may read it.
pub fn answer_preflight(request: &HeaderMap) -> Response {
    let as_asked = |name, otherwise| {
        request
            .get(name)
            .cloned()
            .unwrap_or(HeaderValue::from_static(otherwise))
    };
    let allowed_headers = as_asked(
        header::ACCESS_CONTROL_REQUEST_HEADERS,
        "authorization, content-type",
    );
    let allowed_methods = as_asked(header::ACCESS_CONTROL_REQUEST_METHOD, "GET");
    let max_age = HeaderValue::from_static("7200");

    let headers = [
        (header::ACCESS_CONTROL_ALLOW_METHODS, allowed_methods),
        (header::ACCESS_CONTROL_ALLOW_HEADERS, allowed_headers),
        (header::ACCESS_CONTROL_MAX_AGE, max_age),
    ];
    (StatusCode::NO_CONTENT, headers).into_response()
}

/// Lets a page on another origin read the response.
pub fn add_headers(headers: &mut HeaderMap, request: &Parts, surface: Surface) {
    // Public files may be cached, so they say it whether or not this request came from a page.
    let is_wanted = surface == Surface::Public || request.headers.contains_key(header::ORIGIN);
    if !surface.allows_other_origins() || !is_wanted {
        return;
    }

    headers.insert(
        header::ACCESS_CONTROL_ALLOW_ORIGIN,
        const { HeaderValue::from_static("*") },
    );
    headers.insert(
        header::ACCESS_CONTROL_EXPOSE_HEADERS,
        const { HeaderValue::from_static(EXPOSED_HEADERS) },
    );
}

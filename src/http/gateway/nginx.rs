//! Refusals in the form that nginx's `auth_request` can pass on.

use std::fmt::Write;

use axum::http::request::Parts;
use axum::http::{HeaderValue, StatusCode};
use axum::response::Response;

use super::query;
use crate::http::edge::refusal::ErrorBody;
use crate::model::common::json;
use crate::model::common::problem::Problem;

pub fn is_asking(request: &Parts) -> bool {
    query(request).any(|(name, value)| name == "proxy" && value == "nginx")
}

/// nginx turns any status but 401 and 403 into a 500 and drops the body, so the true answer travels
/// in headers.
pub fn adapt_for_proxy(
    request: &Parts,
    problem: &Problem,
    body: &ErrorBody,
    response: &mut Response,
) {
    if !is_asking(request) {
        return;
    }

    move_status_to_header(response);

    let headers = response.headers_mut();
    headers.insert(
        "x-auth-code",
        HeaderValue::from_static(problem.code.as_str()),
    );
    if let Ok(error) = HeaderValue::try_from(ascii_json(body)) {
        headers.insert("x-auth-error", error);
    }
}

pub fn move_status_to_header(response: &mut Response) {
    let status = response.status();
    if status != StatusCode::UNAUTHORIZED {
        *response.status_mut() = StatusCode::FORBIDDEN;
    }

    response
        .headers_mut()
        .insert("x-auth-status", status.as_u16().into());
}

/// JSON that fits in a header: all but printable ASCII is written as `\uXXXX`.
fn ascii_json(body: &ErrorBody) -> String {
    let mut ascii = String::new();

    for unit in json::to_string(body).encode_utf16() {
        if let Ok(printable @ b' '..=b'~') = u8::try_from(unit) {
            ascii.push(printable.into());
        } else {
            // Writing to a string cannot fail.
            let _ = write!(ascii, "\\u{unit:04x}");
        }
    }

    ascii
}

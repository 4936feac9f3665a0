//! The headers that tell a service who is calling.

use axum::http::{HeaderMap, HeaderName, HeaderValue};
use axum::response::Response;

use crate::model::common::ids::UserId;
use crate::model::common::problem::{Problem, Result};
use crate::service::access::Principal;

const ACCOUNT: HeaderName = HeaderName::from_static("x-auth-account");
const CREDENTIAL: HeaderName = HeaderName::from_static("x-auth-credential");
const KIND: HeaderName = HeaderName::from_static("x-auth-kind");
const SCOPES: HeaderName = HeaderName::from_static("x-auth-scopes");
const EXTERNAL_ID: HeaderName = HeaderName::from_static("x-auth-external-id");
const PLAN: HeaderName = HeaderName::from_static("x-auth-plan");
const USER: HeaderName = HeaderName::from_static("x-auth-user");
pub static NAMES: [HeaderName; 7] = [ACCOUNT, CREDENTIAL, KIND, SCOPES, EXTERNAL_ID, PLAN, USER];
/// Room for those and for the headers added on the way out, so that the map need not grow.
const HEADER_CAPACITY: usize = 16;

pub fn add(headers: &mut HeaderMap, principal: &Principal) -> Result<()> {
    let value = |text: &str| HeaderValue::from_bytes(text.as_bytes()).map_err(Problem::internal);

    headers.insert(ACCOUNT, value(&principal.account_id)?);
    headers.insert(CREDENTIAL, value(&principal.id)?);
    headers.insert(KIND, HeaderValue::from_static(principal.kind.as_str()));
    headers.insert(SCOPES, value(principal.scopes.as_str())?);
    headers.insert(PLAN, value(principal.plan_name())?);

    // Never empty, or a service would take all the accounts that have none for one.
    let external_id = principal.external_id().unwrap_or(&principal.account_id);
    headers.insert(EXTERNAL_ID, value(external_id)?);

    // Sent even when empty, so that a proxy which copies it overwrites the caller's own.
    headers.insert(USER, value(principal.user_id().map_or("", UserId::as_str))?);

    Ok(())
}

/// A check's answer that lets the caller in.
pub fn response(principal: &Principal) -> Result<Response> {
    let mut response = Response::default();
    *response.headers_mut() = HeaderMap::with_capacity(HEADER_CAPACITY);

    add(response.headers_mut(), principal)?;
    Ok(response)
}

/// Empty identity headers, for where no credential is needed. Caddy would put its own placeholder in place of a missing header.
pub fn nobody() -> Response {
    let mut response = Response::default();
    for name in &NAMES {
        response
            .headers_mut()
            .insert(name, HeaderValue::from_static(""));
    }

    response
}

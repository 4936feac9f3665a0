//! `/v2/auth/check`: what a reverse proxy asks before it passes a request on.

use std::borrow::Cow;
use std::fmt::Write;
use std::net::IpAddr;

use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};

use crate::http::api::guard;
use crate::http::edge::refusal::ErrorBody;
use crate::model::common::json;
use crate::model::common::problem::{Problem, Result};
use crate::service::Hub;
use crate::service::access::{CredentialKind, Principal};
use crate::service::common::rate::Allowance;

pub const PATH: &str = "/v2/auth/check";

pub async fn check(hub: &Hub, request: &Parts, address: IpAddr) -> Response {
    let mut allowance = None;
    let mut response = match decide(hub, request, address, &mut allowance).await {
        Ok(principal) => identity(&principal).into_response(),
        Err(problem) => problem.into_response(),
    };
    guard::add_rate_headers(response.headers_mut(), allowance);
    response
}

fn query(request: &Parts) -> form_urlencoded::Parse<'_> {
    form_urlencoded::parse(request.uri.query().unwrap_or_default().as_bytes())
}

async fn decide(
    hub: &Hub,
    request: &Parts,
    address: IpAddr,
    allowance: &mut Option<Allowance>,
) -> Result<Principal> {
    let principal = guard::admit(
        hub,
        guard::header_token(&request.headers)?,
        &request.headers,
        address,
        allowance,
    )
    .await?;
    let (scopes, allow_publishable) = read_question(request)?;
    let needed = scopes.split(' ').filter(|scope| !scope.is_empty());
    if let Some(unknown) = needed.clone().find(|scope| !hub.config.scopes.knows(scope)) {
        return Err(invalid!("scope", "error-scope-unknown", scope = unknown));
    }
    let first = needed
        .clone()
        .next()
        .ok_or_else(|| invalid!("scope", "error-scope-missing"))?;
    // A subscriber token holds no scope, so the loop below refuses it.
    if principal.kind == CredentialKind::Publishable && !allow_publishable {
        return Err(problem!(
            InsufficientScope,
            "error-gateway-publishable",
            scope = first
        ));
    }
    for scope in needed {
        principal.require(scope)?;
    }
    principal.count_request();
    Ok(principal)
}

/// A repeated parameter is refused: a proxy that appended the caller's query would let the caller choose.
fn read_question(request: &Parts) -> Result<(Cow<'_, str>, bool)> {
    let (mut scope, mut allow, mut proxy) = (None, None, None);
    for (name, value) in query(request) {
        let (slot, only_choice) = match &*name {
            "scope" => (&mut scope, None),
            "allow" => (&mut allow, Some("publishable")),
            "proxy" => (&mut proxy, Some("nginx")),
            _ => continue,
        };
        if let Some(choices) = only_choice.filter(|choice| *choice != value) {
            return Err(invalid!(&name, "error-choice", choices = choices));
        }
        if slot.replace(value).is_some() {
            return Err(invalid!(&name, "error-repeated"));
        }
    }
    Ok((scope.unwrap_or_default(), allow.is_some()))
}

fn identity(principal: &Principal) -> Result<Response> {
    let value = |text: &str| HeaderValue::from_str(text).map_err(Problem::internal);
    let mut headers = HeaderMap::with_capacity(12);
    headers.insert(
        const { HeaderName::from_static("x-auth-account") },
        value(&principal.account_id)?,
    );
    headers.insert(
        const { HeaderName::from_static("x-auth-credential") },
        value(&principal.id)?,
    );
    headers.insert(
        const { HeaderName::from_static("x-auth-kind") },
        HeaderValue::from_static(principal.kind.as_str()),
    );
    headers.insert(
        const { HeaderName::from_static("x-auth-scopes") },
        value(principal.scopes.as_str())?,
    );
    let mut response = Response::default();
    *response.headers_mut() = headers;
    Ok(response)
}

/// nginx turns any status but 401 and 403 into a 500 and drops the body, so the true answer travels in headers.
pub fn adapt_for_proxy(
    request: &Parts,
    problem: &Problem,
    body: &ErrorBody,
    response: &mut Response,
) {
    if !query(request).any(|(name, value)| name == "proxy" && value == "nginx") {
        return;
    }
    let status = response.status();
    if status != StatusCode::UNAUTHORIZED {
        *response.status_mut() = StatusCode::FORBIDDEN;
    }
    let mut ascii = String::new();
    for unit in json::to_string(body).encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ b' '..=b'~') => ascii.push(byte.into()),
            _ => drop(write!(ascii, "\\u{unit:04x}")),
        }
    }
    let headers = response.headers_mut();
    headers.insert("x-auth-status", status.as_u16().into());
    headers.insert(
        "x-auth-code",
        HeaderValue::from_static(problem.code.as_str()),
    );
    headers.extend(
        HeaderValue::try_from(ascii)
            .ok()
            .map(|body| (HeaderName::from_static("x-auth-error"), body)),
    );
}

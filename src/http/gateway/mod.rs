//! `/v2/auth/check`: what a reverse proxy asks before it passes a request on.

use std::borrow::Cow;
use std::fmt::Write;
use std::net::IpAddr;

use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};

use crate::http::api::guard;
use crate::http::edge::refusal::ErrorBody;
use crate::http::edge::{Routes, Surface};
use crate::model::access::scope::no_such_scope;
use crate::model::common::json;
use crate::model::common::problem::{Problem, Result};
use crate::service::Hub;
use crate::service::access::{CredentialKind, Principal};
use crate::service::common::rate::Allowance;

pub const PATH: &str = "/v2/auth/check";

/// The edge answers this surface with [`check`], ahead of the router.
pub fn routes() -> Routes {
    Routes::default().claim(Surface::Gateway, PATH)
}

const ACCOUNT: HeaderName = HeaderName::from_static("x-auth-account");
const CREDENTIAL: HeaderName = HeaderName::from_static("x-auth-credential");
const KIND: HeaderName = HeaderName::from_static("x-auth-kind");
const SCOPES: HeaderName = HeaderName::from_static("x-auth-scopes");
const EXTERNAL_ID: HeaderName = HeaderName::from_static("x-auth-external-id");
const PLAN: HeaderName = HeaderName::from_static("x-auth-plan");
const USER: HeaderName = HeaderName::from_static("x-auth-user");
/// Room for those and for the headers added on the way out, so that the map need not grow.
const HEADER_CAPACITY: usize = 16;

/// 200 with the caller's identity in headers, or the refusal that the API would give.
pub async fn check(hub: &Hub, request: &Parts, address: IpAddr) -> Response {
    let mut allowance = None;
    let mut response = match authorize(hub, request, address, &mut allowance).await {
        Ok(principal) => identity_response(&principal).into_response(),
        Err(problem) => problem.into_response(),
    };

    guard::add_rate_headers(response.headers_mut(), allowance);
    response
}

fn query(request: &Parts) -> form_urlencoded::Parse<'_> {
    form_urlencoded::parse(request.uri.query().unwrap_or_default().as_bytes())
}

/// The credential comes first, as on every route: no query is judged for an unknown caller.
async fn authorize(
    hub: &Hub,
    request: &Parts,
    address: IpAddr,
    allowance: &mut Option<Allowance>,
) -> Result<Principal> {
    let token = guard::header_token(&request.headers)?;
    let check = |principal: &Principal| check_policy(hub, request, principal);

    guard::admit(hub, token, &request.headers, address, allowance, check).await
}

fn check_policy(hub: &Hub, request: &Parts, principal: &Principal) -> Result<()> {
    let policy = Policy::read(request)?;
    if let Some(unknown) = policy
        .scopes()
        .find(|scope| !hub.config.catalog().knows(scope))
    {
        return Err(no_such_scope(unknown));
    }
    let Some(first_scope) = policy.scopes().next() else {
        return Err(invalid!("scope", "error-scope-missing"));
    };

    // A subscriber token holds no scope, so the loop below refuses it.
    if principal.kind == CredentialKind::Publishable && !policy.allows_publishable {
        return Err(problem!(
            InsufficientScope,
            "error-gateway-publishable",
            scope = first_scope
        ));
    }
    for scope in policy.scopes() {
        principal.require(scope)?;
    }

    Ok(())
}

/// What the proxy demands of a credential, as its query states it.
struct Policy<'a> {
    /// Separated by spaces. All of them are needed.
    scope: Cow<'a, str>,
    allows_publishable: bool,
}

impl<'a> Policy<'a> {
    /// A repeated parameter is refused: a proxy that appended the caller's query would let the
    /// caller choose.
    fn read(request: &'a Parts) -> Result<Self> {
        let mut scope = None;
        let mut allow = None;
        let mut proxy = None;

        for (name, value) in query(request) {
            let (slot, choices): (_, &[&str]) = match &*name {
                "scope" => (&mut scope, &[]),
                "allow" => (&mut allow, &["publishable", "none"]),
                "proxy" => (&mut proxy, &["nginx"]),
                _ => continue,
            };

            if !choices.is_empty() && !choices.contains(&&*value) {
                return Err(invalid!(
                    &name,
                    "error-choice",
                    choices = choices.join(", ").as_str()
                ));
            }
            if slot.is_some() {
                return Err(invalid!(&name, "error-repeated"));
            }
            *slot = Some(value);
        }

        Ok(Self {
            scope: scope.unwrap_or_default(),
            allows_publishable: allow.is_some_and(|kind| kind == "publishable"),
        })
    }

    fn scopes(&self) -> impl Iterator<Item = &str> {
        self.scope.split(' ').filter(|scope| !scope.is_empty())
    }
}

fn identity_response(principal: &Principal) -> Result<Response> {
    let value = |text: &str| HeaderValue::from_bytes(text.as_bytes()).map_err(Problem::internal);

    let mut headers = HeaderMap::with_capacity(HEADER_CAPACITY);
    headers.insert(ACCOUNT, value(&principal.account_id)?);
    headers.insert(CREDENTIAL, value(&principal.id)?);
    headers.insert(KIND, HeaderValue::from_static(principal.kind.as_str()));
    headers.insert(SCOPES, value(principal.scopes.as_str())?);
    headers.insert(PLAN, value(principal.plan_name())?);

    // Sent even when empty, so that a proxy which copies them overwrites the caller's own.
    headers.insert(
        EXTERNAL_ID,
        value(principal.external_id().unwrap_or_default())?,
    );
    headers.insert(USER, value(principal.user_id().unwrap_or_default())?);

    let mut response = Response::default();
    *response.headers_mut() = headers;
    Ok(response)
}

/// nginx turns any status but 401 and 403 into a 500 and drops the body, so the true answer travels
/// in headers.
pub fn adapt_for_proxy(
    request: &Parts,
    problem: &Problem,
    body: &ErrorBody,
    response: &mut Response,
) {
    let is_for_nginx = query(request).any(|(name, value)| name == "proxy" && value == "nginx");
    if !is_for_nginx {
        return;
    }

    let status = response.status();
    if status != StatusCode::UNAUTHORIZED {
        *response.status_mut() = StatusCode::FORBIDDEN;
    }

    let headers = response.headers_mut();
    headers.insert("x-auth-status", status.as_u16().into());
    headers.insert(
        "x-auth-code",
        HeaderValue::from_static(problem.code.as_str()),
    );
    if let Ok(error) = HeaderValue::try_from(ascii_json(body)) {
        headers.insert("x-auth-error", error);
    }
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

//! What happens to every request: its id, the caller's address, limits on headers, CORS, refusals and the log.

pub mod body;
pub mod refusal;
mod request_log;
pub mod server;

use std::net::IpAddr;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use axum::Router;
use axum::body::Body;
use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName, HeaderValue, Method, Request, StatusCode, header};
use axum::response::{IntoResponse, Response};
use futures_util::FutureExt;
use hyper::body::Incoming;
use tower_service::Service;

use self::request_log::{Entry, RequestId};
use crate::http::gateway;
use crate::model::common::network::client_address;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::uptime;
use crate::service::Hub;

const MAX_HEADER_BYTES: usize = 32 * 1024;
static X_FORWARDED_FOR: HeaderName = HeaderName::from_static("x-forwarded-for");
static X_REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
const EXPOSED_HEADERS: &str = "x-request-id, retry-after, www-authenticate, idempotent-replayed, \
    ratelimit-limit, ratelimit-remaining, ratelimit-reset";

/// The caller's address, behind any trusted proxies.
#[derive(Clone, Copy)]
pub struct ClientAddress(pub IpAddr);

impl<S: Sync> FromRequestParts<S> for ClientAddress {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        parts
            .extensions
            .get()
            .copied()
            .ok_or_else(|| Problem::internal("the request did not come through the edge"))
    }
}

/// Which family of routes a path belongs to, which decides its error body and whether other origins may call it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Surface {
    Gateway,
    Api,
    OAuth,
    Public,
    Pages,
}

impl Surface {
    fn of(path: &str) -> Self {
        match path {
            gateway::PATH => Self::Gateway,
            "/oauth/token"
            | "/oauth/revoke"
            | "/oauth/introspect"
            | "/oauth/device_authorization" => Self::OAuth,
            "/openapi.json" => Self::Public,
            _ if path.starts_with("/v2/") || path == "/v2" => Self::Api,
            _ if path.starts_with("/.well-known/") || path.starts_with("/sdk/") => Self::Public,
            _ => Self::Pages,
        }
    }
}

pub struct Edge {
    hub: Hub,
    router: Router,
}

impl Edge {
    pub fn new(hub: &Hub) -> Self {
        Self {
            hub: hub.clone(),
            router: super::router(hub),
        }
    }

    pub async fn answer(self: Arc<Self>, request: Request<Incoming>, peer: IpAddr) -> Response {
        let hub = &self.hub;
        let (started, id) = (uptime(), RequestId::generate());
        let (parts, body) = request.into_parts();
        let forwarded = parts
            .headers
            .get_all(&X_FORWARDED_FOR)
            .into_iter()
            .map(HeaderValue::as_bytes);
        let address = client_address(peer, forwarded, &hub.config.trusted_proxies);
        let surface = Surface::of(parts.uri.path());

        let mut response = match check_headers(&parts.headers, surface) {
            Err(problem) => problem.into_response(),
            // A proxy asks this for every request that it passes on, so it does not pay for routing.
            Ok(()) if surface == Surface::Gateway => gateway::check(hub, &parts, address).await,
            Ok(()) if surface != Surface::Pages && is_preflight(&parts) => {
                preflight(&parts.headers)
            }
            Ok(()) => Box::pin(self.route(&parts, body, address)).await,
        };
        let problem = response.extensions_mut().remove::<Problem>();
        if let Some(problem) = &problem {
            refusal::render(hub, &parts, surface, id.as_str(), problem, &mut response);
        }
        finish_headers(response.headers_mut(), &parts, surface, &id);
        Entry {
            id: &id,
            request: &parts,
            address,
            status: response.status(),
            problem: problem.as_ref(),
            started,
        }
        .write(hub);
        response
    }

    async fn route(&self, parts: &Parts, body: Incoming, address: IpAddr) -> Response {
        let mut request = Request::from_parts(parts.clone(), Body::new(body));
        request.extensions_mut().insert(ClientAddress(address));
        match AssertUnwindSafe(self.router.clone().call(request))
            .catch_unwind()
            .await
        {
            Ok(Ok(response)) => response,
            Err(_) => Problem::internal("the handler panicked").into_response(),
        }
    }
}

fn check_headers(headers: &HeaderMap, surface: Surface) -> Result<()> {
    if headers
        .iter()
        .map(|(name, value)| name.as_str().len() + value.len() + 4)
        .sum::<usize>()
        > MAX_HEADER_BYTES
    {
        return Err(problem!(HeadersTooLarge, "error-headers-size"));
    }
    // The gateway sees headers meant for another service, and the door has its own words for `Authorization`.
    let unreadable = |(name, value): &(&HeaderName, &HeaderValue)| {
        *name != header::AUTHORIZATION && str::from_utf8(value.as_bytes()).is_err()
    };
    match matches!(surface, Surface::Api | Surface::OAuth)
        .then(|| headers.iter().find(unreadable))
        .flatten()
    {
        Some((name, _)) => Err(invalid!(name.as_str(), "error-header-encoding")),
        None => Ok(()),
    }
}

fn is_preflight(parts: &Parts) -> bool {
    parts.method == Method::OPTIONS
        && parts
            .headers
            .contains_key(header::ACCESS_CONTROL_REQUEST_METHOD)
}

fn preflight(request: &HeaderMap) -> Response {
    let asked = request.get(header::ACCESS_CONTROL_REQUEST_HEADERS).cloned();
    let headers = [
        (
            header::ACCESS_CONTROL_ALLOW_METHODS,
            HeaderValue::from_static("GET, POST, PATCH, DELETE"),
        ),
        (
            header::ACCESS_CONTROL_ALLOW_HEADERS,
            asked.unwrap_or(HeaderValue::from_static("authorization, content-type")),
        ),
        (
            header::ACCESS_CONTROL_MAX_AGE,
            HeaderValue::from_static("7200"),
        ),
    ];
    (StatusCode::NO_CONTENT, headers).into_response()
}

fn finish_headers(headers: &mut HeaderMap, request: &Parts, surface: Surface, id: &RequestId) {
    if let Ok(id) = HeaderValue::from_str(id.as_str()) {
        headers.insert(&X_REQUEST_ID, id);
    }
    headers
        .entry(header::CACHE_CONTROL)
        .or_insert(const { HeaderValue::from_static("no-store") });
    if headers.contains_key(header::CONTENT_TYPE) {
        headers.insert(
            header::X_CONTENT_TYPE_OPTIONS,
            const { HeaderValue::from_static("nosniff") },
        );
    }
    // Any origin, because these routes take no cookies. Public files may be cached, so they always say so.
    if surface == Surface::Public
        || (surface != Surface::Pages && request.headers.contains_key(header::ORIGIN))
    {
        headers.insert(
            header::ACCESS_CONTROL_ALLOW_ORIGIN,
            const { HeaderValue::from_static("*") },
        );
        headers.insert(
            header::ACCESS_CONTROL_EXPOSE_HEADERS,
            const { HeaderValue::from_static(EXPOSED_HEADERS) },
        );
    }
}

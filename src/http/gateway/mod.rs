//! Guarding the operator's own services: by answering another proxy's checks, or as the proxy.

mod caching;
mod identity;
mod metadata;
mod nginx;
mod proxy;
mod scope_check;
mod service_check;
mod token;
mod verdict;
mod withheld;

use std::net::IpAddr;

use axum::http::HeaderMap;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use axum::routing::get;

pub use self::nginx::adapt_for_proxy;
pub use self::proxy::Proxy;
use crate::http::edge::{CHECK_PATH, Routes, Surface, cors, credential};
use crate::service::Hub;

const SERVICES: &str = "/v2/auth/check/";

/// The edge answers this surface with [`check`], ahead of the router.
pub fn routes() -> Routes {
    Routes::default()
        .claim(Surface::Gateway, CHECK_PATH)
        .claim_under(Surface::Gateway, SERVICES)
        .route(
            Surface::Public,
            "/oauth/resources/{name}",
            get(metadata::by_name),
        )
        // For Traefik, which can change a check's status only by fetching another page.
        .route(
            Surface::Public,
            "/cors-preflight",
            get(async |headers: HeaderMap| cors::answer_preflight(&headers)),
        )
}

/// 200 with the caller's identity in headers, or the refusal that the API would give.
pub async fn check(hub: &Hub, request: &Parts, address: IpAddr) -> Response {
    if let Some(target) = request.uri.path().strip_prefix(SERVICES) {
        // Boxed, so that it does not enlarge the future of every other request.
        return Box::pin(service_check::check(hub, target, request, address)).await;
    }

    let mut allowance = None;
    let mut response = match scope_check::authorize(hub, request, address, &mut allowance).await {
        Ok(principal) => identity::response(&principal).into_response(),
        Err(problem) => problem.into_response(),
    };

    credential::add_rate_headers(response.headers_mut(), allowance);
    response
}

fn query(request: &Parts) -> form_urlencoded::Parse<'_> {
    form_urlencoded::parse(request.uri.query().unwrap_or_default().as_bytes())
}

//! `/v2/auth/check`: what a reverse proxy asks before it passes a request on.

mod identity;
mod nginx;
mod scope_check;

use std::net::IpAddr;

use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};

pub use self::nginx::adapt_for_proxy;
use crate::http::api::guard;
use crate::http::edge::{Routes, Surface};
use crate::service::Hub;

pub const PATH: &str = "/v2/auth/check";

/// The edge answers this surface with [`check`], ahead of the router.
pub fn routes() -> Routes {
    Routes::default().claim(Surface::Gateway, PATH)
}

/// 200 with the caller's identity in headers, or the refusal that the API would give.
pub async fn check(hub: &Hub, request: &Parts, address: IpAddr) -> Response {
    let mut allowance = None;
    let mut response = match scope_check::authorize(hub, request, address, &mut allowance).await {
        Ok(principal) => identity::response(&principal).into_response(),
        Err(problem) => problem.into_response(),
    };

    guard::add_rate_headers(response.headers_mut(), allowance);
    response
}

fn query(request: &Parts) -> form_urlencoded::Parse<'_> {
    form_urlencoded::parse(request.uri.query().unwrap_or_default().as_bytes())
}

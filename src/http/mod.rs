//! The HTTP server. A handler parses the request, calls the services, and renders the result.

pub(crate) mod admin;
pub mod api;
mod assets;
mod dashboard;
mod download;
mod dpop;
mod edge;
mod event_stream;
mod gateway;
mod oauth;
mod theme;

use axum::Router;
use axum::extract::State;
use axum::http::header::CONTENT_TYPE;
use axum::http::{HeaderMap, HeaderName, HeaderValue};
use axum::response::{IntoResponse, Response};
use axum::routing::get;

pub use self::edge::server::Server;
use self::edge::{Routes, Surface};
use crate::model::common::problem::Result;
use crate::service::Hub;

fn routes(hub: &Hub) -> Routes {
    let with_fallbacks = |router: Router<Hub>| {
        router
            .fallback(async || problem!(NotFound, "error-no-route"))
            .method_not_allowed_fallback(async || problem!(MethodNotAllowed, "error-method"))
    };

    Routes::default()
        .merge(api::routes(hub))
        .merge(admin::routes())
        .merge(gateway::routes())
        .merge(oauth::routes())
        .merge(dashboard::routes(hub))
        .merge(assets::routes())
        .merge(theme::routes(&hub.config.brand))
        .route(Surface::Pages, "/healthz", get(async || "ok\n"))
        .route(Surface::Pages, "/readyz", get(ready))
        .wrap(with_fallbacks)
}

async fn ready(State(hub): State<Hub>) -> Result<&'static str> {
    hub.check_database().await?;
    Ok("ready\n")
}

/// `None` also for a value that is not ASCII.
fn header_text<'a>(headers: &'a HeaderMap, name: &HeaderName) -> Option<&'a str> {
    headers.get(name)?.to_str().ok()
}

fn json_text(json: String) -> Response {
    let content_type = const { HeaderValue::from_static("application/json") };
    ([(CONTENT_TYPE, content_type)], json).into_response()
}

fn json_response(body: &impl serde::Serialize) -> Response {
    json_text(crate::model::common::json::to_string(body))
}

/// The items of a header whose value is a list, over all of its lines.
fn list_items(headers: &HeaderMap, name: HeaderName) -> impl Iterator<Item = &[u8]> {
    let lines = headers.get_all(name).into_iter();
    lines
        .flat_map(|line| line.as_bytes().split(|byte| *byte == b','))
        .map(<[u8]>::trim_ascii)
}

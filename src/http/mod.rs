//! The HTTP server. A handler parses, calls one service function, and renders.

pub mod api;
mod assets;
mod dashboard;
mod edge;
mod event_stream;
mod gateway;
mod oauth;

use axum::Router;
use axum::extract::State;
use axum::http::header::CONTENT_TYPE;
use axum::http::{HeaderMap, HeaderName};
use axum::response::{IntoResponse, Response};
use axum::routing::get;

pub use self::edge::server::Server;
use crate::model::common::problem::Result;
use crate::service::Hub;

fn router(hub: &Hub) -> Router {
    Router::new()
        .merge(api::router())
        .merge(oauth::router())
        .merge(dashboard::router(hub))
        .merge(assets::router())
        .route("/healthz", get(async || "ok\n"))
        .route("/readyz", get(ready))
        .fallback(async || problem!(NotFound, "error-no-route"))
        .method_not_allowed_fallback(async || problem!(MethodNotAllowed, "error-method"))
        .with_state(hub.clone())
}

async fn ready(State(hub): State<Hub>) -> Result<&'static str> {
    hub.check_database().await.map(|()| "ready\n")
}

fn header_text<'a>(headers: &'a HeaderMap, name: &HeaderName) -> Option<&'a str> {
    headers.get(name)?.to_str().ok()
}

fn json_text(json: String) -> Response {
    (
        [(
            CONTENT_TYPE,
            const { axum::http::HeaderValue::from_static("application/json") },
        )],
        json,
    )
        .into_response()
}

fn json_response(body: &impl serde::Serialize) -> Response {
    json_text(crate::model::common::json::to_string(body))
}

//! The HTTP server. A handler parses the request, calls the services, and renders the result.

pub(crate) mod admin;
pub mod api;
mod assets;
mod dashboard;
mod edge;
mod gateway;
mod oauth;
pub mod rest;
mod theme;

use axum::Router;
use axum::extract::State;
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

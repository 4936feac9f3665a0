//! Which surface answers a request.

use std::net::IpAddr;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use axum::Router;
use axum::body::Body;
use axum::extract::State;
use axum::http::Request;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use futures_util::FutureExt;
use hyper::body::{Body as _, Incoming};
use tower_service::Service;

use super::error_bodies;
use crate::http::edge::headers::check_headers;
use crate::http::edge::{
    Afterwards, Arrival, ClientAddress, Routes, SharedBody, Surface, Surfaces, cors, refusal,
};
use crate::http::pages::{assets, theme};
use crate::http::{admin, api, dashboard, gateway, oauth};
use crate::model::common::network::visitor;
use crate::model::common::party::Party;
use crate::model::common::problem::{Problem, Result};
use crate::service::Hub;
use crate::service::billing::attribution;
use crate::service::common::shares::on_behalf_of;

/// Stands between a connection and the router.
pub struct Dispatcher {
    hub: Hub,
    router: Router,
    surfaces: Surfaces,
}

impl Dispatcher {
    pub fn new(hub: &Hub) -> Self {
        let (router, surfaces) = routes(hub).finish(hub);
        Self {
            hub: hub.clone(),
            router,
            surfaces,
        }
    }

    pub fn answer(
        self: Arc<Self>,
        request: Request<Incoming>,
        peer: IpAddr,
    ) -> impl Future<Output = Response> {
        attribution::scope(self.handle(request, peer))
    }

    async fn handle(self: Arc<Self>, request: Request<Incoming>, peer: IpAddr) -> Response {
        let hub = &self.hub;

        let (parts, body) = request.into_parts();
        let body = (!body.is_end_stream()).then(|| SharedBody::new(body));
        let mut arrival = Arrival::new(hub, &parts.headers, peer);
        let address = arrival.address;
        let surface = self.surfaces.of(parts.uri.path());

        let mut response = if let Err(problem) = check_headers(&parts.headers, surface) {
            problem.into_response()
        } else if surface == Surface::Gateway {
            // A proxy asks this for every request that it passes on, so it does not pay for the
            // router.
            gateway::check(hub, &parts, address).await
        } else if surface.allows_other_origins() && cors::is_preflight(&parts) {
            cors::answer_preflight(&parts.headers)
        } else {
            Box::pin(self.route(&parts, body.clone(), address)).await
        };

        if let Some(body) = body {
            // A proxy may ask with the caller's `Content-Length` and never send that body.
            let is_drained =
                surface != Surface::Gateway && Box::pin(body.drain(&parts.headers)).await;
            if !is_drained {
                response
                    .extensions_mut()
                    .get_or_insert(Afterwards::InputRemains);
            }
        }

        if !matches!(surface, Surface::Admin | Surface::OAuth) {
            let code = refusal::code_of(&response);
            arrival.find_caller(hub, &parts, code).await;
        }
        arrival.complete(hub, &parts, surface, &mut response, |refusal, response| {
            error_bodies::render(refusal, surface, response);
        });

        // The requests that are ready are then all answered before any answer is sent. Taking turns
        // with the kernel's network code empties the processor's caches, and wakes the caller each time.
        tokio::task::yield_now().await;
        response
    }

    async fn route(&self, parts: &Parts, body: Option<SharedBody>, address: IpAddr) -> Response {
        let body = body.map_or_else(Body::empty, Body::new);
        let mut request = Request::from_parts(parts.clone(), body);
        request.extensions_mut().insert(ClientAddress(address));

        // Until a route finds out who is calling.
        let stranger = Party::Visitor(visitor(address));

        let handling = AssertUnwindSafe(on_behalf_of(stranger, self.router.clone().call(request)));
        match handling.catch_unwind().await {
            Ok(Ok(response)) => response,
            Err(_) => Problem::internal("the handler panicked").into_response(),
        }
    }
}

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
        .merge(dashboard::routes(hub, api::openapi::describe))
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

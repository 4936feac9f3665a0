//! The pages that people see: the dashboard, signing in, consent and the docs.

mod account;
mod apps;
mod consent;
mod docs;
mod keys;
mod sign_in;
mod streams;
mod usage;
mod webhooks;

use axum::middleware::{from_fn, from_fn_with_state};

use crate::http::edge::Routes;
use crate::http::pages::visit;
use crate::http::rest::openapi::DescribeApi;
use crate::service::Hub;

/// The API is another surface, so whoever assembles them passes its description in.
pub fn routes(hub: &Hub, describe_api: DescribeApi) -> Routes {
    let mut routes = sign_in::routes()
        .merge(account::routes())
        .merge(keys::routes())
        .merge(apps::routes())
        .merge(consent::routes())
        .merge(usage::routes())
        .merge(docs::routes(describe_api));

    if hub.config.meter_api {
        routes = routes
            .merge(streams::routes())
            .merge(webhooks::routes())
            .merge(keys::publishable_routes());
    }

    let receive = from_fn_with_state(hub.clone(), visit::receive);
    let turn_into_links = from_fn(consent::posted_requests::turn_into_links);
    routes.wrap(|router| router.route_layer(receive).route_layer(turn_into_links))
}

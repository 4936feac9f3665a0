//! The `/v2` API.

mod account;
mod edition;
mod examples;
pub(super) mod guard;
mod imports;
mod live;
pub mod openapi;
mod prose;
mod records;
mod reports;
mod requests;
mod streams;
mod webhooks;

use axum::extract::State;
use axum::http::Method;
use axum::routing::get;

use self::edition::Edition;
use crate::http::edge::{Routes, Surface};
use crate::http::rest::routes::Api;
use crate::model::common::language::Language;
use crate::service::Hub;

/// The router and the OpenAPI document are both made from this list. Each handler's signature gives
/// its scope.
fn api(edition: Edition) -> Api {
    let api = if edition.meter_api {
        with_webhooks(meter_data())
    } else {
        Api::default()
    };

    api.add(Method::GET, "/v2/account", "getAccount", account::get)
        .add(
            Method::GET,
            "/v2/account/billing",
            "getBilling",
            account::billing,
        )
        .add(Method::GET, "/v2/account/usage", "getUsage", account::usage)
        .add(
            Method::GET,
            "/v2/account/requests/{request_id}",
            "getRequest",
            requests::get,
        )
        .add(Method::GET, "/v2/auth/whoami", "whoami", account::whoami)
}

fn meter_data() -> Api {
    Api::default()
        .add(Method::GET, "/v2/streams", "listStreams", streams::list)
        .add(Method::POST, "/v2/streams", "createStream", streams::create)
        .add(Method::GET, "/v2/streams/{id}", "getStream", streams::get)
        .add(
            Method::PATCH,
            "/v2/streams/{id}",
            "updateStream",
            streams::update,
        )
        .add(
            Method::DELETE,
            "/v2/streams/{id}",
            "deleteStream",
            streams::delete,
        )
        .add(
            Method::GET,
            "/v2/streams/{id}/records",
            "listRecords",
            records::list,
        )
        .add(
            Method::POST,
            "/v2/streams/{id}/records",
            "createRecords",
            records::create,
        )
        .add(
            Method::POST,
            "/v2/streams/{id}/import",
            "importRecords",
            imports::create,
        )
        .add(Method::GET, "/v2/records/{id}", "getRecord", records::get)
        .add(
            Method::PATCH,
            "/v2/records/{id}",
            "updateRecord",
            records::update,
        )
        .add(
            Method::DELETE,
            "/v2/records/{id}",
            "deleteRecord",
            records::delete,
        )
        .add(
            Method::POST,
            "/v2/records/{id}/publish",
            "publishRecord",
            records::publish,
        )
        .add(Method::GET, "/v2/reports", "listReports", reports::list)
        .add(Method::GET, "/v2/reports/{id}", "getReport", reports::get)
        .add(
            Method::POST,
            "/v2/subscriber-tokens",
            "createSubscriberToken",
            live::create_token,
        )
        .add(
            Method::GET,
            "/v2/streams/{id}/live",
            "followStream",
            live::follow,
        )
}

fn with_webhooks(api: Api) -> Api {
    api.add(Method::GET, "/v2/webhooks", "listWebhooks", webhooks::list)
        .add(
            Method::POST,
            "/v2/webhooks",
            "createWebhook",
            webhooks::create,
        )
        .add(
            Method::PATCH,
            "/v2/webhooks/{id}",
            "updateWebhook",
            webhooks::update,
        )
        .add(
            Method::POST,
            "/v2/webhooks/{id}/test",
            "testWebhook",
            webhooks::test,
        )
        .add(
            Method::POST,
            "/v2/webhooks/{id}/roll-secret",
            "rollWebhookSecret",
            webhooks::roll_secret,
        )
        .add(
            Method::DELETE,
            "/v2/webhooks/{id}",
            "deleteWebhook",
            webhooks::delete,
        )
        .add(
            Method::GET,
            "/v2/webhooks/{id}/deliveries",
            "listDeliveries",
            webhooks::deliveries,
        )
}

pub(super) fn routes(hub: &Hub) -> Routes {
    let document = async |State(hub): State<Hub>| {
        let document = openapi::document(&hub.config, Language::English);
        crate::http::edge::json::json_response(&document)
    };

    api(Edition::of(&hub.config))
        .routes
        .route(Surface::Public, "/openapi.json", get(document))
        .claim(Surface::Api, "/v2")
        .claim_under(Surface::Api, "/v2/")
}

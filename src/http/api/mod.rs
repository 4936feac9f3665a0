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
use axum::routing::get;

use self::edition::Edition;
use crate::http::edge::{Routes, Surface};
use crate::http::rest::routes::{Api, routes};
use crate::model::common::language::Language;
use crate::service::Hub;

/// The router and the OpenAPI document are both made from this list. Each handler's signature gives
/// its scope.
fn api(edition: Edition) -> Api {
    let always = routes! {
        GET    "/v2/account"                       getAccount => account::get,
        GET    "/v2/account/billing"               getBilling => account::billing,
        GET    "/v2/account/usage"                 getUsage => account::usage,
        GET    "/v2/account/requests/{request_id}" getRequest => requests::get,
        GET    "/v2/auth/whoami"                   whoami => account::whoami,
    };

    if edition.meter_api {
        meter_data().merge(always)
    } else {
        always
    }
}

fn meter_data() -> Api {
    routes! {
        GET    "/v2/streams"                   listStreams => streams::list,
        POST   "/v2/streams"                   createStream => streams::create,
        GET    "/v2/streams/{id}"              getStream => streams::get,
        PATCH  "/v2/streams/{id}"              updateStream => streams::update,
        DELETE "/v2/streams/{id}"              deleteStream => streams::delete,
        GET    "/v2/streams/{id}/records"      listRecords => records::list,
        POST   "/v2/streams/{id}/records"      createRecords => records::create,
        POST   "/v2/streams/{id}/import"       importRecords => imports::create,
        GET    "/v2/records/{id}"              getRecord => records::get,
        PATCH  "/v2/records/{id}"              updateRecord => records::update,
        DELETE "/v2/records/{id}"              deleteRecord => records::delete,
        POST   "/v2/records/{id}/publish"      publishRecord => records::publish,
        GET    "/v2/reports"                   listReports => reports::list,
        GET    "/v2/reports/{id}"              getReport => reports::get,
        POST   "/v2/subscriber-tokens"         createSubscriberToken => live::create_token,
        GET    "/v2/streams/{id}/live"         followStream => live::follow,
        GET    "/v2/webhooks"                  listWebhooks => webhooks::list,
        POST   "/v2/webhooks"                  createWebhook => webhooks::create,
        PATCH  "/v2/webhooks/{id}"             updateWebhook => webhooks::update,
        POST   "/v2/webhooks/{id}/test"        testWebhook => webhooks::test,
        POST   "/v2/webhooks/{id}/roll-secret" rollWebhookSecret => webhooks::roll_secret,
        DELETE "/v2/webhooks/{id}"             deleteWebhook => webhooks::delete,
        GET    "/v2/webhooks/{id}/deliveries"  listDeliveries => webhooks::deliveries,
    }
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

//! `/admin/v1`: the operator's API.

mod accounts;
mod events;
mod guard;
mod keys;
mod people;

use axum::extract::State;
use axum::routing::get;
use serde_json::{Value, json};

use crate::config::Config;
use crate::http::edge::{Routes, Surface};
use crate::http::rest::openapi;
use crate::http::rest::routes::{Api, routes};
use crate::service::Hub;

/// The router and the OpenAPI document are both made from this list.
fn api() -> Api {
    routes! {
        POST   "/admin/v1/accounts"                      createAccount => accounts::create,
        GET    "/admin/v1/accounts"                      listAccounts => accounts::list,
        GET    "/admin/v1/accounts/{id}"                 findAccount => accounts::get,
        PATCH  "/admin/v1/accounts/{id}"                 updateAccount => accounts::update,
        DELETE "/admin/v1/accounts/{id}"                 deleteAccount => accounts::delete,
        GET    "/admin/v1/accounts/{id}/usage"           getUsage => accounts::usage,
        POST   "/admin/v1/accounts/{id}/keys"            createKey => keys::create,
        GET    "/admin/v1/accounts/{id}/keys"            listKeys => keys::list,
        GET    "/admin/v1/keys/{id}"                     getKey => keys::get,
        PATCH  "/admin/v1/keys/{id}"                     updateKey => keys::update,
        DELETE "/admin/v1/keys/{id}"                     revokeKey => keys::revoke,
        POST   "/admin/v1/keys/{id}/roll"                rollKey => keys::roll,
        POST   "/admin/v1/keys/import"                   importKeys => keys::import,
        POST   "/admin/v1/accounts/{id}/invitations"     createInvitation => people::invite,
        DELETE "/admin/v1/accounts/{id}/invitations"     withdrawInvitation => people::withdraw_invitation,
        GET    "/admin/v1/accounts/{id}/members"         listMembers => people::list,
        DELETE "/admin/v1/accounts/{id}/members/{user}"  removeMember => people::remove,
        POST   "/admin/v1/accounts/{id}/portal-sessions" createPortalSession => people::open_portal,
        DELETE "/admin/v1/accounts/{id}/portal-sessions" endPortalSessions => people::close_portal,
        GET    "/admin/v1/events"                        listEvents => events::list,
    }
}

/// The server is given as `/`, since these routes are called where the hub listens and not at its
/// public address.
pub fn document(config: &Config) -> Value {
    let title = format!("{} operator's API", config.brand.name);
    let security_schemes = json!({
        "adminKey": {
            "type": "http",
            "scheme": "bearer",
            "description": "A key from `admin-key create`. A read-only one opens the routes that need `read`.",
        },
    });

    openapi::assemble(&title, "/", &api().list, &security_schemes)
}

pub(super) fn routes() -> Routes {
    let describe = async |State(hub): State<Hub>| {
        crate::http::edge::json::json_response(&document(&hub.config))
    };

    api()
        .routes
        .route(Surface::Admin, "/admin/openapi.json", get(describe))
        .claim_under(Surface::Admin, "/admin/")
}

//! `/admin/v1`: the operator's API.

mod accounts;
mod events;
mod guard;
mod keys;
mod people;

use axum::extract::State;
use axum::http::Method;
use axum::routing::get;
use serde_json::{Value, json};

use crate::config::Config;
use crate::http::edge::{Routes, Surface};
use crate::http::rest::openapi;
use crate::http::rest::routes::Api;
use crate::service::Hub;

/// The router and the OpenAPI document are both made from this list.
fn api() -> Api {
    const ACCOUNTS: &str = "/admin/v1/accounts";
    const ACCOUNT: &str = "/admin/v1/accounts/{id}";
    const KEYS: &str = "/admin/v1/accounts/{id}/keys";
    const KEY: &str = "/admin/v1/keys/{id}";
    const INVITATIONS: &str = "/admin/v1/accounts/{id}/invitations";
    const PORTAL: &str = "/admin/v1/accounts/{id}/portal-sessions";

    Api::default()
        .add(Method::POST, ACCOUNTS, "createAccount", accounts::create)
        .add(Method::GET, ACCOUNTS, "listAccounts", accounts::list)
        .add(Method::GET, ACCOUNT, "findAccount", accounts::get)
        .add(Method::PATCH, ACCOUNT, "updateAccount", accounts::update)
        .add(Method::DELETE, ACCOUNT, "deleteAccount", accounts::delete)
        .add(
            Method::GET,
            "/admin/v1/accounts/{id}/usage",
            "getUsage",
            accounts::usage,
        )
        .add(Method::POST, KEYS, "createKey", keys::create)
        .add(Method::GET, KEYS, "listKeys", keys::list)
        .add(Method::GET, KEY, "getKey", keys::get)
        .add(Method::PATCH, KEY, "updateKey", keys::update)
        .add(Method::DELETE, KEY, "revokeKey", keys::revoke)
        .add(
            Method::POST,
            "/admin/v1/keys/{id}/roll",
            "rollKey",
            keys::roll,
        )
        .add(
            Method::POST,
            "/admin/v1/keys/import",
            "importKeys",
            keys::import,
        )
        .add(
            Method::POST,
            INVITATIONS,
            "createInvitation",
            people::invite,
        )
        .add(
            Method::DELETE,
            INVITATIONS,
            "withdrawInvitation",
            people::withdraw_invitation,
        )
        .add(
            Method::GET,
            "/admin/v1/accounts/{id}/members",
            "listMembers",
            people::list,
        )
        .add(
            Method::DELETE,
            "/admin/v1/accounts/{id}/members/{user}",
            "removeMember",
            people::remove,
        )
        .add(
            Method::POST,
            PORTAL,
            "createPortalSession",
            people::open_portal,
        )
        .add(
            Method::DELETE,
            PORTAL,
            "endPortalSessions",
            people::close_portal,
        )
        .add(Method::GET, "/admin/v1/events", "listEvents", events::list)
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

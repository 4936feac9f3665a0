//! OAuth as an app meets it. What RFC 9700 asks for is tested in `rfc9700.rs`.

mod clients;
mod code_flow;
mod real_clients;
mod revocation;
mod rotation;
mod signing;

use data_encoding::BASE64URL_NOPAD;

use crate::support::*;

/// A JWT's header (0) or claims (1).
pub fn jwt_part(token: &str, index: usize) -> Value {
    let encoded = token.split('.').nth(index).unwrap();
    let decoded = BASE64URL_NOPAD.decode(encoded.as_bytes()).unwrap();
    serde_json::from_slice(&decoded).unwrap()
}

/// An app of a new account, which may use the client credentials grant.
async fn machine_app(hub: &TestHub) -> (App, Account) {
    let owner = hub.account("ada").await;
    let app = hub.app(&owner, "--allow-grant client_credentials").await;
    (app, owner)
}

/// A client for a new access token from the client credentials grant.
async fn machine_token(hub: &TestHub, app: &App) -> Api {
    hub.bearer(&app.own_token("streams:read").await.expect(200))
}

//! OAuth as an app meets it. What RFC 9700 asks for is tested in `rfc9700.rs`.

mod assertions;
mod clients;
mod code_flow;
mod dpop;
mod pushed;
mod real_clients;
mod resources;
mod revocation;
mod rotation;
mod self_registration;
mod signing;

use data_encoding::BASE64URL_NOPAD;

use crate::support::*;

/// Two services, of which `vault` takes only its own tokens.
pub const SERVICES: &str = r#"
[services.notes]
url = "https://tools.example/notes"
routes = [{ path = "/notes", scope = "streams:read" }]

[services.vault]
url = "https://vault.example"
require_audience = true
routes = [
  { path = "/", methods = ["GET"], scope = "streams:read" },
  { path = "/", scope = "streams:write" },
]
"#;
pub const NOTES: &str = "https://tools.example/notes";
pub const VAULT: &str = "https://vault.example";

/// `object` with these members in place of its own.
fn changed(mut object: Value, changes: &Value) -> Value {
    for (name, value) in changes.as_object().unwrap() {
        object[name] = value.clone();
    }
    object
}

/// The claims of the access token in a token response.
pub fn access_claims(tokens: &Value) -> Value {
    jwt_part(tokens.text("access_token"), 1)
}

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

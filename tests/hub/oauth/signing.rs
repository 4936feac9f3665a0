//! The keys that sign access tokens, and what passes for a signature.

use data_encoding::BASE64URL_NOPAD;

use super::{jwt_part, machine_app, machine_token};
use crate::support::*;

async fn published_key_count(hub: &TestHub) -> usize {
    let key_set = hub.get("/.well-known/jwks.json").await.expect(200);
    key_set["keys"].items().len()
}

#[tokio::test]
async fn rotating_the_signing_key_breaks_nothing_and_retiring_is_immediate() {
    let hub = TestHub::start().await;
    let (app, _) = machine_app(&hub).await;
    let old = machine_token(&hub, &app).await;

    let rotated = hub.cli("signing-key rotate").await;
    let new = machine_token(&hub, &app).await;
    assert_eq!(jwt_part(&new.token, 0)["kid"], rotated["kid"]);
    assert_eq!(published_key_count(&hub).await, 2);
    for api in [&old, &new] {
        api.whoami().await.expect(200);
    }

    hub.cli("signing-key rotate --retire").await;
    for api in [&old, &new] {
        api.whoami().await.refused(401, "invalid_token");
    }
    machine_token(&hub, &app).await.whoami().await.expect(200);
    assert_eq!(published_key_count(&hub).await, 1);
}

/// The token with one field of its header (0) or claims (1) replaced, under the old signature.
fn altered(token: &str, index: usize, field: &str, value: &str) -> String {
    let mut part = jwt_part(token, index);
    part[field] = value.into();

    let mut parts: Vec<String> = token.split('.').map(String::from).collect();
    parts[index] = BASE64URL_NOPAD.encode(part.to_string().as_bytes());
    parts.join(".")
}

#[tokio::test]
async fn only_our_own_rs256_signature_is_accepted() {
    let hub = TestHub::with("access_token_typ = \"at+jwt\"").await;
    let (app, _) = machine_app(&hub).await;
    let token = machine_token(&hub, &app).await.token;
    hub.api(&token).whoami().await.expect(200);
    assert_eq!(jwt_part(&token, 0)["typ"], "at+jwt");

    let with_no_algorithm = altered(&token, 0, "alg", "none");
    let (unsigned, _) = with_no_algorithm.rsplit_once('.').unwrap();
    let forgeries = [
        altered(&token, 0, "alg", "HS256"),
        altered(&token, 0, "kid", "other\0"),
        altered(&token, 1, "scope", "account:read"),
        format!("{unsigned}."),
        format!("{token}A"),
    ];

    for forgery in forgeries {
        let reply = hub.api(&forgery).whoami().await;
        reply.refused(401, "invalid_token");
    }
}

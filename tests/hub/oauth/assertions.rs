//! Apps that authenticate with a key.

use super::{changed, machine_app, machine_token};
use crate::support::*;

const ASSERTION_TYPE: &str = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer";

fn claims(hub: &TestHub, app: &App) -> Value {
    json!({ "iss": app.id, "sub": app.id, "aud": hub.url, "exp": hub.clock.now().seconds() + 60 })
}

async fn own_token(app: &App, assertion: &str) -> Reply {
    let fields = [
        ("grant_type", "client_credentials"),
        ("scope", "streams:read"),
        ("client_assertion_type", ASSERTION_TYPE),
        ("client_assertion", assertion),
    ];
    app.call("token", &fields).await
}

async fn app_with(hub: &TestHub, key: &Signer) -> App {
    let file = hub.database.data_dir().with_file_name("keys.json");
    std::fs::write(&file, json!({ "keys": [key.jwk()] }).to_string()).unwrap();

    let options = format!(
        "--allow-grant client_credentials --jwks-file {}",
        file.display()
    );
    hub.app(&hub.account("ada").await, &options).await
}

async fn set_keys(browser: &Browser, app: &App, keys: &str) -> Reply {
    let fields = [
        ("name", "Helper"),
        ("allow_grant", "client_credentials"),
        ("jwks", keys),
    ];
    browser
        .submit(
            &format!("/dashboard/settings/oauth-apps/{}", app.id),
            &fields,
        )
        .await
}

#[tokio::test]
async fn an_assertion_works_once_and_nothing_else_does() {
    let hub = TestHub::start().await;
    let key = Signer::new();
    let app = app_with(&hub, &key).await;
    let assertion = key.sign(json!({}), claims(&hub, &app));

    own_token(&app, &assertion).await.expect(200);

    own_token(&app, &assertion)
        .await
        .shows("has been used")
        .expect(401);
    assert_eq!(app.secret, "");
    app.own_token("streams:read")
        .await
        .shows("private_key_jwt")
        .expect(401);
}

#[tokio::test]
async fn each_claim_is_checked() {
    let hub = TestHub::start().await;
    let key = Signer::new();
    let app = app_with(&hub, &key).await;
    let now = hub.clock.now().seconds();
    let token_endpoint = format!("{}/oauth/token", hub.url);

    for (change, status) in [
        (json!({ "aud": token_endpoint }), 200),
        (json!({ "aud": [hub.url, token_endpoint] }), 200),
        (json!({ "iat": now, "exp": now + 3600 }), 200),
        (json!({ "aud": [hub.url, "https://other.example"] }), 401),
        (json!({ "aud": format!("{}.evil.example", hub.url) }), 401),
        (json!({ "aud": [] }), 401),
        (json!({ "iss": "app_other" }), 401),
        (json!({ "iss": "app_other", "sub": "app_other" }), 401),
        (json!({ "exp": now }), 401),
        (json!({ "exp": now + 3600 }), 401),
        (json!({ "exp": null }), 401),
        (json!({ "iat": now - 600, "exp": now + 3000 }), 401),
        (json!({ "nbf": now + 61 }), 401),
        (json!({ "jti": null }), 401),
    ] {
        let assertion = key.sign(json!({}), changed(claims(&hub, &app), &change));
        assert_eq!(own_token(&app, &assertion).await.status, status, "{change}");
    }

    let other = Signer::new();
    for assertion in [
        other.sign(json!({ "jwk": other.jwk() }), claims(&hub, &app)),
        key.sign(json!({ "alg": "none" }), claims(&hub, &app)),
        key.sign(json!({ "alg": "HS256" }), claims(&hub, &app)),
    ] {
        own_token(&app, &assertion).await.expect(401);
    }
    let good = key.sign(json!({}), claims(&hub, &app));
    own_token(&app.with_secret("secret"), &good)
        .await
        .oauth_error("invalid_request");
}

#[tokio::test]
async fn what_can_no_longer_authenticate_is_dead_at_once_with_its_tokens() {
    let hub = TestHub::start().await;
    let (with_secret, owner) = machine_app(&hub).await;
    let app = with_secret.with_secret("");
    let browser = hub.signed_in(&owner).await;
    let (first, second) = (Signer::new(), Signer::new());
    let token_by =
        async |key: &Signer| own_token(&app, &key.sign(json!({}), claims(&hub, &app))).await;
    let by_secret = machine_token(&hub, &with_secret).await;

    set_keys(&browser, &app, &first.jwk().to_string())
        .await
        .expect(303);
    by_secret.whoami().await.expect(401);
    with_secret.own_token("streams:read").await.expect(401);
    let by_first = hub.bearer(&token_by(&first).await.expect(200));

    set_keys(
        &browser,
        &app,
        &json!({ "keys": [first.jwk(), second.jwk()] }).to_string(),
    )
    .await
    .expect(303);
    by_first.whoami().await.expect(200);

    set_keys(&browser, &app, &second.jwk().to_string())
        .await
        .expect(303);
    by_first.whoami().await.expect(401);
    token_by(&first).await.expect(401);
    token_by(&second).await.expect(200);

    let emptied = set_keys(&browser, &app, "").await;
    browser
        .follow(&emptied)
        .await
        .shows("neither keys nor a secret");
    token_by(&second).await.expect(401);
    with_secret.own_token("streams:read").await.expect(401);
    app.own_token("streams:read").await.expect(401);
}

#[tokio::test]
async fn unusable_keys_are_refused_with_the_cause() {
    let hub = TestHub::start().await;
    let (app, owner) = machine_app(&hub).await;
    let browser = hub.signed_in(&owner).await;
    let jwk = Signer::new().jwk();

    for (keys, cause) in [
        (
            changed(jwk.clone(), &json!({ "d": "AAAA" })).to_string(),
            "private or shared",
        ),
        (
            changed(jwk.clone(), &json!({ "use": "enc" })).to_string(),
            "no signing key",
        ),
        (
            json!({ "kty": "RSA", "n": "AQAB", "e": "AQAB" }).to_string(),
            "no signing key",
        ),
        (json!({ "keys": vec![jwk; 11] }).to_string(), "10"),
        ("-----BEGIN PUBLIC KEY-----".into(), "PEM"),
        ("http://app.example/keys".into(), "must be https"),
        ("https://127.0.0.1/keys".into(), "OUTBOUND_ALLOW_PRIVATE"),
    ] {
        set_keys(&browser, &app, &keys)
            .await
            .shows(cause)
            .expect(400);
    }

    app.own_token("streams:read").await.expect(200);
}

#[tokio::test]
async fn an_app_that_nobody_has_consented_to_stores_few_assertions() {
    let hub = TestHub::with("client_registration = \"open\"").await;
    let key = Signer::new();
    let metadata = json!({
        "redirect_uris": [CALLBACK],
        "token_endpoint_auth_method": "private_key_jwt",
        "jwks": { "keys": [key.jwk()] },
    });
    let registered = hub
        .api("")
        .post("/oauth/register", metadata)
        .await
        .expect(201);
    let app = App::new(&hub, registered.text("client_id"), "");

    for _ in 0..70 {
        own_token(&app, &key.sign(json!({}), claims(&hub, &app))).await;
    }

    assert_eq!(hub.database.count("spent_assertions").await, 60);
}

//! One test for each module of the OpenID Foundation's Basic OP and Config OP plans, named after it.
//! They are our own reading of those modules, and no certification.

use aws_lc_rs::digest::{SHA256, digest};
use aws_lc_rs::signature::{RSA_PKCS1_2048_8192_SHA256, RsaPublicKeyComponents};
use data_encoding::{BASE64, BASE64URL_NOPAD};
use reqwest::Method;

use super::{Scene, USER_INFO, user_info};
use crate::oauth::jwt_part;
use crate::support::*;

/// `{"alg":"none"}` and `{}`.
const UNSIGNED_OBJECT: &str = "eyJhbGciOiJub25lIn0.e30.";

async fn post_form(api: &Api, path: &str, fields: &[(&str, &str)]) -> Reply {
    let api = api.with("content-type", "application/x-www-form-urlencoded");
    api.post_raw(path, encode(fields)).await
}

/// The flow succeeds with these parameters, and UserInfo agrees with the ID token.
async fn succeeds(scope: &str, extra: &str) -> Value {
    let scene = Scene::new().await;
    let tokens = scene.consent(scope, extra).await;

    let info = user_info(&scene.hub, &tokens).await;
    let claims = id_claims(&tokens);
    assert_eq!(info["account"], scene.user.id);
    for (name, value) in info.as_object().unwrap() {
        assert_eq!(&claims[name], value);
    }
    info
}

fn names(claims: &Value) -> Vec<&str> {
    let mut names: Vec<&str> = claims
        .as_object()
        .unwrap()
        .keys()
        .map(String::as_str)
        .collect();
    names.sort_unstable();
    names
}

#[tokio::test]
async fn discovery_endpoint_verification() {
    let hub = TestHub::with("auth_url = \"https://auth.example.com\"").await;

    let reply = hub.get("/.well-known/openid-configuration").await;

    let found = reply.expect(200);
    assert_eq!(reply.header("content-type"), "application/json");
    assert_eq!(reply.header("access-control-allow-origin"), "*");
    assert_eq!(found["issuer"], "https://auth.example.com");
    assert_eq!(
        found,
        hub.get("/.well-known/oauth-authorization-server")
            .await
            .json()
    );
    for (list, value) in [
        ("response_types_supported", "code"),
        ("subject_types_supported", "public"),
        ("id_token_signing_alg_values_supported", "RS256"),
        ("scopes_supported", "openid"),
        ("claims_supported", "sub"),
        ("grant_types_supported", "authorization_code"),
        (
            "token_endpoint_auth_methods_supported",
            "client_secret_basic",
        ),
    ] {
        assert!(
            found[list].as_array().unwrap().contains(&json!(value)),
            "{list}"
        );
    }
    // Left out, it would mean true.
    assert_eq!(found["request_uri_parameter_supported"], false);

    for name in [
        "authorization_endpoint",
        "token_endpoint",
        "userinfo_endpoint",
        "jwks_uri",
    ] {
        let path = found
            .text(name)
            .strip_prefix("https://auth.example.com")
            .unwrap();
        assert_ne!(hub.get(path).await.status, 404, "{name}");
    }
}

#[tokio::test]
async fn server() {
    let Scene {
        hub, app, browser, ..
    } = Scene::new().await;
    let path = app.authorize_path("openid", "&nonce=n+%D1%8F");
    let answer = query_of(&browser.submit(&path, &[("decision", "allow")]).await);
    assert_eq!(answer["state"], "s t&1");

    let basic = BASE64.encode(format!("{}:{}", app.id, app.secret).as_bytes());
    let client = hub.api("").with("authorization", &format!("Basic {basic}"));
    let fields = [
        ("grant_type", "authorization_code"),
        ("code", &answer["code"]),
        ("redirect_uri", CALLBACK),
    ];
    let reply = post_form(&client, "/oauth/token", &fields).await;

    let tokens = reply.expect(200);
    let claims = id_claims(&tokens);
    let now = hub.clock.now().seconds();
    let hash = digest(&SHA256, tokens.text("access_token").as_bytes());
    assert_eq!(reply.header("cache-control"), "no-store");
    assert_eq!(tokens["token_type"], "Bearer");
    assert_eq!(claims["iss"], hub.url);
    assert_eq!(claims["aud"], app.id);
    assert_eq!(claims["nonce"], "n я");
    assert_eq!([&claims["iat"], &claims["exp"]], [now, now + 3600]);
    assert_eq!(
        claims["at_hash"],
        BASE64URL_NOPAD.encode(&hash.as_ref()[..16])
    );
}

#[tokio::test]
async fn server_client_secret_post() {
    assert_eq!(names(&succeeds("openid", "").await), ["account", "sub"]);
}

#[tokio::test]
async fn response_type_missing() {
    let Scene {
        app,
        browser,
        hub: _hub,
        ..
    } = Scene::new().await;
    let path = app
        .authorize_path("openid", "")
        .replace("response_type=code&", "");

    assert_eq!(
        query_of(&browser.get(&path).await)["error"],
        "invalid_request"
    );
}

#[tokio::test]
async fn idtoken_signature() {
    let scene = Scene::new().await;
    let tokens = scene.consent("openid", "").await;
    let token = tokens.text("id_token");
    let key_set = scene.hub.get("/.well-known/jwks.json").await.expect(200);
    let key = &key_set["keys"][0];

    assert_eq!(
        jwt_part(token, 0),
        json!({ "alg": "RS256", "typ": "JWT", "kid": key["kid"] })
    );
    let decode = |text: &str| BASE64URL_NOPAD.decode(text.as_bytes()).unwrap();
    let (signed, signature) = token.rsplit_once('.').unwrap();
    let public_key = RsaPublicKeyComponents {
        n: decode(key.text("n")),
        e: decode(key.text("e")),
    };
    public_key
        .verify(
            &RSA_PKCS1_2048_8192_SHA256,
            signed.as_bytes(),
            &decode(signature),
        )
        .unwrap();
}

/// The plan skips this module for a server that does not offer `none`.
#[tokio::test]
async fn idtoken_unsigned() {
    let hub = TestHub::start().await;

    let found = hub
        .get("/.well-known/openid-configuration")
        .await
        .expect(200);

    assert_eq!(
        found["id_token_signing_alg_values_supported"],
        json!(["RS256"])
    );
}

#[tokio::test]
async fn userinfo_get() {
    let scene = Scene::new().await;
    let tokens = scene.consent("openid", "").await;

    let reply = scene.hub.bearer(&tokens).get(USER_INFO).await;

    assert_eq!(reply.header("content-type"), "application/json");
    assert_eq!(reply.expect(200)["sub"], id_claims(&tokens)["sub"]);
    let missing = scene.hub.get(USER_INFO).await;
    assert!(missing.header("www-authenticate").starts_with("Bearer "));
}

#[tokio::test]
async fn userinfo_post_header() {
    let scene = Scene::new().await;
    let tokens = scene.consent("openid", "").await;

    let reply = send(scene.hub.bearer(&tokens).request(Method::POST, USER_INFO)).await;

    assert_eq!(reply.expect(200)["sub"], id_claims(&tokens)["sub"]);
}

#[tokio::test]
async fn userinfo_post_body() {
    let scene = Scene::new().await;
    let tokens = scene.consent("openid", "").await;
    let fields = [("access_token", tokens.text("access_token"))];

    let reply = post_form(&scene.hub.api(""), USER_INFO, &fields).await;

    assert_eq!(reply.expect(200)["sub"], id_claims(&tokens)["sub"]);
    post_form(&scene.hub.bearer(&tokens), USER_INFO, &fields)
        .await
        .expect(400);
    scene
        .hub
        .get(&format!("{USER_INFO}?{}", encode(&fields)))
        .await
        .expect(401);
}

#[tokio::test]
async fn ensure_request_without_nonce_succeeds_for_code_flow() {
    let tokens = Scene::new().await.consent("openid", "").await;

    assert!(!names(&id_claims(&tokens)).contains(&"nonce"));
}

#[tokio::test]
async fn scope_profile() {
    assert_eq!(
        names(&succeeds("openid profile", "").await),
        ["account", "account_name", "name", "sub"]
    );
}

#[tokio::test]
async fn scope_email() {
    assert_eq!(
        names(&succeeds("openid email", "").await),
        ["account", "email", "email_verified", "sub"]
    );
}

#[tokio::test]
async fn scope_address() {
    assert_eq!(
        names(&succeeds("openid address", "").await),
        ["account", "sub"]
    );
}

#[tokio::test]
async fn scope_phone() {
    assert_eq!(
        names(&succeeds("openid phone", "").await),
        ["account", "sub"]
    );
}

#[tokio::test]
async fn scope_all() {
    let info = succeeds("openid email phone address profile", "").await;

    assert_eq!(
        [&info["name"], &info["email"]],
        ["user", "user@example.com"]
    );
}

#[tokio::test]
async fn ensure_other_scope_order_succeeds() {
    assert_eq!(
        succeeds("email openid", "").await["email"],
        "user@example.com"
    );
}

#[tokio::test]
async fn display_page() {
    succeeds("openid", "&display=page").await;
}

#[tokio::test]
async fn display_popup() {
    succeeds("openid", "&display=popup").await;
}

/// A second request, two seconds after a first, leads through the sign-in page.
async fn signs_in_again(extra: &str) {
    let scene = Scene::new().await;
    let first = id_claims(&scene.consent("openid", "").await);
    scene.hub.clock.advance(2);

    let answer = scene
        .sign_in_as(&scene.user.email, &scene.open(extra).await)
        .await;

    let second = scene.claims(&answer).await;
    assert_eq!(
        second["auth_time"],
        first["auth_time"].as_i64().unwrap() + 2
    );
}

/// The same request is answered with no page, from the first sign-in. `HINT` is the first ID token.
async fn reuses_the_session(extra: &str) {
    let scene = Scene::new().await;
    let tokens = scene.consent("openid", "").await;
    scene.hub.clock.advance(2 * 3600);

    let answer = scene
        .open(&extra.replace("HINT", tokens.text("id_token")))
        .await;

    let (first, second) = (id_claims(&tokens), scene.claims(&answer).await);
    assert_eq!(
        [&second["sub"], &second["auth_time"]],
        [&first["sub"], &first["auth_time"]]
    );
}

#[tokio::test]
async fn prompt_login() {
    signs_in_again("&prompt=login").await;
}

#[tokio::test]
async fn prompt_none_not_logged_in() {
    let scene = Scene::new().await;

    let reply = scene
        .hub
        .get(&scene.app.authorize_path("openid", "&prompt=none"))
        .await;

    let answer = query_of(&reply);
    assert_eq!(
        [&answer["error"], &answer["state"]],
        ["login_required", "s t&1"]
    );
}

#[tokio::test]
async fn prompt_none_logged_in() {
    reuses_the_session("&prompt=none").await;
}

#[tokio::test]
async fn max_age_1() {
    signs_in_again("&max_age=1").await;
}

#[tokio::test]
async fn max_age_10000() {
    reuses_the_session("&max_age=10000").await;
}

#[tokio::test]
async fn ensure_request_with_unknown_parameter_succeeds() {
    succeeds("openid", "&extra=foobar").await;
}

#[tokio::test]
async fn id_token_hint() {
    reuses_the_session("&prompt=none&id_token_hint=HINT").await;
}

#[tokio::test]
async fn login_hint() {
    let scene = Scene::new().await;
    let browser = scene.hub.browser();
    let path = scene
        .app
        .authorize_path("openid", "&login_hint=%22%3Eada@example.com");

    let page = browser.follow(&browser.get(&path).await).await;

    page.shows(r#"value="&#34;&#62;ada@example.com""#);
}

#[tokio::test]
async fn ui_locales() {
    let scene = Scene::new().await;
    let browser = scene.hub.browser();
    let path = scene
        .app
        .authorize_path("openid", "&ui_locales=se+RU-ru+en");

    let sign_in = browser.follow(&browser.get(&path).await).await;
    let consent = scene.browser.get(&path).await;
    scene.browser.get("/language?to=en").await;
    let switched = scene.browser.get(&path).await;

    let languages = [&sign_in, &consent, &switched].map(|page| page.header("content-language"));
    assert_eq!(languages, ["ru", "ru", "en"]);
    succeeds("openid", "&ui_locales=se").await;
}

#[tokio::test]
async fn claims_locales() {
    succeeds("openid", "&claims_locales=se").await;
}

#[tokio::test]
async fn ensure_request_with_acr_values_succeeds() {
    succeeds("openid", "&acr_values=1+2").await;
}

async fn reuse_after(seconds: i64) {
    let Scene {
        hub, app, browser, ..
    } = Scene::new().await;
    let code = app.code(&browser, "openid", "").await;
    let tokens = app.exchange(&code, "").await.expect(200);
    user_info(&hub, &tokens).await;
    hub.clock.advance(seconds);

    app.exchange(&code, "").await.oauth_error("invalid_grant");

    hub.bearer(&tokens).get(USER_INFO).await.expect(401);
}

#[tokio::test]
async fn codereuse() {
    reuse_after(0).await;
}

#[tokio::test]
async fn codereuse_30seconds() {
    reuse_after(30).await;
}

async fn is_not_redirected(extra: &str) {
    let scene = Scene::new().await;
    let app = scene.app.returning_to("https://app.example/cb/other");

    let reply = scene
        .browser
        .get(&app.authorize_path("openid", extra))
        .await;

    reply.shows("<html").expect(400);
    assert_eq!(reply.header("location"), "");
}

#[tokio::test]
async fn ensure_registered_redirect_uri() {
    is_not_redirected("").await;
}

#[tokio::test]
async fn ensure_post_request_succeeds() {
    let scene = Scene::new().await;
    let fields = [
        ("response_type", "code"),
        ("client_id", &scene.app.id),
        ("scope", "openid"),
        ("nonce", "a&b"),
    ];
    let other_site = scene
        .hub
        .api("")
        .with("origin", "https://app.example")
        .with("sec-fetch-site", "cross-site");

    let posted = post_form(&other_site, "/oauth/authorize", &fields).await;

    let allowed = scene
        .browser
        .submit(posted.header("location"), &[("decision", "allow")])
        .await;
    assert_eq!(scene.claims(&allowed).await["nonce"], "a&b");
}

#[tokio::test]
async fn request_uri_unsigned_supported_correctly_or_rejected_as_unsupported() {
    let answer = Scene::new()
        .await
        .answer("&request_uri=https://app.example/request")
        .await;

    assert_eq!(answer["error"], "request_uri_not_supported");
}

#[tokio::test]
async fn unsigned_request_object_supported_correctly_or_rejected_as_unsupported() {
    let answer = Scene::new()
        .await
        .answer(&format!("&request={UNSIGNED_OBJECT}"))
        .await;

    assert_eq!(answer["error"], "request_not_supported");
}

#[tokio::test]
async fn ensure_request_object_with_redirect_uri() {
    let claims = BASE64URL_NOPAD.encode(json!({ "redirect_uri": CALLBACK }).to_string().as_bytes());

    is_not_redirected(&format!(
        "&request={}",
        UNSIGNED_OBJECT.replace("e30", &claims)
    ))
    .await;
}

#[tokio::test]
async fn claims_essential() {
    let claims = encode(&[("claims", r#"{"userinfo":{"name":{"essential":true}}}"#)]);

    assert_eq!(
        names(&succeeds("openid", &format!("&{claims}")).await),
        ["account", "sub"]
    );
}

#[tokio::test]
async fn refresh_token() {
    let scene = Scene::new().await;
    let tokens = scene
        .consent("openid offline_access", "&prompt=consent&nonce=n")
        .await;
    scene.hub.clock.advance(5);

    let refreshed = scene.app.refresh(&tokens, "").await.expect(200);

    let (first, second) = (id_claims(&tokens), id_claims(&refreshed));
    for name in ["iss", "sub", "aud", "auth_time"] {
        assert_eq!(first[name], second[name]);
    }
    assert_eq!(second["iat"], first["iat"].as_i64().unwrap() + 5);
    assert!(second["nonce"].is_null());
    user_info(&scene.hub, &refreshed).await;
    let other = scene.hub.app(&scene.user, "").await;
    other
        .refresh(&tokens, "")
        .await
        .oauth_error("invalid_grant");
}

#[tokio::test]
async fn ensure_request_with_valid_pkce_succeeds() {
    let scene = Scene::new().await;

    let tokens = scene.app.tokens(&scene.browser, "openid").await;

    assert_eq!(id_claims(&tokens)["account"], scene.user.id);
}

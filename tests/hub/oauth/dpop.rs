//! Tokens that are bound to a key.

use super::pushed::path_of;
use super::{NOTES, SERVICES, access_claims, changed, machine_app, machine_token};
use crate::support::*;

const WHOAMI: &str = "/v2/auth/whoami";

/// A client with a key.
struct Holder<'a> {
    hub: &'a TestHub,
    key: Signer,
}

impl<'a> Holder<'a> {
    fn new(hub: &'a TestHub) -> Self {
        Self {
            hub,
            key: Signer::new(),
        }
    }

    fn header(&self) -> Value {
        json!({ "typ": "dpop+jwt", "jwk": self.key.jwk() })
    }

    /// `url` may be a path on the hub.
    fn claims(&self, method: &str, url: &str, token: &str) -> Value {
        let origin = if url.starts_with('/') {
            &self.hub.url
        } else {
            ""
        };
        json!({
            "htm": method,
            "htu": format!("{origin}{url}"),
            "iat": self.hub.clock.now().seconds(),
            "ath": Signer::hash(token),
        })
    }

    /// The app, for one call to `/oauth/<endpoint>`.
    fn at(&self, app: &App, endpoint: &str) -> App {
        let claims = self.claims("POST", &format!("/oauth/{endpoint}"), "");
        app.with("dpop", &self.key.sign(self.header(), claims))
    }

    fn showing(&self, token: &str, proof: &str) -> Api {
        self.hub
            .api("")
            .with("authorization", &format!("DPoP {token}"))
            .with("dpop", proof)
    }

    /// A client for one GET of `url`.
    fn getting(&self, url: &str, token: &str) -> Api {
        self.showing(
            token,
            &self.key.sign(self.header(), self.claims("GET", url, token)),
        )
    }

    async fn own_token(&self, app: &App) -> String {
        let tokens = self
            .at(app, "token")
            .own_token("streams:read")
            .await
            .expect(200);
        tokens.text("access_token").to_owned()
    }
}

#[tokio::test]
async fn a_bound_token_is_never_a_bearer_token() {
    let hub = TestHub::with(&format!("{SERVICES}\n[services.keyed]\nurl = \"https://keyed.example\"\nkey_headers = [\"X-API-Key\"]\nroutes = [{{ path = \"/\", scope = \"streams:read\" }}]")).await;
    let (app, user, browser) = hub.app_and_user("").await;
    let holder = Holder::new(&hub);
    let code = app
        .code(&browser, "openid streams:read reports:read", "")
        .await;
    let tokens = holder
        .at(&app, "token")
        .exchange(&code, "")
        .await
        .expect(200);
    let token = tokens.text("access_token");
    let feed = format!("/v2/streams/{}/live", user.secret.stream(json!({})).await);

    for (path, url) in [
        ("/v2/streams", "/v2/streams"),
        (&feed, &feed),
        ("/oauth/userinfo", "/oauth/userinfo"),
        ("/v2/auth/check/notes/notes/1?x=1", &format!("{NOTES}/1")),
    ] {
        // First with a proof, so that the token is cached.
        holder.getting(url, token).get(path).await.expect(200);

        let proof = holder
            .key
            .sign(holder.header(), holder.claims("GET", url, token));
        for api in [hub.api(token), hub.api(token).with("dpop", &proof)] {
            api.get(path).await.refused(401, "invalid_token");
        }
    }

    let scope_check = "/v2/auth/check?scope=streams:read";
    hub.api(token).get(scope_check).await.expect(401);
    holder
        .getting("/v2/auth/check", token)
        .get(scope_check)
        .await
        .shows("only Bearer")
        .expect(401);
    hub.api("")
        .with("x-api-key", token)
        .get("/v2/auth/check/keyed/")
        .await
        .refused(401, "invalid_token");

    let report = app
        .call("introspect", &[("token", token)])
        .await
        .expect(200);
    assert_eq!([&tokens["token_type"], &report["token_type"]], ["DPoP"; 2]);
    for claims in [report, access_claims(&tokens)] {
        assert_eq!(claims["cnf"]["jkt"], holder.key.thumbprint());
    }
}

#[tokio::test]
async fn each_part_of_a_proof_is_checked_though_the_token_is_cached() {
    let hub = TestHub::start().await;
    let (app, _) = machine_app(&hub).await;
    let holder = Holder::new(&hub);
    let token = &holder.own_token(&app).await;
    holder.getting(WHOAMI, token).whoami().await.expect(200);
    let now = hub.clock.now().seconds();
    let claims = || holder.claims("GET", WHOAMI, token);

    let mut proofs = vec![
        String::new(),
        "a.b.c".into(),
        Signer::new().sign(holder.header(), claims()),
    ];
    for change in [
        json!({ "htm": "POST" }),
        json!({ "htu": format!("{}/v2/streams", hub.url) }),
        json!({ "htu": format!("https://other.example{WHOAMI}") }),
        json!({ "iat": now - 61 }),
        json!({ "iat": now + 61 }),
        json!({ "iat": -1e300 }),
        json!({ "ath": Signer::hash("other") }),
        json!({ "ath": null }),
        json!({ "jti": "" }),
    ] {
        proofs.push(holder.key.sign(holder.header(), changed(claims(), &change)));
    }
    for change in [
        json!({ "typ": "JWT" }),
        json!({ "alg": "none" }),
        json!({ "alg": "HS256" }),
        json!({ "alg": "RS256" }),
        json!({ "alg": "EdDSA" }),
        json!({ "crit": ["x"] }),
        json!({ "jwk": null }),
        json!({ "jwk": { "kty": "oct", "k": "AAAA" } }),
        json!({ "jwk": changed(holder.key.jwk(), &json!({ "d": "AAAA" })) }),
    ] {
        proofs.push(holder.key.sign(changed(holder.header(), &change), claims()));
    }

    for proof in proofs {
        let reply = holder.showing(token, &proof).whoami().await;
        reply.refused(401, "invalid_dpop_proof");
        assert!(reply.header("www-authenticate").starts_with("DPoP algs="));
    }
    Holder::new(&hub)
        .getting(WHOAMI, token)
        .whoami()
        .await
        .refused(401, "invalid_token");
    hub.api("")
        .with("authorization", &format!("DPoP {token}"))
        .whoami()
        .await
        .refused(401, "invalid_dpop_proof");
}

#[tokio::test]
async fn a_proof_works_once_for_as_long_as_its_time_would_pass() {
    let hub = TestHub::start().await;
    let (app, _) = machine_app(&hub).await;
    let holder = Holder::new(&hub);
    let token = &holder.own_token(&app).await;
    let ahead = json!({ "iat": hub.clock.now().seconds() + 60 });
    let proof = holder.key.sign(
        holder.header(),
        changed(holder.claims("GET", WHOAMI, token), &ahead),
    );
    let api = holder.showing(token, &proof);

    api.whoami().await.expect(200);
    for wait in [0, 120] {
        hub.clock.advance(wait);
        api.whoami().await.shows("has been used").expect(401);
    }

    let proving = holder.at(&app, "token");
    proving.own_token("streams:read").await.expect(200);
    proving
        .own_token("streams:read")
        .await
        .oauth_error("invalid_dpop_proof");
}

#[tokio::test]
async fn what_is_not_bound_is_refused_under_that_scheme() {
    let hub = TestHub::start().await;
    let (app, _) = machine_app(&hub).await;
    let tokens = app.own_token("streams:read").await.expect(200);

    let reply = Holder::new(&hub)
        .getting(WHOAMI, tokens.text("access_token"))
        .whoami()
        .await;

    reply.refused(401, "invalid_token");
}

#[tokio::test]
async fn a_public_apps_refresh_token_needs_the_same_key() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("--public").await;
    let holder = Holder::new(&hub);
    let code = app.code(&browser, "streams:read", CHALLENGE).await;
    let mut tokens = holder
        .at(&app, "token")
        .exchange(&code, VERIFIER)
        .await
        .expect(200);

    for _ in 0..2 {
        for thief in [app.clone(), Holder::new(&hub).at(&app, "token")] {
            thief
                .refresh(&tokens, "")
                .await
                .oauth_error("invalid_grant");
        }
        tokens = holder
            .at(&app, "token")
            .refresh(&tokens, "")
            .await
            .expect(200);
    }
}

#[tokio::test]
async fn a_thief_who_binds_a_stolen_refresh_token_is_still_noticed() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("--public").await;
    let tokens = app.tokens(&browser, "streams:read").await;
    let thief = Holder::new(&hub);
    let stolen = thief
        .at(&app, "token")
        .refresh(&tokens, "")
        .await
        .expect(200);

    app.refresh(&tokens, "").await.oauth_error("invalid_grant");

    thief
        .getting(WHOAMI, stolen.text("access_token"))
        .whoami()
        .await
        .expect(401);
}

#[tokio::test]
async fn a_confidential_app_may_change_its_key() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;
    let code = app.code(&browser, "streams:read", "").await;
    let tokens = Holder::new(&hub)
        .at(&app, "token")
        .exchange(&code, "")
        .await
        .expect(200);
    let next = Holder::new(&hub);

    let refreshed = next
        .at(&app, "token")
        .refresh(&tokens, "")
        .await
        .expect(200);

    assert_eq!(
        access_claims(&refreshed)["cnf"]["jkt"],
        next.key.thumbprint()
    );
}

#[tokio::test]
async fn a_code_can_be_bound_by_its_request() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;
    let holder = Holder::new(&hub);
    let thumbprint = holder.key.thumbprint();
    let fields = [("response_type", "code"), ("scope", "streams:read")];
    let pushed = holder.at(&app, "par").call("par", &fields).await;

    for path in [
        path_of(&app, &pushed),
        app.authorize_path("streams:read", &format!("&dpop_jkt={thumbprint}")),
    ] {
        let allowed = browser.submit(&path, &[("decision", "allow")]).await;
        let code = &query_of(&allowed)["code"];

        for other in [app.clone(), Holder::new(&hub).at(&app, "token")] {
            other.exchange(code, "").await.oauth_error("invalid_grant");
        }
        holder
            .at(&app, "token")
            .exchange(code, "")
            .await
            .expect(200);
    }

    let differing = [fields[0], fields[1], ("dpop_jkt", &thumbprint)];
    Holder::new(&hub)
        .at(&app, "par")
        .call("par", &differing)
        .await
        .oauth_error("invalid_dpop_proof");
}

#[tokio::test]
async fn requiring_it_ends_the_apps_bearer_tokens_at_once() {
    let hub = TestHub::start().await;
    let (app, owner) = machine_app(&hub).await;
    let holder = Holder::new(&hub);
    let bound = holder.own_token(&app).await;
    let bearer = machine_token(&hub, &app).await;
    bearer.whoami().await.expect(200);

    let fields = [
        ("name", "Helper"),
        ("allow_grant", "client_credentials"),
        ("require_dpop", "on"),
    ];
    let page = format!("/dashboard/settings/oauth-apps/{}", app.id);
    hub.signed_in(&owner)
        .await
        .submit(&page, &fields)
        .await
        .expect(303);

    bearer.whoami().await.expect(401);
    app.own_token("streams:read")
        .await
        .oauth_error("invalid_dpop_proof");
    holder.getting(WHOAMI, &bound).whoami().await.expect(200);
}

#[tokio::test]
async fn faulty_proofs_are_held_to_the_rate_limit() {
    let hub = TestHub::with("rate_limit = 3").await;
    let (app, _) = machine_app(&hub).await;
    let token = Holder::new(&hub).own_token(&app).await;
    let thief = Holder::new(&hub);

    for status in [401, 401, 401, 429] {
        thief.getting(WHOAMI, &token).whoami().await.expect(status);
    }
}

#[tokio::test]
async fn a_proof_works_once_in_the_cluster() {
    let hub = TestHub::start().await;
    let (app, _) = machine_app(&hub).await;
    let holder = Holder::new(&hub);
    let token = holder.own_token(&app).await;
    let early = hub.second_node("").await;

    let proof = holder
        .key
        .sign(holder.header(), holder.claims("GET", WHOAMI, &token));
    let show_at = async |node: &TestHub| Holder::new(node).showing(&token, &proof).whoami().await;
    let (one, other) = tokio::join!(show_at(&hub), show_at(&early));
    assert_eq!(one.status + other.status, 200 + 401);

    let restarted = hub.second_node("").await;
    show_at(&restarted).await.refused(401, "invalid_dpop_proof");

    let proof = holder
        .key
        .sign(holder.header(), holder.claims("POST", "/oauth/token", ""));
    let ask_at = async |node| {
        App::new(node, &app.id, &app.secret)
            .with("dpop", &proof)
            .own_token("streams:read")
            .await
    };
    ask_at(&hub).await.expect(200);
    ask_at(&early).await.oauth_error("invalid_dpop_proof");
}

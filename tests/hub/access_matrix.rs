//! Every route against every kind of credential, each scope alone, and another account's ids.

use elektrohub::testing::Summary;

use crate::support::*;

/// Written out here, so that a handler which asks for the wrong scope cannot vouch for itself.
fn scope_by_contract(route: &Summary) -> Option<&'static str> {
    let (to_read, to_write) = match route.path {
        "/v2/auth/whoami" => return None,
        "/v2/auth/check" => return Some("streams:read"),
        "/v2/account"
        | "/v2/account/billing"
        | "/v2/account/usage"
        | "/v2/account/requests/{request_id}" => return Some("account:read"),
        "/v2/reports" | "/v2/reports/{id}" | "/v2/subscriber-tokens" | "/v2/streams/{id}/live" => {
            return Some("reports:read");
        }
        "/v2/streams" | "/v2/streams/{id}" => ("streams:read", "streams:write"),
        "/v2/streams/{id}/records"
        | "/v2/streams/{id}/import"
        | "/v2/records/{id}"
        | "/v2/records/{id}/publish" => ("reports:read", "reports:write"),
        "/v2/webhooks"
        | "/v2/webhooks/{id}"
        | "/v2/webhooks/{id}/deliveries"
        | "/v2/webhooks/{id}/test"
        | "/v2/webhooks/{id}/roll-secret" => ("webhooks:read", "webhooks:write"),
        new => panic!("say which scope guards {new}"),
    };

    if route.method == "GET" {
        Some(to_read)
    } else {
        Some(to_write)
    }
}

/// The id of one object of each kind.
#[derive(Clone)]
struct Objects {
    stream: String,
    record: String,
    report: String,
    webhook: String,
    request: String,
}

impl Objects {
    async fn create(owner: &Api, private: bool) -> Self {
        let stream = owner.stream(json!({ "private": private })).await;
        let record = owner.publish(&stream, 1).await;
        let reports_path = format!("/v2/reports?stream={stream}");
        let reports = owner.get(&reports_path).await.expect(200);
        let webhook = owner.post("/v2/webhooks", new_webhook()).await.expect(201);
        let refused = owner.get("/v2/streams/none").await;

        Self {
            request: refused.header("x-request-id").into(),
            stream,
            record: record.text("id").into(),
            report: reports.items()[0].text("id").into(),
            webhook: webhook.text("id").into(),
        }
    }

    /// The path and body of a valid request to `route`, about these objects.
    fn request_for(&self, route: &Summary) -> (String, Value) {
        let id = match route.path.split('/').nth(2) {
            Some("streams") => &self.stream,
            Some("records") => &self.record,
            Some("reports") => &self.report,
            Some("webhooks") => &self.webhook,
            _ => "",
        };
        let query = match route.name {
            "check" => "?scope=streams:read".to_owned(),
            "listReports" => format!("?stream={}", self.stream),
            _ => String::new(),
        };
        let body = match route.name {
            "createStream" => json!({ "name": "New" }),
            "createRecords" => json!({ "values": { "n": 1 } }),
            "createSubscriberToken" => json!({ "streams": [self.stream] }),
            "createWebhook" => new_webhook(),
            _ => json!({}),
        };

        let path = route
            .path
            .replace("{id}", id)
            .replace("{request_id}", &self.request);
        (path + &query, body)
    }

    fn are_named_by(&self, route: &Summary) -> bool {
        let (path, body) = self.request_for(route);
        route.path.contains('{') || format!("{path}{body}").contains(&self.stream)
    }
}

fn new_webhook() -> Value {
    json!({ "url": format!("http://{}/unused", closed_port()), "events": ["record.updated"] })
}

async fn call(api: &Api, route: &Summary, objects: &Objects) -> Reply {
    let (path, body) = objects.request_for(route);
    let mut request = api.request(route.method.clone(), &path);
    if route.name == "importRecords" {
        request = request.body("time,n\n2024-01-25,1");
    } else if route.method != "GET" {
        request = request.body(body.to_string());
    }
    send(request).await
}

fn all_scopes() -> Vec<&'static str> {
    vec![
        "streams:read",
        "streams:write",
        "reports:read",
        "reports:write",
        "webhooks:read",
        "webhooks:write",
        "account:read",
    ]
}

struct Credential {
    kind: &'static str,
    api: Api,
    scopes: Vec<&'static str>,
}

impl Credential {
    fn new(kind: &'static str, api: Api, scopes: &[&'static str]) -> Self {
        Self {
            kind,
            api,
            scopes: scopes.to_vec(),
        }
    }

    fn may_call(&self, route: &Summary) -> bool {
        match (self.kind, route.name) {
            ("subscriber", "followStream") => true,
            ("publishable", "check") => false,
            (_, "deleteRecord") => ["reports:write", "streams:write"]
                .iter()
                .all(|scope| self.scopes.contains(scope)),
            _ => scope_by_contract(route).is_none_or(|scope| self.scopes.contains(&scope)),
        }
    }
}

/// Both standard keys with a subscriber token each, and a key and a token for each scope alone.
async fn every_credential(
    hub: &TestHub,
    app: &App,
    account: &Account,
    browser: &Browser,
    stream: &str,
) -> Vec<Credential> {
    let Account {
        secret,
        publishable,
        ..
    } = account;
    let public_scopes = ["streams:read", "reports:read"];
    let mut credentials = vec![
        Credential::new("secret", secret.clone(), &all_scopes()),
        Credential::new("publishable", publishable.clone(), &public_scopes),
        Credential::new("subscriber", publishable.subscriber(stream).await, &[]),
        Credential::new("subscriber", secret.subscriber(stream).await, &[]),
    ];

    for scope in all_scopes() {
        let key = hub.restricted(account, &format!("--scope {scope}")).await;
        credentials.push(Credential::new("restricted", key, &[scope]));

        let token = hub.bearer(&app.tokens(browser, scope).await);
        credentials.push(Credential::new("token", token, &[scope]));
    }
    credentials
}

#[tokio::test]
async fn each_route_refuses_a_missing_token_and_secrets_meant_for_elsewhere() {
    let hub = TestHub::with("webhooks_allow_private = true").await;
    let (app, ada, browser) = hub.app_and_user("").await;
    let own = Objects::create(&ada.secret, false).await;
    let tokens = app.tokens(&browser, "streams:read").await;
    let session = browser.cookie("eh_session");

    for route in hub.node.routes() {
        let reply = call(&hub.api(""), &route, &own).await;
        reply.refused(401, "missing_token");

        for secret in [&app.secret, tokens.text("refresh_token"), &session] {
            let reply = call(&hub.api(secret), &route, &own).await;
            reply.refused(401, "invalid_token");
        }
    }
}

#[tokio::test]
async fn each_route_admits_exactly_its_scope_and_only_its_own_account() {
    let hub = TestHub::with("webhooks_allow_private = true").await;
    let (app, ada, browser) = hub.app_and_user("").await;
    let foreign = Objects::create(&hub.account("eve").await.secret, false).await;

    // The app creates the objects, since its tokens reach only the webhooks that it made.
    let creator = hub.bearer(&app.tokens(&browser, &all_scopes().join(" ")).await);
    let own = Objects::create(&creator, false).await;
    let private = Objects::create(&creator, true).await;
    let credentials = every_credential(&hub, &app, &ada, &browser, &own.stream).await;

    for route in hub.node.routes() {
        for credential in &credentials {
            let Credential { kind, api, scopes } = credential;
            let allowed = credential.may_call(&route);
            let context = format!("{} with {kind} {scopes:?}", route.name);

            let target = if allowed && route.method == "DELETE" {
                Objects::create(&creator, false).await
            } else {
                own.clone()
            };
            let reply = call(api, &route, &target).await;
            if allowed {
                assert!(reply.status < 300, "{context}: {reply:?}");
            } else {
                assert_eq!(reply.status, 403, "{context}: {reply:?}");
            }
            assert!(!reply.body.contains(&foreign.stream), "{context}");
            assert!(!reply.body.contains(&foreign.webhook), "{context}");

            if target.are_named_by(&route) {
                let refusal = if allowed { 404 } else { 403 };
                let reply = call(api, &route, &foreign).await;
                assert_eq!(reply.status, refusal, "{context}");

                if matches!(*kind, "publishable" | "subscriber") {
                    let reply = call(api, &route, &private).await;
                    assert_eq!(reply.status, refusal, "{context}");
                }
            }
        }
    }
}

/// A public stream with metadata and one record, beside a private stream.
async fn public_and_private_streams(secret: &Api) -> String {
    let public = json!({
        "metadata": { "note": "internal" },
        "fields": { "n": { "kind": "counter" } },
    });
    let stream = secret.stream(public).await;
    let private = json!({ "name": "internal", "private": true });
    secret.stream(private).await;

    let record = json!({ "time": "2026-01-02T10:00:00Z", "values": { "n": 1 } });
    secret.write(&stream, record).await.expect(201);
    stream
}

/// All that `api` can read about a stream, as one text.
async fn everything_visible(api: &Api, stream: &str) -> String {
    let reports = format!("/v2/reports?stream={stream}");
    let mut seen = api.with("accept", "text/csv").get(&reports).await.body;

    for path in [
        "/v2/streams?limit=1".into(),
        format!("/v2/streams/{stream}"),
        format!("/v2/streams/{stream}/records?limit=1"),
        reports,
    ] {
        seen += &api.get(&path).await.expect(200).to_string();
    }
    seen
}

#[tokio::test]
async fn private_streams_and_metadata_reach_a_publishable_key_by_no_path() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let stream = public_and_private_streams(&ada.secret).await;

    let visible = everything_visible(&ada.publishable, &stream).await;

    for giveaway in ["internal", "metadata", "\"has_more\":true"] {
        assert!(!visible.contains(giveaway), "{visible}");
    }
}

#[tokio::test]
async fn drafts_reach_a_publishable_key_by_no_path() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let stream = public_and_private_streams(&ada.secret).await;
    let before = everything_visible(&ada.publishable, &stream).await;
    let mut feed = ada.publishable.follow(&stream).await;

    for day in 1..=3 {
        let time = format!("2026-01-0{day}T12:00:00Z");
        let draft = json!({ "time": time, "values": { "n": 777 }, "status": "draft" });
        let created = ada.secret.write(&stream, draft).await.expect(201);
        let path = format!("/v2/records/{}", created.text("id"));
        let correction = json!({ "values": { "n": 778 } });
        ada.secret.patch(&path, correction).await.expect(200);

        ada.publishable.get(&path).await.refused(404, "not_found");
    }
    assert_eq!(everything_visible(&ada.publishable, &stream).await, before);

    ada.secret.publish(&stream, 2).await;
    assert_eq!(feed.next_n().await, 2);
    assert!(
        feed.last_id.ends_with("-2"),
        "event numbers count no drafts"
    );
}

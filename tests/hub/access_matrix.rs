//! Every route of the router against every kind of credential, each scope alone, and another account's ids.

use elektrohub::http::api::openapi::{Summary, summaries};
use elektrohub::model::scope::Scope;

use crate::support::*;

/// Written out here, so that a handler which asks for the wrong scope cannot vouch for itself.
fn scope_by_contract(route: &Summary) -> Option<&'static str> {
    let reads = route.method == "GET";
    Some(match route.path {
        "/v2/auth/whoami" => return None,
        "/v2/auth/check" => "streams:read",
        "/v2/streams" | "/v2/streams/{id}" => ["streams:write", "streams:read"][usize::from(reads)],
        "/v2/streams/{id}/records" | "/v2/records/{id}" | "/v2/records/{id}/publish" => {
            ["reports:write", "reports:read"][usize::from(reads)]
        }
        "/v2/reports" | "/v2/reports/{id}" | "/v2/subscriber-tokens" | "/v2/streams/{id}/live" => {
            "reports:read"
        }
        "/v2/webhooks" | "/v2/webhooks/{id}" | "/v2/webhooks/{id}/deliveries" => {
            ["webhooks:write", "webhooks:read"][usize::from(reads)]
        }
        "/v2/account" | "/v2/account/billing" => "account:read",
        new => panic!("say which scope guards {new}"),
    })
}

#[derive(Clone)]
struct Objects {
    stream: String,
    record: String,
    report: String,
    webhook: String,
}

fn new_webhook() -> Value {
    json!({ "url": "http://127.0.0.1:9/unused", "events": ["record.updated"] })
}

async fn objects(owner: &Api, private: bool) -> Objects {
    let stream = owner.stream(json!({ "private": private })).await;
    let record = owner.publish(&stream, 1).await.text("id").into();
    let report = owner
        .get(&format!("/v2/reports?stream={stream}"))
        .await
        .expect(200)
        .items()[0]
        .text("id")
        .into();
    let webhook = owner
        .post("/v2/webhooks", new_webhook())
        .await
        .expect(201)
        .text("id")
        .into();
    Objects {
        stream,
        record,
        report,
        webhook,
    }
}

/// The reply, and whether the request named one of the objects.
async fn call(api: &Api, route: &Summary, objects: &Objects) -> (Reply, bool) {
    let Objects {
        stream,
        record,
        report,
        webhook,
    } = objects;
    let id = [
        ("/v2/streams", stream),
        ("/v2/records", record),
        ("/v2/reports", report),
        ("/v2/webhooks", webhook),
    ];
    let mut path = route.path.replace(
        "{id}",
        id.iter()
            .find(|(prefix, _)| route.path.starts_with(prefix))
            .map_or("", |(_, id)| id),
    );
    let mut body = json!({});
    match route.name {
        "check" => path += "?scope=streams:read",
        "listReports" => path = format!("{path}?stream={stream}"),
        "createStream" => body = json!({ "name": "New" }),
        "createRecords" => body = json!({ "values": { "n": 1 } }),
        "createSubscriberToken" => body = json!({ "streams": [stream] }),
        "createWebhook" => body = new_webhook(),
        _ => {}
    }
    let names_object = route.path.contains("{id}") || format!("{path}{body}").contains(stream);
    let request = api.request(route.method.clone(), &path);
    (
        send(if route.method == "GET" {
            request
        } else {
            request.body(body.to_string())
        })
        .await,
        names_object,
    )
}

struct Holder {
    kind: &'static str,
    api: Api,
    scopes: Vec<&'static str>,
}

#[tokio::test]
async fn each_route_admits_exactly_its_scope_and_only_its_own_account() {
    let hub = TestHub::with("webhooks_allow_private = true").await;
    let (app, ada, browser) = hub.app_and_user("").await;
    let foreign = objects(&hub.account("eve").await.secret, false).await;
    let all: Vec<&str> = Scope::ALL.iter().map(|scope| scope.as_str()).collect();
    let everything = hub.bearer(&app.tokens(&browser, &all.join(" ")).await);
    let own = objects(&everything, false).await;
    let hidden = objects(&everything, true).await;

    let holder = |kind, api: &Api, scopes: &[&'static str]| Holder {
        kind,
        api: api.clone(),
        scopes: scopes.to_vec(),
    };
    let mut holders = vec![
        holder("secret", &ada.secret, &all),
        holder(
            "publishable",
            &ada.publishable,
            &["streams:read", "reports:read"],
        ),
        holder(
            "subscriber",
            &ada.publishable.subscriber(&own.stream).await,
            &[],
        ),
        holder("subscriber", &ada.secret.subscriber(&own.stream).await, &[]),
    ];
    for scope in all {
        holders.push(holder(
            "restricted",
            &hub.restricted(&ada, &format!("--scope {scope}")).await,
            &[scope],
        ));
        holders.push(holder(
            "token",
            &hub.bearer(&app.tokens(&browser, scope).await),
            &[scope],
        ));
    }
    let not_for_the_api = [
        app.secret.clone(),
        app.tokens(&browser, "streams:read")
            .await
            .text("refresh_token")
            .into(),
        browser.cookie("eh_session"),
    ];

    for route in summaries() {
        call(&hub.api(""), &route, &own)
            .await
            .0
            .refused(401, "missing_token");
        for token in &not_for_the_api {
            call(&hub.api(token), &route, &own)
                .await
                .0
                .refused(401, "invalid_token");
        }
        for Holder { kind, api, scopes } in &holders {
            let allowed = match (*kind, route.name) {
                ("subscriber", "followStream") => true,
                ("publishable", "check") => false,
                _ => scope_by_contract(&route).is_none_or(|scope| scopes.contains(&scope)),
            };
            let context = format!("{} with {kind} {scopes:?}", route.name);
            let mine = if allowed && route.method == "DELETE" {
                objects(&everything, false).await
            } else {
                own.clone()
            };
            let (reply, names_object) = call(api, &route, &mine).await;
            assert!(
                if allowed {
                    reply.status < 300
                } else {
                    reply.status == 403
                },
                "{context}: {reply:?}"
            );
            let out_of_reach = [
                Some(&foreign),
                matches!(*kind, "publishable" | "subscriber").then_some(&hidden),
            ];
            for objects in out_of_reach.into_iter().flatten().filter(|_| names_object) {
                assert_eq!(
                    call(api, &route, objects).await.0.status,
                    if allowed { 404 } else { 403 },
                    "{context}"
                );
            }
            assert!(
                ![&foreign.stream, &foreign.webhook]
                    .iter()
                    .any(|id| reply.body.contains(*id)),
                "{context}"
            );
        }
    }
}

#[tokio::test]
async fn drafts_and_private_streams_reach_a_publishable_key_by_no_path() {
    let hub = TestHub::start().await;
    let Account {
        secret,
        publishable,
        ..
    } = hub.account("ada").await;
    let fields = json!({ "n": { "kind": "counter" } });
    let stream = secret
        .stream(json!({ "metadata": { "note": "internal" }, "fields": fields }))
        .await;
    secret
        .stream(json!({ "name": "internal", "private": true }))
        .await;
    secret
        .write(
            &stream,
            json!({ "time": "2026-01-02T10:00:00Z", "values": { "n": 1 } }),
        )
        .await
        .expect(201);
    let paths = [
        "/v2/streams?limit=1".into(),
        format!("/v2/streams/{stream}"),
        format!("/v2/streams/{stream}/records?limit=1"),
        format!("/v2/reports?stream={stream}"),
    ];
    let everything_visible = async || {
        let mut seen = publishable
            .with("accept", "text/csv")
            .get(&paths[3])
            .await
            .body;
        for path in &paths {
            seen += &publishable.get(path).await.expect(200).to_string();
        }
        seen
    };
    let before = everything_visible().await;
    assert!(
        !before.contains("internal")
            && !before.contains("metadata")
            && !before.contains("\"has_more\":true"),
        "{before}"
    );

    let mut feed = publishable.follow(&stream).await;
    for day in 1..=3 {
        let draft = json!({ "time": format!("2026-01-0{day}T12:00:00Z"), "values": { "n": 777 }, "status": "draft" });
        let path = format!(
            "/v2/records/{}",
            secret.write(&stream, draft).await.expect(201).text("id")
        );
        secret
            .patch(&path, json!({ "values": { "n": 778 } }))
            .await
            .expect(200);
        publishable.get(&path).await.refused(404, "not_found");
    }
    assert_eq!(everything_visible().await, before);
    secret.publish(&stream, 2).await;
    assert_eq!(feed.next_n().await, 2);
    assert!(
        feed.last_id.ends_with("-2"),
        "event numbers count no drafts"
    );
}

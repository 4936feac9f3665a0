//! Paging through streams.

use super::start;
use crate::support::*;

/// Creates seven streams, and returns their ids in the list's order: newest first.
async fn seven_streams(api: &Api) -> Vec<String> {
    let mut ids = Vec::new();
    for _ in 0..7 {
        ids.insert(0, api.stream(json!({})).await);
    }
    ids
}

#[tokio::test]
async fn cursors_neither_skip_nor_repeat_while_streams_come_and_go() {
    let (_hub, Account { secret: api, .. }) = start().await;
    let ids = seven_streams(&api).await;
    let first = api.get("/v2/streams?limit=3").await.expect(200);

    api.stream(json!({})).await;
    let last_on_the_page = format!("/v2/streams/{}", ids[2]);
    api.delete(&last_on_the_page).await.expect(204);

    let next = format!("/v2/streams?limit=4&cursor={}", first.text("next_cursor"));
    let rest = api.get(&next).await.expect(200);
    assert_eq!(texts(first.items(), "id"), ids[..3]);
    assert_eq!(texts(rest.items(), "id"), ids[3..]);
    assert_eq!(rest["has_more"], false);
}

#[tokio::test]
async fn a_cursor_is_refused_by_another_list() {
    let (_hub, Account { secret: api, .. }) = start().await;
    seven_streams(&api).await;
    let page = api.get("/v2/streams?limit=3").await.expect(200);

    let path = format!("/v2/webhooks?cursor={}", page.text("next_cursor"));

    api.get(&path).await.blames("cursor");
}

#[tokio::test]
async fn a_bad_limit_is_named() {
    let (_hub, ada) = start().await;

    for limit in [
        "0",
        "1001",
        "-1",
        "many",
        "",
        "1&limit=2",
        "99999999999999999999",
    ] {
        let path = format!("/v2/streams?limit={limit}");
        ada.secret.get(&path).await.blames("limit");
    }
}

#[tokio::test]
async fn a_repeated_list_shows_every_change_at_once_whichever_node_made_it() {
    let (hub, account) = start().await;
    let api = &account.secret;
    let ids = seven_streams(api).await;
    let names = async |api: &Api, query: &str| {
        let page = api.get(&format!("/v2/streams{query}")).await.expect(200);
        let names = texts(page.items(), "name").join(",");
        format!("{names} {}", page["has_more"])
    };
    assert_eq!(names(api, "?limit=2").await, "Meter,Meter true");

    // As a node would whose clock is far ahead. The next change must still differ from it.
    let rename = "UPDATE streams SET name = 'Ahead', updated_at = 4000000000000000";
    hub.database.execute(rename).await;
    assert_eq!(names(api, "?limit=2").await, "Ahead,Ahead true");

    let newest = format!("/v2/streams/{}", ids[0]);
    let renamed = api.patch(&newest, json!({ "name": "New" })).await;
    assert!(renamed.expect(200).text("updated_at") > "2096");
    assert_eq!(names(api, "?limit=2").await, "New,Ahead true");
    assert_eq!(names(api, "?limit=1").await, "New true");

    for id in &ids[2..] {
        assert_eq!(names(api, "?limit=2").await, "New,Ahead true");
        api.delete(&format!("/v2/streams/{id}")).await.expect(204);
    }
    assert_eq!(names(api, "?limit=2").await, "New,Ahead false");

    api.stream(json!({ "name": "Newer" })).await;
    assert_eq!(names(api, "?limit=2").await, "Newer,New true");
}

#[tokio::test]
async fn a_repeated_list_is_never_another_readers() {
    let (hub, account) = start().await;
    let public = json!({ "private": false, "metadata": { "door": "code" } });
    let id = account.secret.stream(public).await;
    let other = hub.account("other").await;

    for _ in 0..2 {
        account.secret.get("/v2/streams").await.shows("door");
        let seen = account.publishable.get("/v2/streams").await;
        assert!(!seen.shows(&id).body.contains("door"));
        assert!(other.secret.all("/v2/streams?limit=9").await.is_empty());
    }

    let path = format!("/v2/streams/{id}");
    let hidden = account.secret.patch(&path, json!({ "private": true }));
    hidden.await.expect(200);
    let seen = account.publishable.get("/v2/streams").await.expect(200);
    assert!(seen.items().is_empty());
}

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

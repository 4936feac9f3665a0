//! The feed of every account's security events.

use super::acme;
use crate::support::*;

/// Reads to the end, and moves the cursor as a program should.
async fn poll(admin: &Api, cursor: &mut String) -> Vec<Value> {
    let mut events = Vec::new();

    loop {
        let page = admin
            .get(&format!("/admin/v1/events?limit=2{cursor}"))
            .await
            .expect(200);
        events.extend_from_slice(page.items());
        if let Some(next) = page["next_cursor"].as_str() {
            *cursor = format!("&cursor={next}");
        }
        if page["has_more"] == false {
            return events;
        }
    }
}

#[tokio::test]
async fn the_cursor_misses_neither_a_late_commit_nor_a_deleted_accounts_events() {
    let (hub, admin, globex) = acme().await;
    admin
        .patch(&globex.path, json!({ "plan": "pro", "name": "G" }))
        .await
        .expect(200);
    let mut cursor = String::new();

    let events = poll(&admin, &mut cursor).await;
    let mut kinds = texts(&events, "kind");
    kinds.retain(|kind| *kind != "admin-key-created");
    assert_eq!(
        kinds,
        ["account-created", "account-updated", "plan-changed"]
    );
    let created = events
        .iter()
        .find(|event| event["kind"] == "account-created")
        .unwrap();
    assert_eq!(
        (&created["actor"]["kind"], &created["actor"]["name"]),
        (&json!("operator"), &json!("site"))
    );
    assert!(poll(&admin, &mut cursor).await.is_empty());

    // As from a slow transaction, or from a node whose clock is behind.
    let late = "INSERT INTO security_events (id, account_id, kind, detail, created_at)
                SELECT 'evt_late', id, 'key-rolled', '', 1 FROM accounts";
    hub.database.execute(late).await;
    admin.delete(&globex.path).await.expect(204);
    hub.node.sweep().await;

    let events = poll(&admin, &mut cursor).await;
    assert_eq!(texts(&events, "kind"), ["key-rolled", "account-deleted"]);
    assert_eq!(texts(&events, "external_id"), ["cus_1", "cus_1"]);

    hub.clock.advance(31 * 86_400);
    hub.node.sweep().await;
    assert_eq!(
        hub.database
            .count("security_events WHERE account_id <> ''")
            .await,
        0
    );
    assert_eq!(hub.database.count("deleted_accounts").await, 0);
}

#[tokio::test]
async fn readers_at_once_get_the_same_order() {
    let (hub, admin, _) = acme().await;
    let columns = "'evt_' || n, '', 'key-rolled', '', 50 - n";
    hub.database
        .seed(
            41,
            "security_events (id, account_id, kind, detail, created_at)",
            columns,
        )
        .await;
    let read_all = async || poll(&admin, &mut String::new()).await;

    let (first, second) = tokio::join!(read_all(), read_all());

    assert_eq!(first.len(), 43);
    assert_eq!(first, second);
}

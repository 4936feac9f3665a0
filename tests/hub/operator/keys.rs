//! Keys, through the operator's API.

use super::{acme, check};
use crate::support::*;

#[tokio::test]
async fn a_key_is_created_edited_rolled_and_revoked() {
    let (hub, admin, globex) = acme().await;
    let keys = format!("{}/keys", globex.path);
    let expires_at = hub.clock.now().plus(600);
    let new = json!({ "name": "CI", "scopes": ["invoices:read"], "expires_at": expires_at, "allowed_ips": ["127.0.0.1"], "rate_limit": 50 });

    let created = admin.post(&keys, new).await.expect(201);
    let path = format!("/admin/v1/keys/{}", created.text("id"));
    let old = hub.api(created.text("key"));
    check(&old, "invoices:read").await.expect(200);
    assert_eq!(
        admin.get(&path).await.expect(200)["expires_at"],
        json!(expires_at)
    );

    let edited = admin
        .patch(
            &path,
            json!({ "scopes": ["invoices:write"], "expires_at": null }),
        )
        .await
        .expect(200);
    assert_eq!(
        (&edited["key"], &edited["rate_limit"]),
        (&Value::Null, &json!(50))
    );
    check(&old, "invoices:read")
        .await
        .refused(403, "insufficient_scope");

    let rolled = admin
        .post(&format!("{path}/roll"), json!({ "overlap": 900 }))
        .await
        .expect(200);
    let new = hub.api(rolled.text("key"));
    admin
        .post_raw(&format!("{path}/roll"), "")
        .await
        .refused(409, "conflict");
    hub.clock.advance(899);
    check(&old, "invoices:write").await.expect(200);
    hub.clock.advance(2);
    old.whoami().await.refused(401, "key_revoked");
    check(&new, "invoices:write").await.expect(200);

    admin
        .delete(&format!("/admin/v1/keys/{}", rolled.text("id")))
        .await
        .expect(204);
    new.whoami().await.refused(401, "key_revoked");
    let listed = admin.all(&format!("{keys}?limit=2")).await;
    assert_eq!(texts(&listed, "status"), ["revoked", "revoked", "active"]);
}

#[tokio::test]
async fn the_secret_key_is_rolled_and_not_revoked() {
    let (hub, admin, globex) = acme().await;
    let path = format!("/admin/v1/keys/{}", globex.secret.id().await);
    admin.delete(&path).await.refused(409, "conflict");

    let rolled = admin
        .post_raw(&format!("{path}/roll"), "")
        .await
        .expect(200);

    globex.secret.whoami().await.refused(401, "key_revoked");
    assert_eq!(
        hub.api(rolled.text("key")).whoami().await.expect(200)["kind"],
        "secret"
    );
}

#[tokio::test]
async fn a_faulty_field_is_named() {
    let (_hub, admin, globex) = acme().await;
    admin
        .patch(&globex.path, json!({ "scopes": ["invoices:read"] }))
        .await
        .expect(200);

    for (field, value) in [
        ("scopes", json!([])),
        ("scopes", json!(["invoices:write"])),
        ("expires_at", json!("tomorrow")),
        ("expires_at", json!("2020-01-01T00:00:00Z")),
        ("allowed_ips", json!(["localhost"])),
        ("rate_limit", json!(0)),
    ] {
        let mut body = json!({ "name": "CI", "scopes": ["invoices:read"] });
        body[field] = value;

        admin
            .post(&format!("{}/keys", globex.path), body)
            .await
            .blames(field);
    }
}

#[tokio::test]
async fn an_edit_keeps_the_scopes_that_are_switched_off_unless_it_changes_the_rest() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let key = hub
        .restricted(&ada, "--scope streams:read account:read")
        .await;

    let edit = format!(
        "key edit {} --name renamed --scope account:read --meter-api off",
        key.id().await
    );
    hub.cli(&edit).await;

    key.get("/v2/streams").await.expect(200);
}

//! Accounts and their people, through the operator's API.

use super::{ACCOUNTS, acme, check, customer, local};
use crate::support::*;

#[tokio::test]
async fn an_account_needs_no_user_and_is_found_by_its_external_id() {
    let (hub, admin, globex) = acme().await;
    let new = json!({ "name": " Ёлка ", "external_id": "договор/7", "plan": "pro", "metadata": { "tier": 2 } });

    let mut created = admin.post(ACCOUNTS, new.clone()).await.expect(201);
    let secret = hub.api(created.text("secret_key"));

    let checked = check(&secret, "account:read").await;
    assert_eq!(
        checked.headers["x-auth-external-id"].as_bytes(),
        "договор/7".as_bytes()
    );
    assert_eq!(checked.header("x-auth-plan"), "pro");
    check(&secret, "invoices:read")
        .await
        .refused(403, "insufficient_scope");
    assert_eq!(secret.get("/v2/account").await.expect(200)["name"], "Ёлка");

    created
        .as_object_mut()
        .unwrap()
        .retain(|field, _| !field.ends_with("_key"));
    let found = admin
        .get(&format!(
            "{ACCOUNTS}?{}",
            encode(&[("external_id", "договор/7")])
        ))
        .await;
    assert_eq!(found.expect(200)["data"], json!([created]));
    assert_eq!(
        admin
            .get(&format!("{ACCOUNTS}?external_id="))
            .await
            .expect(200)["data"],
        json!([])
    );
    assert_eq!(
        texts(&admin.all(&format!("{ACCOUNTS}?limit=1")).await, "name"),
        ["Globex", "Ёлка"]
    );
    assert_eq!(hub.node.command("account list").await.items().len(), 2);

    admin.post(ACCOUNTS, new).await.refused(409, "conflict");
    admin
        .patch(&globex.path, json!({ "external_id": "договор/7" }))
        .await
        .refused(409, "conflict");
    hub.cli("account disable --account cus_1").await;
    globex.secret.whoami().await.refused(401, "key_revoked");
}

#[tokio::test]
async fn a_faulty_field_is_named_and_nothing_changes() {
    let (_hub, admin, globex) = acme().await;
    let before = admin.get(&globex.path).await.expect(200);

    for (field, value) in [
        ("name", json!("")),
        ("external_id", json!("a\r\nX-Auth-Plan: pro")),
        ("external_id", json!(7)),
        ("plan", json!("gold")),
        ("scopes", json!(["streams:read"])),
        ("metadata", json!([1])),
        ("email", json!("a@example.com")),
    ] {
        let mut body = json!({ "name": "Other", "plan": "pro" });
        body[field] = value;

        admin.post(ACCOUNTS, body.clone()).await.blames(field);
        admin.patch(&globex.path, body).await.blames(field);
    }

    assert_eq!(
        admin.get(ACCOUNTS).await.expect(200)["data"],
        json!([before])
    );
}

#[tokio::test]
async fn each_change_reaches_a_cached_key_at_once() {
    let (hub, admin, globex) = acme().await;
    let change = async |changes: Value| admin.patch(&globex.path, changes).await.expect(200);
    check(&globex.secret, "invoices:write").await.expect(200);

    change(json!({ "scopes": ["invoices:read"], "external_id": "cus_2", "plan": "pro" })).await;
    check(&globex.secret, "invoices:write")
        .await
        .refused(403, "insufficient_scope");
    let checked = check(&globex.secret, "invoices:read").await;
    assert_eq!(
        (
            checked.header("x-auth-external-id"),
            checked.header("x-auth-plan")
        ),
        ("cus_2", "pro")
    );

    change(json!({ "disabled": true })).await;
    globex.secret.whoami().await.refused(401, "key_revoked");
    assert_eq!(
        change(json!({ "disabled": false, "plan": null })).await["plan"],
        "free"
    );
    globex.secret.whoami().await.expect(200);

    let usage = admin
        .get(&format!("{}/usage", globex.path))
        .await
        .expect(200);
    assert_eq!(
        (&usage["data"][0]["requests"], &usage["data"][0]["refused"]),
        (&json!(3), &json!(2))
    );

    admin.delete(&globex.path).await.expect(204);
    globex.secret.whoami().await.refused(401, "invalid_token");
    admin.get(&globex.path).await.refused(404, "not_found");
    customer(&hub, &admin, "cus_2").await;
}

#[tokio::test]
async fn a_repeated_request_has_one_effect_and_the_same_reply() {
    let (hub, admin, globex) = acme().await;
    let key = admin
        .post(
            &format!("{}/keys", globex.path),
            json!({ "name": "k", "scopes": ["invoices:read"] }),
        )
        .await
        .expect(201);

    for (path, body) in [
        (
            ACCOUNTS.to_owned(),
            json!({ "name": "New", "external_id": "cus_2" }),
        ),
        (
            format!("{}/keys", globex.path),
            json!({ "name": "k", "scopes": ["invoices:read"] }),
        ),
        (format!("/admin/v1/keys/{}/roll", key.text("id")), json!({})),
        (
            format!("{}/invitations", globex.path),
            json!({ "email": "a@example.com", "role": "owner" }),
        ),
    ] {
        let admin = admin.with("idempotency-key", &path);
        let events = hub.database.count("security_events").await;

        let (first, second) = tokio::join!(
            admin.post(&path, body.clone()),
            admin.post(&path, body.clone())
        );

        assert!(first.status < 300, "{path}: {}", first.body);
        assert_eq!(first.body, second.body, "{path}");
        assert_eq!(
            hub.database.count("security_events").await,
            events + 1,
            "{path}"
        );
        admin
            .post_raw(&path, format!("{body} "))
            .await
            .refused(409, "conflict");
    }
}

#[tokio::test]
async fn an_invited_customer_gets_a_sign_in_that_the_operator_can_end() {
    let (hub, admin, globex) = acme().await;
    let invitation = json!({ "email": "ada@example.com", "role": "owner" });
    let invited = admin
        .post(&format!("{}/invitations", globex.path), invitation)
        .await
        .expect(201);

    let browser = hub.browser();
    browser
        .submit(&local(&hub, &invited), &[("password", PASSWORD)])
        .await
        .expect(303);
    let members = admin.all(&format!("{}/members?limit=1", globex.path)).await;
    let user = members[0].text("user");

    let app = hub.app(&hub.account("maker").await, "").await;
    let token = hub.bearer(&app.tokens(&browser, "invoices:read").await);
    let checked = check(&token, "invoices:read").await;
    assert_eq!(
        (
            checked.header("x-auth-user"),
            checked.header("x-auth-external-id")
        ),
        (user, "cus_1")
    );

    // Even the last owner, since the operator manages the account.
    admin
        .delete(&format!("{}/members/{user}", globex.path))
        .await
        .expect(204);
    token.whoami().await.refused(401, "invalid_token");
    assert_eq!(browser.get(KEYS_PAGE).await.status, 303);
}

#[tokio::test]
async fn an_account_that_somebody_made_keeps_its_last_owner() {
    let (hub, admin, _) = acme().await;
    let members = format!("{ACCOUNTS}/{}/members", hub.account("ada").await.id);
    let team = admin.get(&members).await.expect(200);

    let removal = admin
        .delete(&format!("{members}/{}", team["data"][0].text("user")))
        .await;

    removal.refused(409, "conflict");
}

#[tokio::test]
async fn a_misspelt_parameter_is_refused_rather_than_ignored() {
    let (_hub, admin, _) = acme().await;

    admin
        .get(&format!("{ACCOUNTS}?externalId=cus_2"))
        .await
        .blames("externalId");
    admin
        .post("/admin/v1/keys/import?dry_run=true", json!([]))
        .await
        .blames("dry_run");
}

#[tokio::test]
async fn an_external_id_that_is_an_address_never_picks_a_strangers_account() {
    let (hub, admin, _) = acme().await;
    let bob = customer(&hub, &admin, "bob@example.com").await;
    let set_plan = "account set-plan --account bob@example.com --plan pro";

    hub.cli(set_plan).await;
    assert_eq!(admin.get(&bob.path).await.expect(200)["plan"], "pro");

    hub.account("bob").await;
    assert!(
        hub.cli_error(set_plan)
            .await
            .contains("Name the account by its id")
    );
}

async fn invitation(hub: &TestHub, admin: &Api, account: &str) -> String {
    let new = json!({ "email": "bob@example.com", "role": "owner" });
    local(
        hub,
        &admin
            .post(&format!("{account}/invitations"), new)
            .await
            .expect(201),
    )
}

#[tokio::test]
async fn an_invited_owner_cannot_delete_the_account_and_its_bill() {
    let (hub, admin, globex) = acme().await;
    let link = invitation(&hub, &admin, &globex.path).await;
    let browser = hub.browser();
    let password = [("password", PASSWORD)];
    browser.submit(&link, &password).await.expect(303);

    let refusal = browser
        .submit(
            "/dashboard/settings/account/delete",
            &[("current_password", PASSWORD)],
        )
        .await;

    refusal.shows("support can delete it");
    globex.secret.whoami().await.expect(200);
}

#[tokio::test]
async fn links_end_when_they_are_withdrawn_or_their_admin_key_is_revoked() {
    let (hub, admin, globex) = acme().await;
    let withdrawn = invitation(&hub, &admin, &globex.path).await;
    let withdrawal = format!("{}/invitations?email=bob@example.com", globex.path);
    admin.delete(&withdrawal).await.expect(204);
    admin.delete(&withdrawal).await.refused(404, "not_found");
    hub.browser().get(&withdrawn).await.expect(400);

    let invited = invitation(&hub, &admin, &globex.path).await;
    let visit = json!({ "user": "u1", "role": "viewer" });
    let portal = admin
        .post(&format!("{}/portal-sessions", globex.path), visit)
        .await;
    let id = hub.node.command("admin-key list").await[0]
        .text("id")
        .to_owned();
    hub.cli(&format!("admin-key revoke {id}")).await;

    for link in [invited, local(&hub, &portal.expect(201))] {
        hub.browser().get(&link).await.expect(400);
    }
}

#[tokio::test]
async fn no_external_id_can_pass_for_an_account_that_has_none() {
    let hub = TestHub::start().await;
    let admin = super::admin_key(&hub, "").await;
    let ada = hub.account("ada").await;

    let reply = check(&ada.secret, "streams:read").await;
    assert_eq!(reply.header("x-auth-external-id"), ada.id);

    for id in [ada.id.clone(), format!(" {}", ada.id.to_uppercase())] {
        let new = json!({ "name": "Eve", "external_id": id });
        admin
            .post("/admin/v1/accounts", new)
            .await
            .blames("external_id");

        let row = json!([{ "external_id": id, "scopes": ["streams:read"], "key": "sk_live_4eC39HqLyjWDarjt" }]);
        admin
            .post("/admin/v1/keys/import", row)
            .await
            .shows("shape")
            .expect(400);
    }

    let stripes = json!({ "name": "Bob", "external_id": "acct_1032D82eZvKYlo2C" });
    admin.post("/admin/v1/accounts", stripes).await.expect(201);
}

//! Portal sessions. `people::role_matrix` tries every page with one.

use reqwest::Method;

use super::{ACCOUNTS, Customer, acme, admin_key, crawl, local};
use crate::support::*;

async fn link(hub: &TestHub, admin: &Api, customer: &Customer, user: &str) -> String {
    let new = json!({ "user": user, "role": "owner", "name": "<b>Ada</b>", "return_url": "https://acme.example/app" });
    let created = admin
        .post(&format!("{}/portal-sessions", customer.path), new)
        .await;

    local(hub, &created.expect(201))
}

async fn enter(hub: &TestHub, link: &str) -> Browser {
    let browser = hub.browser();
    browser.follow(&browser.get(link).await).await.expect(200);
    browser
}

async fn is_inside(browser: &Browser) -> bool {
    browser.get(KEYS_PAGE).await.status == 200
}

#[tokio::test]
async fn a_link_works_once_within_five_minutes_and_its_session_for_an_hour() {
    let (hub, admin, globex) = acme().await;
    let (first, late) = (
        link(&hub, &admin, &globex, "u1").await,
        link(&hub, &admin, &globex, "u1").await,
    );
    send(hub.api("").request(Method::HEAD, &first))
        .await
        .expect(200);
    hub.clock.advance(299);

    let (one, other) = (hub.browser(), hub.browser());
    let replies = tokio::join!(one.get(&first), other.get(&first));
    assert_eq!(replies.0.status + replies.1.status, 303 + 400);
    let browser = if replies.0.status == 303 { one } else { other };

    hub.clock.advance(2);
    hub.browser()
        .get(&late)
        .await
        .shows("five minutes")
        .expect(400);
    hub.clock.advance(3597);
    assert!(is_inside(&browser).await);
    hub.clock.advance(2);
    browser
        .follow(&browser.get(KEYS_PAGE).await)
        .await
        .shows("Your session has ended");
    assert!(!hub.database.everything().await.contains(&first[20..]));
}

#[tokio::test]
async fn it_shows_its_account_and_no_team_and_signs_out_to_the_operators_site() {
    let (hub, admin, globex) = acme().await;
    let browser = enter(&hub, &link(&hub, &admin, &globex, "u1").await).await;

    let pages = crawl(&browser, &[KEYS_PAGE]).await;
    for (path, page) in &pages {
        assert!(
            !path.contains("/team") && !path.contains("/account"),
            "{path}"
        );
        assert!(page.status < 400 && !page.body.contains("<b>Ada"), "{path}");
    }
    pages[KEYS_PAGE]
        .shows("Globex")
        .shows("href=\"https://acme.example/app\"");

    let stolen = browser.twin();
    let signed_out = browser
        .submit_from(&pages[KEYS_PAGE], "/sign-out", &[])
        .await;
    assert_eq!(signed_out.header("location"), "https://acme.example/app");
    assert!(!is_inside(&stolen).await);
}

#[tokio::test]
async fn what_it_does_is_logged_under_the_operators_id_for_the_person() {
    let (hub, admin, globex) = acme().await;
    let browser = enter(&hub, &link(&hub, &admin, &globex, "u1").await).await;

    let roll = format!("{KEYS_PAGE}/{}/roll", globex.secret.id().await);
    let shown = browser.follow(&browser.submit(&roll, &[]).await).await;

    hub.api(&shown.code_block("secret-key"))
        .whoami()
        .await
        .expect(200);
    let events = admin.get("/admin/v1/events").await.expect(200);
    let rolled = events
        .items()
        .iter()
        .find(|event| event["kind"] == "key-rolled")
        .unwrap();
    assert_eq!(
        rolled["actor"],
        json!({ "kind": "portal", "id": "u1", "name": "<b>Ada</b>", "role": "owner" })
    );
}

#[tokio::test]
async fn disabling_the_account_ends_it_and_its_unused_links_for_good() {
    let (hub, admin, globex) = acme().await;
    let browser = enter(&hub, &link(&hub, &admin, &globex, "u1").await).await;
    let unused = link(&hub, &admin, &globex, "u2").await;

    admin
        .patch(&globex.path, json!({ "disabled": true }))
        .await
        .expect(200);
    let new = json!({ "user": "u1", "role": "viewer" });
    admin
        .post(&format!("{}/portal-sessions", globex.path), new)
        .await
        .refused(409, "conflict");
    admin
        .patch(&globex.path, json!({ "disabled": false }))
        .await
        .expect(200);

    assert!(!is_inside(&browser).await);
    hub.browser().get(&unused).await.expect(400);
}

#[tokio::test]
async fn the_operator_can_end_one_persons_sessions() {
    let (hub, admin, globex) = acme().await;
    let leaver = enter(&hub, &link(&hub, &admin, &globex, "u1").await).await;
    let stayer = enter(&hub, &link(&hub, &admin, &globex, "u2").await).await;

    admin
        .delete(&format!("{}/portal-sessions?user=u1", globex.path))
        .await
        .expect(204);

    assert!(!is_inside(&leaver).await);
    assert!(is_inside(&stayer).await);
}

#[tokio::test]
async fn it_replaces_a_users_session_and_can_neither_consent_nor_accept_an_invitation() {
    let hub = TestHub::start().await;
    let (app, ada, browser) = hub.app_and_user("").await;
    app.tokens(&browser, "account:read").await;
    let admin = admin_key(&hub, "").await;
    let path = format!("{ACCOUNTS}/{}", ada.id);
    let new =
        json!({ "user": "u1", "name": "eve@example.com", "role": "viewer", "language": "ru" });
    let link = admin
        .post(&format!("{path}/portal-sessions"), new)
        .await
        .expect(201);

    let home = browser
        .follow(&browser.get(&local(&hub, &link)).await)
        .await;
    assert_eq!(home.header("content-language"), "ru");
    browser.get(KEYS_PAGE).await.expect(403);

    let authorize = app.authorize_path("account:read", "");
    let allowed = browser
        .submit_from(&home, &authorize, &[("decision", "allow")])
        .await;
    assert!(
        allowed
            .header("location")
            .starts_with("/sign-in?done=portal-limited&next=")
    );

    let invitation = json!({ "email": "eve@example.com", "role": "owner" });
    let invitation = admin
        .post(&format!("{path}/invitations"), invitation)
        .await
        .expect(201);
    browser
        .submit_from(&home, &local(&hub, &invitation), &[])
        .await;
    assert_eq!(
        hub.database
            .count("memberships WHERE user_id LIKE 'portal%'")
            .await,
        0
    );

    let disconnect = format!("/dashboard/settings/connected-apps/{}/disconnect", app.id);
    browser
        .submit_from(&home, &disconnect, &[])
        .await
        .expect(403);
    assert_eq!(hub.database.count("grants").await, 1);
}

#[tokio::test]
async fn a_faulty_field_is_named() {
    let (_hub, admin, globex) = acme().await;

    for (field, value) in [
        ("user", ""),
        ("role", "admin"),
        ("language", "de"),
        ("return_url", "javascript:alert(1)"),
        ("return_url", "/app"),
    ] {
        let mut body = json!({ "user": "u1", "role": "viewer" });
        body[field] = value.into();

        admin
            .post(&format!("{}/portal-sessions", globex.path), body)
            .await
            .blames(field);
    }
}

#[tokio::test]
async fn a_developer_can_only_narrow_the_limits_that_the_operator_set() {
    let (hub, admin, globex) = acme().await;
    let new = json!({ "name": "Trial", "scopes": ["invoices:read"], "expires_at": hub.clock.now().plus(3 * 86_400), "allowed_ips": ["10.0.0.0/8"], "rate_limit": 5 });
    let key = admin
        .post(&format!("{}/keys", globex.path), new)
        .await
        .expect(201);
    let browser = enter(&hub, &link(&hub, &admin, &globex, "u1").await).await;

    browser
        .submit(&format!("{KEYS_PAGE}/{}/roll", key.text("id")), &[])
        .await
        .expect(303);
    let keys = admin
        .get(&format!("{}/keys", globex.path))
        .await
        .expect(200);
    let id = keys.items()[0].text("id");
    let edit = async |expiry, addresses, rate| {
        let fields = [
            ("name", "Trial"),
            ("scope", "invoices:read"),
            ("expires_in", expiry),
            ("allow_ip", addresses),
            ("rate_limit", rate),
        ];
        browser
            .submit(&format!("{KEYS_PAGE}/{id}/edit"), &fields)
            .await
    };

    for (expiry, addresses, rate) in [
        ("never", "10.0.0.0/8", "5"),
        ("604800", "10.0.0.0/8", "5"),
        ("", "", "5"),
        ("", "10.0.0.0/8, 192.0.2.1", "5"),
        ("", "10.0.0.0/8", ""),
        ("", "10.0.0.0/8", "6"),
    ] {
        edit(expiry, addresses, rate)
            .await
            .shows("only narrow")
            .expect(400);
    }
    edit("86400", "10.1.0.0/16", "4").await.expect(303);
    browser
        .security_log()
        .await
        .shows("allowed_ips 10.1.0.0/16");

    admin
        .patch(
            &format!("/admin/v1/keys/{id}"),
            json!({ "allowed_ips": [] }),
        )
        .await
        .expect(200);
    edit("", "192.0.2.1", "4").await.expect(303);
    edit("", "", "4").await.expect(303);
}

#[tokio::test]
async fn the_security_log_names_nobody_else() {
    let hub = TestHub::with("trusted_proxies = \"127.0.0.1\"").await;
    let admin = admin_key(&hub, "").await;
    let ada = hub.account("ada").await;
    let owner = hub.browser().with("x-forwarded-for", "203.0.113.9");
    owner.sign_in(&ada.email, PASSWORD).await.expect(303);
    owner
        .submit(
            "/dashboard/settings/team",
            &[("email", "bob@example.com"), ("role", "viewer")],
        )
        .await
        .expect(303);
    owner
        .submit(
            &format!("{KEYS_PAGE}/new"),
            &[("name", "Backups"), ("scope", "streams:read")],
        )
        .await
        .expect(303);
    owner
        .security_log()
        .await
        .shows("203.0.113.9")
        .shows("bob@example.com");

    let session = admin
        .post(
            &format!("{ACCOUNTS}/{}/portal-sessions", ada.id),
            json!({ "user": "u1", "role": "viewer" }),
        )
        .await;
    let log = enter(&hub, &local(&hub, &session.expect(201)))
        .await
        .security_log()
        .await;

    log.shows("Backups");
    assert!(
        !log.body.contains("@example.com") && !log.body.contains("203.0.113"),
        "{}",
        log.body
    );
}

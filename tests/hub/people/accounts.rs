//! A person in several accounts.

use super::{send_form, switch, teammate};
use crate::support::*;

#[tokio::test]
async fn a_person_switches_only_between_their_own_accounts() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let stranger = hub.account("eve").await;
    let (bob, browser) = teammate(&hub, "bob", &ada, "developer").await;
    browser.get(KEYS_PAGE).await.shows(&ada.secret.id().await);

    switch(&browser, &stranger).await.expect(404);
    switch(&browser, &bob).await.expect(303);

    browser.get(KEYS_PAGE).await.shows(&bob.secret.id().await);
}

#[tokio::test]
async fn a_form_from_before_a_switch_changes_neither_account() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let (bob, browser) = teammate(&hub, "bob", &ada, "developer").await;
    let path = format!("{KEYS_PAGE}/new");
    let old_tab = browser.get(&path).await;

    switch(&browser, &bob).await.expect(303);
    let fields = [("name", "Late"), ("scope", "streams:read")];
    let reply = browser.submit_from(&old_tab, &path, &fields).await;

    reply.shows("another account").expect(403);
    assert_eq!(hub.database.count("api_keys WHERE name = 'Late'").await, 0);
}

#[tokio::test]
async fn a_further_account_has_keys_of_its_own_unless_sign_up_is_closed() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let browser = hub.signed_in(&ada).await;

    let created = send_form(&browser, "/dashboard/accounts", &[("name", "Staging")]).await;

    let key = browser.follow(&created).await.code_block("secret-key");
    let account = hub.api(&key).get("/v2/account").await.expect(200);
    assert_eq!(
        [&account["name"], &account["email"]],
        ["Staging", &ada.email]
    );

    let closed = TestHub::with("signup = 'closed'").await;
    let browser = closed.signed_in(&closed.account("ada").await).await;
    send_form(&browser, "/dashboard/accounts", &[("name", "x")])
        .await
        .expect(403);
}

#[tokio::test]
async fn a_viewer_lands_on_a_page_that_they_may_see() {
    let hub = TestHub::start().await;
    let (_, browser) = teammate(&hub, "bob", &hub.account("ada").await, "viewer").await;

    let home = browser.follow(&browser.get("/").await).await;

    assert_eq!(home.status, 200);
    assert!(!home.body.contains(KEYS_PAGE));
}

#[tokio::test]
async fn consent_is_for_the_chosen_account_and_a_viewer_gives_only_reading() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let app = hub.app(&ada, "").await;
    let (bob, browser) = teammate(&hub, "bob", &ada, "viewer").await;
    let allow = async |scope: &str, account: &Account| {
        let fields = [("decision", "allow"), ("account", &account.id)];
        browser
            .submit(&app.authorize_path(scope, ""), &fields)
            .await
    };

    browser
        .get(&app.authorize_path("streams:read", ""))
        .await
        .shows(&format!("value=\"{}\"", ada.id))
        .shows(&format!("value=\"{}\"", bob.id));
    allow("streams:write", &ada)
        .await
        .shows("only read")
        .expect(403);
    allow("streams:read", &hub.account("eve").await)
        .await
        .expect(403);
    allow("streams:read", &ada).await.expect(303);
    allow("streams:write", &bob).await.expect(303);

    for (account, scope) in [(&ada, "streams:read"), (&bob, "streams:write")] {
        let codes = format!(
            "authorization_codes WHERE account_id = '{}' AND scopes = '{scope}'",
            account.id
        );
        assert_eq!(hub.database.count(&codes).await, 1);
    }
    assert_eq!(hub.database.count("authorization_codes").await, 2);
}

#[tokio::test]
async fn a_device_is_connected_to_the_chosen_account() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let app = hub.app(&ada, "--allow-grant device_code").await;
    let (bob, browser) = teammate(&hub, "bob", &ada, "viewer").await;
    let asked = app
        .call("device_authorization", &[("scope", "reports:write")])
        .await
        .expect(200);
    let page = format!("/device?user_code={}", asked.text("user_code"));

    for (account, status) in [(&ada, 403), (&bob, 303)] {
        let fields = [("decision", "allow"), ("account", &account.id)];
        browser.submit(&page, &fields).await.expect(status);
    }

    let allowed = format!("device_codes WHERE account_id = '{}'", bob.id);
    assert_eq!(hub.database.count(&allowed).await, 1);
}

#[tokio::test]
async fn a_viewer_disconnects_only_what_they_connected() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let app = hub.app(&ada, "").await;
    let (_, browser) = teammate(&hub, "bob", &ada, "viewer").await;
    let owners = hub.bearer(&app.tokens(&hub.signed_in(&ada).await, "streams:read").await);
    let viewers = hub.bearer(&app.tokens(&browser, "streams:read").await);
    let path = format!("/dashboard/settings/connected-apps/{}/disconnect", app.id);

    browser.press(&path, &[]).await.expect(303);

    viewers.whoami().await.expect(401);
    owners.whoami().await.expect(200);
    browser.press(&path, &[]).await.expect(403);
}

//! Every form, sent twice, has one effect and leads where one click would have led.

use crate::account_safety::second_factor::{totp, turn_on};
use crate::support::*;

const SETTINGS: &str = "/dashboard/settings";

/// When the second click comes.
#[derive(Clone, Copy)]
enum Second {
    DuringTheFirst,
    /// The browser has asked for the page that the first led to, and never shows it.
    AfterTheFirst,
}

const TIMINGS: [Second; 2] = [Second::DuringTheFirst, Second::AfterTheFirst];

/// Sends a form from `page` twice. The browser drops the first reply, cookies and all. Returns the
/// page that the second leads to.
async fn twice_from(
    browser: &Browser,
    second: Second,
    page: &Reply,
    action: &str,
    fields: &[(&str, &str)],
) -> Reply {
    let twin = browser.twin();
    let first = twin.submit_from(page, action, fields);
    let again = browser.submit_from(page, action, fields);

    let (first, again) = match second {
        Second::DuringTheFirst => tokio::join!(first, again),
        Second::AfterTheFirst => {
            let first = first.await;
            twin.follow(&first).await;
            (first, again.await)
        }
    };

    // A roll that has been seen says that it was not done again.
    if matches!(second, Second::DuringTheFirst) || !action.ends_with("/roll") {
        assert_eq!(
            again.header("location"),
            first.header("location"),
            "{action}"
        );
    }
    browser.follow(&again).await
}

async fn twice(browser: &Browser, second: Second, path: &str, fields: &[(&str, &str)]) -> Reply {
    twice_from(browser, second, &browser.get(path).await, path, fields).await
}

async fn logged(hub: &TestHub, kind: &str) -> i64 {
    hub.database
        .count(&format!("security_events WHERE kind = '{kind}'"))
        .await
}

#[tokio::test]
async fn signing_up_shows_the_key() {
    for second in TIMINGS {
        let hub = TestHub::start().await;
        let fields = [("email", "ada@example.com"), ("password", PASSWORD)];

        let page = twice(&hub.browser(), second, "/sign-up", &fields).await;

        hub.api(&page.code_block("secret-key"))
            .whoami()
            .await
            .expect(200);
        assert_eq!(hub.database.count("sessions").await, 1);
    }
}

#[tokio::test]
async fn signing_in_with_a_code_and_out() {
    for second in TIMINGS {
        let hub = TestHub::start().await;
        let ada = hub.account("ada").await;
        let (secret, _) = turn_on(&hub, &hub.signed_in(&ada).await).await;
        hub.clock.advance(30);
        let browser = hub.browser();

        twice(
            &browser,
            second,
            "/sign-in",
            &[("email", &ada.email), ("password", PASSWORD)],
        )
        .await;
        twice(
            &browser,
            second,
            "/sign-in/code",
            &[("code", &totp(&hub, &secret))],
        )
        .await;
        assert!(browser.is_signed_in().await);
        assert_eq!(logged(&hub, "signed-in").await, 2);
        assert_eq!(logged(&hub, "code-refused").await, 0);

        let page = browser.get(KEYS_PAGE).await;
        twice_from(&browser, second, &page, "/sign-out", &[])
            .await
            .expect(200);
        assert!(!browser.is_signed_in().await);
    }
}

#[tokio::test]
async fn creating_rolling_and_revoking_keys() {
    for second in TIMINGS {
        let hub = TestHub::start().await;
        let ada = hub.account("ada").await;
        let browser = hub.signed_in(&ada).await;

        let fields = [("name", "Reader"), ("scope", "streams:read")];
        let page = twice(&browser, second, &format!("{KEYS_PAGE}/new"), &fields).await;
        let id = hub.api(&page.code_block("restricted-key")).id().await;
        twice(&browser, second, &format!("{KEYS_PAGE}/{id}/revoke"), &[]).await;

        let roll = format!("{KEYS_PAGE}/{}/roll", ada.secret.id().await);
        let page = twice(&browser, second, &roll, &[]).await;
        hub.api(&page.code_block("secret-key"))
            .whoami()
            .await
            .expect(200);

        let origins = [("allow_origin", "https://shop.example")];
        twice_from(
            &browser,
            second,
            &page,
            &format!("{KEYS_PAGE}/origins"),
            &origins,
        )
        .await;

        for kind in ["key-created", "key-revoked", "key-rolled", "key-restricted"] {
            assert_eq!(logged(&hub, kind).await, 1, "{kind}");
        }
    }
}

#[tokio::test]
async fn registering_changing_rolling_and_deleting_an_app() {
    for second in TIMINGS {
        let hub = TestHub::start().await;
        let browser = hub.signed_in(&hub.account("ada").await).await;
        let fields = [("name", "Helper"), ("allow_grant", "client_credentials")];

        let page = twice(
            &browser,
            second,
            &format!("{SETTINGS}/oauth-apps/new"),
            &fields,
        )
        .await;
        let id = page.code_block("client-id");
        let path = format!("{SETTINGS}/oauth-apps/{id}");
        App::new(&hub, &id, &page.code_block("client-secret"))
            .own_token("streams:read")
            .await
            .expect(200);
        twice(&browser, second, &path, &fields).await;

        let roll = format!("{path}/roll");
        let version = browser
            .get(&roll)
            .await
            .between("name=\"version\" value=\"", "\"");
        let page = twice(&browser, second, &roll, &[("version", &version)]).await;
        App::new(&hub, &id, &page.code_block("client-secret"))
            .own_token("streams:read")
            .await
            .expect(200);

        twice(&browser, second, &format!("{path}/delete"), &[])
            .await
            .expect(200);

        for kind in [
            "app-created",
            "app-updated",
            "app-secret-rolled",
            "app-deleted",
        ] {
            assert_eq!(logged(&hub, kind).await, 1, "{kind}");
        }
    }
}

#[tokio::test]
async fn changing_the_password_the_second_factor_and_the_account() {
    for second in TIMINGS {
        let hub = TestHub::start().await;
        let browser = hub.signed_in(&hub.account("ada").await).await;
        let account = format!("{SETTINGS}/account");
        let proof = ("current_password", "a new password");

        let page = twice(&browser, second, &account, &[("name", "Ada")]).await;
        let fields = [("current_password", PASSWORD), ("new_password", proof.1)];
        twice_from(
            &browser,
            second,
            &page,
            &format!("{account}/password"),
            &fields,
        )
        .await
        .expect(200);

        let path = format!("{account}/two-factor");
        let page = browser.get(&path).await;
        let offer = page.between("name=\"offer\" value=\"", "\"");
        let code = totp(&hub, &page.code_block("totp-secret"));
        let page = twice_from(
            &browser,
            second,
            &page,
            &path,
            &[proof, ("offer", &offer), ("code", &code)],
        )
        .await;

        let recovery = page.code_block("recovery-codes");
        let fields = [proof, ("code", recovery.lines().next().unwrap())];
        twice(&browser, second, &format!("{path}/off"), &fields)
            .await
            .expect(200);
        for kind in ["password-changed", "totp-enabled", "totp-disabled"] {
            assert_eq!(logged(&hub, kind).await, 1, "{kind}");
        }

        twice(&browser, second, &format!("{account}/delete"), &[proof])
            .await
            .shows("deleted");
    }
}

#[tokio::test]
async fn allowing_a_device_disconnecting_it_and_managing_a_webhook() {
    for second in TIMINGS {
        let hub = TestHub::with("webhooks_allow_private = true").await;
        let (app, user, browser) = hub.app_and_user("--allow-grant device_code").await;
        let codes = app
            .call("device_authorization", &[("scope", "streams:read")])
            .await
            .expect(200);

        let path = format!("/device?user_code={}", codes.text("user_code"));
        twice(&browser, second, &path, &[("decision", "allow")])
            .await
            .expect(200);
        let page = browser.get(KEYS_PAGE).await;
        let disconnect = format!("{SETTINGS}/connected-apps/{}/disconnect", app.id);
        twice_from(&browser, second, &page, &disconnect, &[])
            .await
            .expect(200);
        assert_eq!(logged(&hub, "consent-given").await, 1);

        let webhook =
            json!({ "url": format!("http://{}", closed_port()), "events": ["stream.created"] });
        let webhook = user.secret.post("/v2/webhooks", webhook).await.expect(201);
        let path = format!("/dashboard/webhooks/{}", webhook.text("id"));
        twice(&browser, second, &path, &[("status", "disabled")])
            .await
            .expect(200);
        twice(&browser, second, &format!("{path}/delete"), &[])
            .await
            .expect(200);
    }
}

#[tokio::test]
async fn consent_is_logged_once_and_each_click_gets_a_code_that_works() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;
    let path = app.authorize_path("streams:read", "");
    let page = browser.get(&path).await;
    let click = || browser.submit_from(&page, &path, &[("decision", "allow")]);

    let (first, second) = tokio::join!(click(), click());

    assert_eq!(logged(&hub, "consent-given").await, 1);
    for redirect in [first, second] {
        app.exchange(&query_of(&redirect)["code"], "")
            .await
            .expect(200);
    }
}

#[tokio::test]
async fn only_the_same_browser_gets_a_reply_again_and_only_for_a_minute() {
    let hub = TestHub::start().await;
    let browser = hub.browser();
    let page = browser.get("/sign-up").await;
    let fields = [("email", "ada@example.com"), ("password", PASSWORD)];
    browser
        .submit_from(&page, "/sign-up", &fields)
        .await
        .expect(303);

    let thief = hub.browser();
    thief.get("/sign-in").await;
    thief
        .submit_from(&page, "/sign-up", &fields)
        .await
        .expect(403);

    let stored = hub.database.everything().await;
    assert!(!stored.contains(&browser.cookie("eh_session")));

    hub.clock.advance(60);
    browser
        .submit_from(&page, "/sign-up", &fields)
        .await
        .expect(409);
}

#[tokio::test]
async fn filling_in_a_form_again_is_no_repeat() {
    let hub = TestHub::start().await;
    let browser = hub.signed_in(&hub.account("ada").await).await;

    for _ in 0..2 {
        let fields = [("name", "Reader"), ("scope", "streams:read")];
        browser
            .submit(&format!("{KEYS_PAGE}/new"), &fields)
            .await
            .expect(303);
    }

    assert_eq!(logged(&hub, "key-created").await, 2);
}

#[tokio::test]
async fn signing_in_again_after_signing_out_is_no_repeat() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let browser = hub.browser();

    for _ in 0..3 {
        browser.sign_in(&ada.email, PASSWORD).await.expect(303);
        assert!(browser.is_signed_in().await);
        browser.press("/sign-out", &[]).await.expect(303);
    }
}

#[tokio::test]
async fn a_stranger_can_make_the_hub_remember_only_a_few_small_forms() {
    let hub = TestHub::start().await;
    let browser = hub.browser();
    let page = browser.get("/sign-up").await;

    let padded = format!("/sign-out?next=/{}", "!".repeat(20_000));
    browser.submit_from(&page, &padded, &[]).await.expect(303);
    assert_eq!(hub.database.count("form_submissions").await, 0);

    for n in 0..310 {
        let path = format!("/sign-out?next=/{n}");
        browser.submit_from(&page, &path, &[]).await.expect(303);
    }
    assert_eq!(hub.database.count("form_submissions").await, 299);
}

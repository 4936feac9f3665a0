//! The security log says who acted.

use crate::support::*;

const PRO_PLAN: &str = "[plans.pro]\nmonthly_fee = 900\n";

/// The newest entry with this title, as far as its time.
async fn entry(browser: &Browser, title: &str) -> String {
    browser.security_log().await.between(title, "<time")
}

#[track_caller]
fn assert_mentions(entry: &str, expected: &[&str]) {
    for text in expected {
        assert!(entry.contains(text), "{text} is not in {entry}");
    }
}

#[tokio::test]
async fn a_members_change_names_the_user_their_role_and_their_address() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let browser = hub.signed_in(&ada).await;

    let roll = format!("{KEYS_PAGE}/{}/roll", ada.secret.id().await);
    browser.submit(&roll, &[]).await.expect(303);

    assert_mentions(
        &entry(&browser, "Key rolled").await,
        &[&ada.email, "Owner", "127.0.0.1"],
    );
}

#[tokio::test]
async fn signing_up_and_in_name_the_user() {
    let hub = TestHub::start().await;
    let browser = hub.browser();

    let fields = [("email", "ada@example.com"), ("password", PASSWORD)];
    browser.submit("/sign-up", &fields).await.expect(303);

    for title in ["Account created", "Signed in"] {
        assert_mentions(&entry(&browser, title).await, &["ada@example.com"]);
    }
}

#[tokio::test]
async fn a_change_of_plan_is_logged_once_as_the_operators() {
    let hub = TestHub::with(PRO_PLAN).await;
    let browser = hub.signed_in(&hub.account("ada").await).await;

    for _ in 0..2 {
        hub.cli("account set-plan --account ada@example.com --plan pro")
            .await;
    }

    assert_mentions(
        &entry(&browser, "Plan changed").await,
        &["free → pro", "The operator", "Command line"],
    );
    assert_eq!(
        hub.database
            .count("security_events WHERE kind = 'plan-changed'")
            .await,
        1
    );
}

#[tokio::test]
async fn an_app_that_gives_up_its_grant_is_named() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;
    let tokens = app.tokens(&browser, "streams:read").await;

    let revoked = app
        .call("revoke", &[("token", tokens.text("refresh_token"))])
        .await;

    assert_eq!(revoked.status, 200);
    let by_app = format!(
        "security_events WHERE actor_kind = 'credential' AND actor_id = '{}'",
        app.id
    );
    assert_eq!(hub.database.count(&by_app).await, 1);
    assert_mentions(
        &entry(&browser, "gave up its access").await,
        &["App or key ·"],
    );
}

#[tokio::test]
async fn a_grant_ended_for_a_reused_code_was_ended_by_the_hub() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("").await;
    let code = app.code(&browser, "streams:read", CHALLENGE).await;
    app.exchange(&code, VERIFIER).await.expect(200);

    app.exchange(&code, VERIFIER)
        .await
        .oauth_error("invalid_grant");

    assert_mentions(
        &entry(&browser, "code reused").await,
        &["The hub itself", "127.0.0.1"],
    );
}

//! What an operator gets for the settings that they leave out.

use crate::support::*;

#[tokio::test]
async fn sign_up_is_open_only_on_loopback_unless_the_operator_says() {
    for (settings, is_open) in [
        ("", true),
        ("auth_url = 'http://localhost:8080'", true),
        ("auth_url = 'http://auth.example.com'", false),
        ("auth_url = 'http://0.0.0.0:8080'", false),
        (
            "auth_url = 'http://auth.example.com'\nsignup = 'open'",
            true,
        ),
    ] {
        let hub = TestHub::with(settings).await;
        let browser = hub.browser();

        let fields = [("email", "eve@example.com"), ("password", PASSWORD)];
        browser
            .submit_from(&browser.get("/sign-in").await, "/sign-up", &fields)
            .await;

        assert_eq!(
            hub.database.count("accounts").await,
            i64::from(is_open),
            "{settings}"
        );
    }
}

#[tokio::test]
async fn the_api_is_at_the_auth_url() {
    let hub = TestHub::with("auth_url = 'https://hub.example.com'").await;

    let metadata = hub
        .get("/.well-known/oauth-protected-resource")
        .await
        .expect(200);

    assert_eq!(metadata["resource"], "https://hub.example.com");
}

#[tokio::test]
async fn no_other_plan_stands_in_for_one_that_a_node_lacks() {
    let lacking = TestHub::start().await;
    let ada = lacking.account("ada").await;
    let updated = lacking.second_node("[plans.pro]").await;
    updated
        .cli(&format!("account set-plan --account {} --plan pro", ada.id))
        .await;

    updated.api(&ada.secret.token).whoami().await.expect(200);
    ada.secret
        .whoami()
        .await
        .shows("plan")
        .refused(503, "unavailable");

    std::fs::write(lacking.database.settings_file(), "[plans.business]").unwrap();
    let error = lacking.cli_error("serve --listen 127.0.0.1:0").await;
    assert!(error.contains("do not have: pro."), "{error}");

    lacking
        .cli(&format!(
            "account set-plan --account {} --plan free",
            ada.id
        ))
        .await;
    ada.secret.whoami().await.expect(200);
}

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

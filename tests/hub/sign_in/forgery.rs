//! Forms and links that someone else has made.

use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::support::*;

#[tokio::test]
async fn a_forged_form_does_nothing() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let roll = format!("{KEYS_PAGE}/{}/roll", ada.secret.id().await);
    let browser = hub.signed_in(&ada).await;

    let with_no_token = browser.post(&roll, &[]).await;
    with_no_token.expect(403);

    let eve = hub.signed_in(&hub.account("eve").await).await;
    let eves_page = eve.get(KEYS_PAGE).await;
    let with_eves_token = browser.submit_from(&eves_page, &roll, &[]).await;
    with_eves_token.expect(403);

    let sign_in_page = browser.get("/sign-in").await;
    let anonymous = browser.submit_from(&sign_in_page, &roll, &[]).await;
    assert!(anonymous.header("location").starts_with("/sign-in"));

    for (name, value) in [
        ("origin", "https://evil.example"),
        ("origin", "null"),
        ("sec-fetch-site", "same-site"),
    ] {
        let from_elsewhere = hub.signed_in(&ada).await.with(name, value);
        from_elsewhere.submit(&roll, &[]).await.expect(403);
    }
    ada.secret.whoami().await.expect(200);

    let genuine = browser.with("origin", &hub.url);
    genuine.submit(&roll, &[]).await.expect(303);
    ada.secret.whoami().await.expect(401);
}

#[tokio::test]
async fn a_forged_sign_in_is_refused() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;

    let fields = [("email", ada.email.as_str()), ("password", PASSWORD)];
    let with_no_token = hub.browser().post("/sign-in", &fields).await;

    with_no_token.expect(403);
}

#[tokio::test]
async fn signing_in_never_leads_off_the_site() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let browser = hub.browser();
    let fields = [("email", ada.email.as_str()), ("password", PASSWORD)];

    for (next, expected) in [
        (
            "/dashboard/usage%3Fa%3Dhttps://b",
            "/dashboard/usage?a=https://b",
        ),
        ("https://evil.example", "/dashboard"),
        ("//evil.example", "/dashboard"),
        ("/%5Cevil.example", "/dashboard"),
        ("/%09/evil.example", "/dashboard"),
        ("/.//evil.example", "/dashboard"),
        ("/%0d%0aSet-Cookie:a=b", "/dashboard"),
    ] {
        let sign_in = format!("/sign-in?next={next}");
        let signed_in = browser.submit(&sign_in, &fields).await;
        assert_eq!(signed_in.header("location"), expected);

        let switched = browser.get(&format!("/language?to=en&next={next}")).await;
        assert_eq!(switched.header("location"), expected);
    }
}

#[tokio::test]
async fn a_form_held_back_until_its_session_has_ended_does_nothing() {
    let hub = TestHub::start().await;
    let thief = hub.signed_in(&hub.account("ada").await).await;
    let new_key = format!("{KEYS_PAGE}/new");
    let fields = [("name", "x"), ("scope", "streams:read")];

    let (mut socket, body) = thief.begin_submit(&hub, &new_key, &fields).await;
    hub.cli("account reset-password --account ada@example.com --password-stdin")
        .await;
    socket.write_all(body.as_bytes()).await.unwrap();

    let mut status = [0; 12];
    socket.read_exact(&mut status).await.unwrap();
    assert_eq!(&status, b"HTTP/1.1 403");
    assert_eq!(hub.database.count("api_keys").await, 2);
}

#[tokio::test]
async fn behind_a_proxy_that_changes_the_host_the_refusal_names_the_setting() {
    let hub = TestHub::start().await;
    let browser = hub.browser().with("origin", "https://hub.example.com");

    browser
        .sign_in("ada@example.com", PASSWORD)
        .await
        .shows("AUTH_URL")
        .expect(403);
}

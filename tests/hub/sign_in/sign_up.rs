//! Who can get an account, and with what.

use crate::support::*;

async fn sign_up(hub: &TestHub, email: &str, password: &str) -> Reply {
    let fields = [("email", email), ("password", password)];
    hub.browser().submit("/sign-up", &fields).await
}

#[tokio::test]
async fn an_address_is_one_person_however_it_is_typed() {
    let hub = TestHub::start().await;
    sign_up(&hub, "Ivan@Example.com ", PASSWORD)
        .await
        .expect(303);

    let signed_in = hub.browser().sign_in("ivan@example.com", PASSWORD).await;
    signed_in.expect(303);

    let second = sign_up(&hub, "IVAN@example.com", PASSWORD).await;
    second.expect(409);
    assert_eq!(hub.database.count("users").await, 1);
    assert_eq!(hub.database.count("accounts").await, 1);
}

#[tokio::test]
async fn a_bad_address_or_a_short_password_creates_nothing() {
    let hub = TestHub::start().await;

    sign_up(&hub, "nobody", PASSWORD).await.expect(400);
    sign_up(&hub, "a@example.com", "short").await.expect(400);

    assert_eq!(hub.database.count("users").await, 0);
    assert_eq!(hub.database.count("accounts").await, 0);
}

#[tokio::test]
async fn a_password_is_stored_as_an_argon2id_hash() {
    let hub = TestHub::start().await;

    sign_up(&hub, "ivan@example.com", PASSWORD)
        .await
        .expect(303);

    let hashed = "users WHERE password_hash LIKE '$argon2id$%'";
    assert_eq!(hub.database.count(hashed).await, 1);
}

#[tokio::test]
async fn closed_sign_up_refuses_even_a_well_made_form() {
    let hub = TestHub::with("signup = \"closed\"").await;
    let browser = hub.browser();
    let page = browser.get("/sign-in").await;
    assert!(!page.body.contains("/sign-up"));

    let fields = [("email", "a@example.com"), ("password", PASSWORD)];
    let reply = browser.submit_from(&page, "/sign-up", &fields).await;

    reply.expect(403);
    assert_eq!(hub.database.count("accounts").await, 0);
}

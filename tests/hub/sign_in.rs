//! Signing up and signing in, and the sessions that follow.

use futures_util::future::join_all;
use futures_util::stream::{FuturesUnordered, StreamExt};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::support::*;

const CHANGE_PASSWORD: &str = "/dashboard/settings/account/password";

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

/// Another browser with the same cookies, as a thief would have.
fn copy_of(hub: &TestHub, browser: &Browser) -> Browser {
    let copy = hub.browser();
    let cookies = browser.cookies.lock().unwrap();
    copy.cookies.lock().unwrap().clone_from(&cookies);
    copy
}

#[tokio::test]
async fn cookies_are_locked_down_and_secure_on_https() {
    for (settings, https) in [
        ("", false),
        ("auth_url = \"https://auth.example.com\"", true),
    ] {
        let hub = TestHub::with(settings).await;
        let ada = hub.account("ada").await;

        let reply = hub.browser().sign_in(&ada.email, PASSWORD).await;

        let cookies = reply.headers.get_all("set-cookie");
        assert_eq!(cookies.iter().count(), 2);
        for cookie in cookies {
            let cookie = cookie.to_str().unwrap();
            assert!(cookie.contains("HttpOnly"), "{cookie}");
            assert!(cookie.contains("SameSite=Lax"), "{cookie}");
            assert_eq!(cookie.contains("Secure"), https, "{cookie}");
            assert_eq!(cookie.starts_with("__Host-"), https, "{cookie}");
        }
    }
}

#[tokio::test]
async fn signing_in_again_ends_the_browsers_earlier_session() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let browser = hub.signed_in(&ada).await;
    let thief = copy_of(&hub, &browser);
    assert!(thief.is_signed_in().await);

    browser.sign_in(&ada.email, PASSWORD).await.expect(303);

    assert!(!thief.is_signed_in().await);
}

#[tokio::test]
async fn a_password_change_ends_every_other_session() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let browser = hub.signed_in(&ada).await;
    let thief = copy_of(&hub, &browser);
    let laptop = hub.signed_in(&ada).await;
    let new = "a new password";
    let change_from = async |current: &str| {
        let fields = [("current_password", current), ("new_password", new)];
        browser.press(CHANGE_PASSWORD, &fields).await
    };

    change_from("a wrong one").await.expect(400);
    assert!(laptop.is_signed_in().await);

    change_from(PASSWORD).await.expect(303);
    assert!(browser.is_signed_in().await);
    assert!(!thief.is_signed_in().await);
    assert!(!laptop.is_signed_in().await);

    laptop.sign_in(&ada.email, PASSWORD).await.expect(400);
    laptop.sign_in(&ada.email, new).await.expect(303);
}

#[tokio::test]
async fn signing_out_ends_the_session_for_any_copy_of_its_cookie() {
    let hub = TestHub::start().await;
    let browser = hub.signed_in(&hub.account("ada").await).await;
    let thief = copy_of(&hub, &browser);

    browser.press("/sign-out", &[]).await.expect(303);

    assert!(!thief.is_signed_in().await);
}

#[tokio::test]
async fn a_session_ends_after_two_weeks() {
    let hub = TestHub::start().await;
    let browser = hub.signed_in(&hub.account("ada").await).await;

    hub.clock.advance(14 * 86_400);

    assert!(!browser.is_signed_in().await);
}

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
async fn an_unknown_address_is_answered_and_throttled_like_a_wrong_password() {
    let hub = TestHub::start().await;
    hub.account("ada").await;
    let browser = hub.browser();

    for attempt in 1..=11 {
        let known = browser.sign_in("ada@example.com", "a guess").await;
        let unknown = browser.sign_in("bob@example.com", "a guess").await;

        assert_eq!(known.status, if attempt <= 10 { 400 } else { 429 });
        assert_eq!(unknown.status, known.status);
        assert_eq!(unknown.body, known.body.replace("ada@", "bob@"));
    }
}

#[tokio::test]
async fn guessing_is_throttled_but_cannot_lock_the_owner_out() {
    let hub = TestHub::with("trusted_proxies = \"127.0.0.1\"").await;
    let ada = hub.account("ada").await;
    let try_from = async |address: &str, password: &str| {
        let browser = hub.browser().with("x-forwarded-for", address);
        browser.sign_in(&ada.email, password).await
    };
    let owner = hub.browser().with("x-forwarded-for", "203.0.113.1");
    owner.sign_in(&ada.email, PASSWORD).await.expect(303);

    // One address gets ten guesses, however many it sends at once.
    let replies = join_all((0..30).map(|_| try_from("203.0.113.1", "a guess"))).await;
    let judged = replies.iter().filter(|reply| reply.status == 400);
    assert_eq!(judged.count(), 10);
    let throttled = try_from("203.0.113.1", PASSWORD).await;
    throttled.expect(429);
    assert_eq!(throttled.header("retry-after"), "900");

    // A browser that has signed in before is spared, even at that address.
    owner.sign_in(&ada.email, PASSWORD).await.expect(303);

    // After guesses from many addresses, a new address gets fewer tries, but still some.
    for host in 0..40 {
        let address = format!("198.51.100.{host}");
        try_from(&address, "a guess").await.expect(400);
    }
    for status in [400, 400, 429] {
        try_from("192.0.2.1", "a guess").await.expect(status);
    }
    try_from("192.0.2.2", PASSWORD).await.expect(303);

    hub.clock.advance(900);
    try_from("203.0.113.1", PASSWORD).await.expect(303);
}

#[tokio::test]
async fn one_accounts_burst_of_hashing_does_not_queue_ahead_of_others() {
    let hub = TestHub::start().await;
    let eve = hub.signed_in(&hub.account("eve").await).await;
    let ada = hub.account("ada").await;
    let page = eve.get(KEYS_PAGE).await;
    let fields = [("new_password", PASSWORD)];

    let mut burst: FuturesUnordered<_> = (0..300)
        .map(|_| eve.submit_from(&page, CHANGE_PASSWORD, &fields))
        .collect();
    burst.next().await;
    let served_before_ada = burst.take_until(hub.signed_in(&ada)).count().await;

    assert!(served_before_ada < 150);
}

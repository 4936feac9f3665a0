use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::support::*;

#[tokio::test]
async fn an_address_is_one_person_however_it_is_typed() {
    let hub = TestHub::start().await;
    hub.browser()
        .submit(
            "/sign-up",
            &[("email", "Ivan@Example.com "), ("password", PASSWORD)],
        )
        .await
        .expect(303);
    hub.browser()
        .sign_in("ivan@example.com", PASSWORD)
        .await
        .expect(303);
    hub.browser()
        .submit(
            "/sign-up",
            &[("email", "IVAN@example.com"), ("password", PASSWORD)],
        )
        .await
        .expect(409);
    hub.browser()
        .submit("/sign-up", &[("email", "nobody"), ("password", PASSWORD)])
        .await
        .expect(400);
    hub.browser()
        .submit(
            "/sign-up",
            &[("email", "a@example.com"), ("password", "short")],
        )
        .await
        .expect(400);
    assert_eq!(
        hub.database
            .count("users WHERE password_hash LIKE '$argon2id$%'")
            .await,
        1
    );
    assert_eq!(hub.database.count("accounts").await, 1);
}

#[tokio::test]
async fn closed_sign_up_refuses_even_a_well_made_form() {
    let hub = TestHub::with("signup = \"closed\"").await;
    let browser = hub.browser();
    let page = browser.get("/sign-in").await;
    assert!(!page.body.contains("/sign-up"));
    browser
        .submit_from(
            &page,
            "/sign-up",
            &[("email", "a@example.com"), ("password", PASSWORD)],
        )
        .await
        .expect(403);
    assert_eq!(hub.database.count("accounts").await, 0);
}

#[tokio::test]
async fn cookies_are_locked_down_and_secure_on_https() {
    for (settings, https) in [
        ("", false),
        ("auth_url = \"https://auth.example.com\"", true),
    ] {
        let hub = TestHub::with(settings).await;
        let reply = hub
            .browser()
            .sign_in(&hub.account("ada").await.email, PASSWORD)
            .await;
        let cookies: Vec<&str> = reply
            .headers
            .get_all("set-cookie")
            .iter()
            .map(|line| line.to_str().unwrap())
            .collect();
        assert_eq!(cookies.len(), 2);
        for cookie in cookies {
            assert!(
                cookie.contains("HttpOnly") && cookie.contains("SameSite=Lax"),
                "{cookie}"
            );
            assert_eq!(
                (cookie.contains("Secure"), cookie.starts_with("__Host-")),
                (https, https),
                "{cookie}"
            );
        }
    }
}

#[tokio::test]
async fn sessions_end_at_sign_out_a_new_sign_in_a_password_change_and_in_time() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let copy_of = |browser: &Browser| {
        let copy = hub.browser();
        copy.cookies
            .lock()
            .unwrap()
            .clone_from(&browser.cookies.lock().unwrap());
        copy
    };
    let browser = hub.signed_in(&ada).await;
    let thief = copy_of(&browser);
    assert!(thief.is_signed_in().await);
    browser.sign_in(&ada.email, PASSWORD).await.expect(303);
    assert!(!thief.is_signed_in().await);

    let (thief, laptop) = (copy_of(&browser), hub.signed_in(&ada).await);
    let change = "/dashboard/settings/account/password";
    browser
        .press(
            change,
            &[
                ("current_password", "a wrong one"),
                ("new_password", "a new password"),
            ],
        )
        .await
        .expect(400);
    assert!(laptop.is_signed_in().await);
    browser
        .press(
            change,
            &[
                ("current_password", PASSWORD),
                ("new_password", "a new password"),
            ],
        )
        .await
        .expect(303);
    assert_eq!(
        [
            browser.is_signed_in().await,
            thief.is_signed_in().await,
            laptop.is_signed_in().await
        ],
        [true, false, false]
    );
    laptop.sign_in(&ada.email, PASSWORD).await.expect(400);
    laptop
        .sign_in(&ada.email, "a new password")
        .await
        .expect(303);

    let thief = copy_of(&browser);
    browser.press("/sign-out", &[]).await.expect(303);
    assert!(!thief.is_signed_in().await);
    hub.clock.advance(14 * 86_400);
    assert!(!laptop.is_signed_in().await);
}

#[tokio::test]
async fn a_forged_form_does_nothing() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let roll = format!("{KEYS_PAGE}/{}/roll", ada.secret.id().await);
    let browser = hub.signed_in(&ada).await;
    browser.post(&roll, &[]).await.expect(403);
    let attackers_page = hub
        .signed_in(&hub.account("eve").await)
        .await
        .get(KEYS_PAGE)
        .await;
    browser
        .submit_from(&attackers_page, &roll, &[])
        .await
        .expect(403);
    let anonymous = browser
        .submit_from(&browser.get("/sign-in").await, &roll, &[])
        .await;
    assert!(anonymous.header("location").starts_with("/sign-in"));
    for (name, value) in [
        ("origin", "https://evil.example"),
        ("origin", "null"),
        ("sec-fetch-site", "same-site"),
    ] {
        hub.signed_in(&ada)
            .await
            .with(name, value)
            .submit(&roll, &[])
            .await
            .expect(403);
    }
    hub.browser()
        .post("/sign-in", &[("email", &ada.email), ("password", PASSWORD)])
        .await
        .expect(403);
    ada.secret.whoami().await.expect(200);
    browser
        .with("origin", &hub.url)
        .submit(&roll, &[])
        .await
        .expect(303);
    ada.secret.whoami().await.expect(401);
}

#[tokio::test]
async fn an_unknown_address_is_answered_and_throttled_like_a_wrong_password() {
    let hub = TestHub::start().await;
    hub.account("ada").await;
    let browser = hub.browser();
    for attempt in 1..=11 {
        let (known, unknown) = (
            browser.sign_in("ada@example.com", "a guess").await,
            browser.sign_in("bob@example.com", "a guess").await,
        );
        assert_eq!(known.status, if attempt <= 10 { 400 } else { 429 });
        assert_eq!(
            (known.status, known.body.replace("ada@", "bob@")),
            (unknown.status, unknown.body)
        );
    }
}

#[tokio::test]
async fn guessing_is_throttled_but_cannot_lock_the_owner_out() {
    let hub = TestHub::with("trusted_proxies = \"127.0.0.1\"").await;
    let ada = hub.account("ada").await;
    let from = |address: &str| hub.browser().with("x-forwarded-for", address);
    let owner = from("203.0.113.1");
    owner.sign_in(&ada.email, PASSWORD).await.expect(303);

    let guesses = (0..30).map(async |_| {
        from("203.0.113.1")
            .sign_in(&ada.email, "a guess")
            .await
            .status
    });
    assert_eq!(
        futures_util::future::join_all(guesses)
            .await
            .iter()
            .filter(|status| **status == 400)
            .count(),
        10
    );
    let throttled = from("203.0.113.1").sign_in(&ada.email, PASSWORD).await;
    assert_eq!(
        (throttled.status, throttled.header("retry-after")),
        (429, "900")
    );
    owner.sign_in(&ada.email, PASSWORD).await.expect(303);

    for host in 0..40 {
        from(&format!("198.51.100.{host}"))
            .sign_in(&ada.email, "a guess")
            .await
            .expect(400);
    }
    for status in [400, 400, 429] {
        from("192.0.2.1")
            .sign_in(&ada.email, "a guess")
            .await
            .expect(status);
    }
    from("192.0.2.2")
        .sign_in(&ada.email, PASSWORD)
        .await
        .expect(303);
    hub.clock.advance(900);
    from("203.0.113.1")
        .sign_in(&ada.email, PASSWORD)
        .await
        .expect(303);
}

#[tokio::test]
async fn signing_in_never_leads_off_the_site() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let browser = hub.browser();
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
        let reply = browser
            .submit(
                &format!("/sign-in?next={next}"),
                &[("email", &ada.email), ("password", PASSWORD)],
            )
            .await;
        assert_eq!(reply.header("location"), expected);
        assert_eq!(
            browser
                .get(&format!("/language?to=en&next={next}"))
                .await
                .header("location"),
            expected
        );
    }
}

#[tokio::test]
async fn a_form_held_back_until_its_session_has_ended_does_nothing() {
    let hub = TestHub::start().await;
    let thief = hub.signed_in(&hub.account("ada").await).await;
    let (mut socket, body) = thief
        .begin_submit(
            &hub,
            &format!("{KEYS_PAGE}/new"),
            &[("name", "x"), ("scope", "streams:read")],
        )
        .await;
    hub.cli("account reset-password --account ada@example.com --password-stdin")
        .await;
    socket.write_all(body.as_bytes()).await.unwrap();
    let mut status = [0; 12];
    socket.read_exact(&mut status).await.unwrap();
    assert_eq!(
        (&status, hub.database.count("api_keys").await),
        (b"HTTP/1.1 403", 2)
    );
}

#[tokio::test]
async fn one_accounts_burst_of_hashing_does_not_queue_ahead_of_others() {
    use futures_util::stream::{FuturesUnordered, StreamExt};
    let hub = TestHub::start().await;
    let (eve, ada) = (
        hub.signed_in(&hub.account("eve").await).await,
        hub.account("ada").await,
    );
    let page = eve.get(KEYS_PAGE).await;
    let change = |_| {
        eve.submit_from(
            &page,
            "/dashboard/settings/account/password",
            &[("new_password", PASSWORD)],
        )
    };
    let mut burst: FuturesUnordered<_> = (0..300).map(change).collect();
    burst.next().await;
    assert!(burst.take_until(hub.signed_in(&ada)).count().await < 150);
}

//! A session's cookies, and what ends it.

use super::CHANGE_PASSWORD;
use crate::support::*;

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

//! Proving oneself again, and the list of sessions.

use super::{ACCOUNT_PAGE, PROOF_PAGE, send_form};
use crate::account_safety::second_factor::{totp, turn_on};
use crate::support::*;

#[tokio::test]
async fn new_recovery_codes_take_a_fresh_proof_and_end_the_old_ones() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let browser = hub.signed_in(&ada).await;
    let (secret, old) = turn_on(&hub, &browser).await;
    let path = format!("{ACCOUNT_PAGE}/recovery-codes");
    hub.clock.advance(601);

    let stale = send_form(&browser, &path, &[]).await;
    assert!(stale.header("location").starts_with(PROOF_PAGE));
    let code = totp(&hub, &secret);
    for (password, code, status) in [
        ("", "", 400),
        (PASSWORD, "", 400),
        ("wrong", &code, 400),
        (PASSWORD, &code, 303),
    ] {
        let fields = [("current_password", password), ("code", code)];
        browser.submit(PROOF_PAGE, &fields).await.expect(status);
    }
    let shown = browser.follow(&browser.submit(&path, &[]).await).await;
    let new = shown.code_block("recovery-codes");

    for (code, status) in [(old[0].as_str(), 400), (new.lines().next().unwrap(), 303)] {
        let other = hub.browser();
        other.sign_in(&ada.email, PASSWORD).await.expect(303);
        other
            .submit("/sign-in/code", &[("code", code)])
            .await
            .expect(status);
    }
}

#[tokio::test]
async fn a_proof_stands_in_for_the_password_but_cannot_renew_itself() {
    let hub = TestHub::start().await;
    let browser = hub.signed_in(&hub.account("ada").await).await;
    let change = async || {
        let path = format!("{ACCOUNT_PAGE}/password");
        send_form(&browser, &path, &[("new_password", PASSWORD)]).await
    };
    change().await.expect(400);

    browser
        .submit(PROOF_PAGE, &[("current_password", PASSWORD)])
        .await
        .expect(303);
    hub.clock.advance(590);
    browser.submit(PROOF_PAGE, &[]).await.expect(400);
    change().await.expect(303);

    hub.clock.advance(11);
    change().await.expect(400);
}

#[tokio::test]
async fn another_session_is_listed_and_can_be_ended_by_its_user_alone() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let here = hub.signed_in(&ada).await;
    let phone = hub
        .browser()
        .with("user-agent", "Mozilla/5.0 (Android 14; <b>) Firefox/140.0");
    phone.sign_in(&ada.email, PASSWORD).await.expect(303);
    let path = format!("{ACCOUNT_PAGE}/sessions");

    let page = here.get(ACCOUNT_PAGE).await;
    let id = page
        .shows("Firefox, Android")
        .between("name=\"session\" value=\"", "\"");
    let stranger = hub.signed_in(&hub.account("eve").await).await;
    send_form(&stranger, &path, &[("session", &id)]).await;
    assert!(phone.is_signed_in().await);

    let third = hub.signed_in(&ada).await;
    send_form(&here, &path, &[("session", &id)])
        .await
        .expect(303);
    assert!(!phone.is_signed_in().await);
    assert!(third.is_signed_in().await);

    send_form(&here, &path, &[]).await.expect(303);
    assert!(!third.is_signed_in().await);
    assert!(here.is_signed_in().await);
}

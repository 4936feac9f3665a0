//! One-time codes, recovery codes, and the limits on guessing them.

use aws_lc_rs::hmac;
use data_encoding::BASE32_NOPAD;
use futures_util::future::join_all;

use super::ACCOUNT_PAGE;
use crate::support::*;

/// RFC 6238 by another route than the product's.
pub fn totp(hub: &TestHub, base32: &str) -> String {
    let secret = BASE32_NOPAD.decode(base32.as_bytes()).unwrap();
    let key = hmac::Key::new(hmac::HMAC_SHA1_FOR_LEGACY_USE_ONLY, &secret);
    let time_step = hub.clock.now().seconds() / 30;
    let tag = hmac::sign(&key, &time_step.to_be_bytes());

    let offset = usize::from(tag.as_ref()[19] & 15);
    let bytes = tag.as_ref()[offset..offset + 4].try_into().unwrap();
    let truncated = u32::from_be_bytes(bytes) & 0x7fff_ffff;
    format!("{:06}", truncated % 1_000_000)
}

/// Turns the second factor on, after one wrong code and one wrong password.
/// Returns the secret and the recovery codes.
pub async fn turn_on(hub: &TestHub, browser: &Browser) -> (String, Vec<String>) {
    let path = format!("{ACCOUNT_PAGE}/two-factor");
    let page = browser.get(&path).await;
    let secret = page.shows("<svg").code_block("totp-secret");
    let offer = page.between("name=\"offer\" value=\"", "\"");
    let confirm = async |code: &str, password: &str| {
        let fields = [
            ("offer", offer.as_str()),
            ("code", code),
            ("current_password", password),
        ];
        browser.submit_from(&page, &path, &fields).await
    };

    let code = totp(hub, &secret);
    confirm("12345", PASSWORD).await.shows(&secret).expect(400);
    confirm(&code, "a wrong one").await.expect(400);
    let confirmed = confirm(&code, PASSWORD).await;

    let shown = browser.follow(&confirmed).await;
    let recovery = shown.code_block("recovery-codes");
    (secret, recovery.lines().map(String::from).collect())
}

async fn turn_off(browser: &Browser, code: &str) -> Reply {
    let path = format!("{ACCOUNT_PAGE}/two-factor/off");
    let fields = [("current_password", PASSWORD), ("code", code)];
    browser.submit(&path, &fields).await
}

/// Signs in from a new browser, and returns the status that the code met.
async fn sign_in_with_code(hub: &TestHub, account: &Account, code: &str) -> u16 {
    let browser = hub.browser();
    let asked = browser.sign_in(&account.email, PASSWORD).await;
    assert!(!browser.is_signed_in().await);

    let code_page = asked.header("location");
    let status = browser.submit(code_page, &[("code", code)]).await.status;
    assert_eq!(browser.is_signed_in().await, status == 303);
    status
}

#[tokio::test]
async fn turning_the_second_factor_on_ends_other_sessions() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let browser = hub.signed_in(&ada).await;
    let other = hub.signed_in(&ada).await;

    turn_on(&hub, &browser).await;

    assert!(!other.is_signed_in().await);
}

#[tokio::test]
async fn the_secret_and_the_ten_recovery_codes_are_not_stored_in_the_clear() {
    let hub = TestHub::start().await;
    let browser = hub.signed_in(&hub.account("ada").await).await;

    let (secret, recovery) = turn_on(&hub, &browser).await;

    let stored = hub.database.everything().await;
    assert_eq!(recovery.len(), 10);
    assert!(!stored.contains(&secret));
    assert!(!stored.contains(&recovery[0]));
}

#[tokio::test]
async fn a_second_factor_is_asked_for_and_each_code_works_once() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let browser = hub.signed_in(&ada).await;
    let (secret, recovery) = turn_on(&hub, &browser).await;

    let spent_on_turning_on = totp(&hub, &secret);
    assert_eq!(
        sign_in_with_code(&hub, &ada, &spent_on_turning_on).await,
        400
    );

    hub.clock.advance(30);
    for code in [totp(&hub, &secret), recovery[0].to_uppercase()] {
        let attempts = (0..3).map(|_| sign_in_with_code(&hub, &ada, &code));
        let mut statuses = join_all(attempts).await;
        statuses.sort_unstable();
        assert_eq!(statuses, [303, 400, 400]);
    }
    browser.security_log().await.shows("Recovery code used");

    turn_off(&browser, &recovery[0]).await.expect(400);
    turn_off(&browser, &recovery[1]).await.expect(303);
    assert!(hub.signed_in(&ada).await.is_signed_in().await);
}

#[tokio::test]
async fn ten_wrong_codes_stop_further_guesses_for_a_quarter_of_an_hour() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let (secret, _) = turn_on(&hub, &hub.signed_in(&ada).await).await;

    for _ in 0..10 {
        assert_eq!(sign_in_with_code(&hub, &ada, "wrong").await, 400);
    }
    assert_eq!(sign_in_with_code(&hub, &ada, "wrong").await, 429);

    hub.clock.advance(900);
    let code = totp(&hub, &secret);
    assert_eq!(sign_in_with_code(&hub, &ada, &code).await, 303);
}

#[tokio::test]
async fn the_second_factor_guards_oauth_consent_too() {
    let hub = TestHub::start().await;
    let (app, user, signed_in) = hub.app_and_user("").await;
    let (secret, _) = turn_on(&hub, &signed_in).await;
    // Past the code that turning it on has spent.
    hub.clock.advance(900);

    let browser = hub.browser();
    let authorize = app.authorize_path("streams:read", "");
    let to_sign_in = browser.get(&authorize).await;
    let login = [("email", user.email.as_str()), ("password", PASSWORD)];
    let asked = browser.submit(to_sign_in.header("location"), &login).await;
    let code_page = browser.follow(&asked).await;

    let allow = [("decision", "allow")];
    let too_early = browser.submit_from(&code_page, &authorize, &allow).await;
    assert!(too_early.header("location").starts_with("/sign-in"));

    let code = totp(&hub, &secret);
    let entered = browser
        .submit_from(&code_page, asked.header("location"), &[("code", &code)])
        .await;
    assert_eq!(entered.header("location"), authorize);
}

#[tokio::test]
async fn a_new_password_buys_no_more_guesses_at_turning_the_second_factor_off() {
    let hub = TestHub::start().await;
    let browser = hub.signed_in(&hub.account("ada").await).await;
    let (_, recovery) = turn_on(&hub, &browser).await;
    let change_password = async || {
        let action = format!("{ACCOUNT_PAGE}/password");
        let fields = [("current_password", PASSWORD), ("new_password", PASSWORD)];
        browser.press(&action, &fields).await.expect(303);
    };

    for _ in 0..2 {
        for _ in 0..5 {
            turn_off(&browser, "wrong").await.expect(400);
        }
        change_password().await;
    }
    for _ in 0..11 {
        turn_off(&browser, &recovery[0]).await.expect(429);
    }

    // The throttled attempts have not used up the password's own allowance.
    change_password().await;
    let log = browser.security_log().await;
    log.shows("wrong second-factor code");

    hub.clock.advance(900);
    turn_off(&browser, &recovery[0]).await.expect(303);
}

#[tokio::test]
async fn guesses_at_codes_run_out_for_the_week_but_not_for_the_owners_browser() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let owner = hub.signed_in(&ada).await;
    let known_by_password_only = hub.signed_in(&ada).await;
    let (_, recovery) = turn_on(&hub, &owner).await;
    let enter = async |browser: &Browser, code: &str| {
        browser.sign_in(&ada.email, PASSWORD).await.expect(303);
        browser.submit("/sign-in/code", &[("code", code)]).await
    };
    enter(&owner, &recovery[0]).await.expect(303);

    for _ in 0..30 {
        hub.clock.advance(900);
        assert_eq!(sign_in_with_code(&hub, &ada, "wrong").await, 400);
    }

    enter(&known_by_password_only, "wrong").await.expect(429);
    enter(&owner, &recovery[1]).await.expect(303);
    owner.security_log().await.shows("wrong second-factor code");
}

#[tokio::test]
async fn the_operator_can_reset_a_password_and_a_lost_second_factor() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let browser = hub.signed_in(&ada).await;
    turn_on(&hub, &browser).await;
    let help = hub.get("/forgot-password").await;
    help.shows("account reset-password");

    let reset = "account reset-password --account ada@example.com --password-stdin";
    let output = hub.database.run(reset, &[], "a new password \r\n").await;
    assert!(output.status.success());
    assert!(!browser.is_signed_in().await);

    let asked = browser.sign_in(&ada.email, "a new password ").await;
    assert!(asked.header("location").starts_with("/sign-in/code"));

    hub.cli(&format!("{reset} --remove-totp")).await;
    assert!(hub.signed_in(&ada).await.is_signed_in().await);
}

#[tokio::test]
async fn resetting_the_password_buys_a_thief_no_guess_and_does_not_lock_the_owner_out() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let owner = hub.signed_in(&ada).await;
    let (secret, recovery) = turn_on(&hub, &owner).await;
    let enter = async |code: &str| {
        owner.sign_in(&ada.email, PASSWORD).await.expect(303);
        owner
            .submit("/sign-in/code", &[("code", code)])
            .await
            .expect(303);
    };
    enter(&recovery[0]).await;

    let mut judged = 0;
    for _ in 0..4 {
        for _ in 0..2 {
            hub.cli("account reset-password --account ada@example.com --password-stdin")
                .await;
            for _ in 0..6 {
                judged += usize::from(sign_in_with_code(&hub, &ada, "wrong").await == 400);
            }
        }
        assert_eq!(judged % 10, 0);
        hub.clock.advance(900);
    }
    assert_eq!(judged, 30);

    // In the browser that they have used before, and in a new one.
    enter(&totp(&hub, &secret)).await;
    assert_eq!(sign_in_with_code(&hub, &ada, &recovery[1]).await, 303);
}

use crate::support::*;

const ACCOUNT_PAGE: &str = "/dashboard/settings/account";

/// RFC 6238 by another route than the product's.
fn totp(hub: &TestHub, base32: &str) -> String {
    use aws_lc_rs::hmac;
    let key = hmac::Key::new(
        hmac::HMAC_SHA1_FOR_LEGACY_USE_ONLY,
        &data_encoding::BASE32_NOPAD
            .decode(base32.as_bytes())
            .unwrap(),
    );
    let tag = hmac::sign(&key, &(hub.clock.now().seconds() / 30).to_be_bytes());
    let offset = usize::from(tag.as_ref()[19] & 15);
    format!(
        "{:06}",
        (u32::from_be_bytes(tag.as_ref()[offset..offset + 4].try_into().unwrap()) & 0x7fff_ffff)
            % 1_000_000
    )
}

/// The secret and the recovery codes.
async fn turn_on(hub: &TestHub, browser: &Browser) -> (String, Vec<String>) {
    let path = format!("{ACCOUNT_PAGE}/two-factor");
    let page = browser.get(&path).await;
    let (secret, offer) = (
        page.shows("<svg").code_block("totp-secret"),
        page.between("name=\"offer\" value=\"", "\""),
    );
    let send = async |code: &str, password: &str| {
        browser
            .submit_from(
                &page,
                &path,
                &[
                    ("offer", &offer),
                    ("code", code),
                    ("current_password", password),
                ],
            )
            .await
    };
    send("12345", PASSWORD).await.shows(&secret).expect(400);
    send(&totp(hub, &secret), "a wrong one").await.expect(400);
    let shown = browser
        .follow(&send(&totp(hub, &secret), PASSWORD).await)
        .await;
    (
        secret,
        shown
            .code_block("recovery-codes")
            .lines()
            .map(String::from)
            .collect(),
    )
}

async fn sign_in_with_code(hub: &TestHub, account: &Account, code: &str) -> u16 {
    let browser = hub.browser();
    let asked = browser.sign_in(&account.email, PASSWORD).await;
    assert!(!browser.is_signed_in().await);
    let status = browser
        .submit(asked.header("location"), &[("code", code)])
        .await
        .status;
    assert_eq!(browser.is_signed_in().await, status == 303);
    status
}

#[tokio::test]
async fn a_second_factor_is_asked_for_and_each_code_works_once() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let (browser, earlier) = (hub.signed_in(&ada).await, hub.signed_in(&ada).await);
    let (secret, recovery) = turn_on(&hub, &browser).await;
    assert!(!earlier.is_signed_in().await);
    let stored = hub.database.everything().await;
    assert!(recovery.len() == 10 && !stored.contains(&secret) && !stored.contains(&recovery[0]));

    assert_eq!(
        sign_in_with_code(&hub, &ada, &totp(&hub, &secret)).await,
        400
    );
    hub.clock.advance(30);
    for code in [totp(&hub, &secret), recovery[0].to_uppercase()] {
        let mut statuses =
            futures_util::future::join_all((0..3).map(|_| sign_in_with_code(&hub, &ada, &code)))
                .await;
        statuses.sort_unstable();
        assert_eq!(statuses, [303, 400, 400]);
    }
    browser.security_log().await.shows("Recovery code used");

    let off = format!("{ACCOUNT_PAGE}/two-factor/off");
    browser
        .submit(
            &off,
            &[("current_password", PASSWORD), ("code", &recovery[0])],
        )
        .await
        .expect(400);
    browser
        .submit(
            &off,
            &[("current_password", PASSWORD), ("code", &recovery[1])],
        )
        .await
        .expect(303);
    assert!(hub.signed_in(&ada).await.is_signed_in().await);
}

#[tokio::test]
async fn codes_cannot_be_guessed_and_guard_oauth_too() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("").await;
    let (secret, _) = turn_on(&hub, &browser).await;
    for attempt in 1..=11 {
        assert_eq!(
            sign_in_with_code(&hub, &user, "wrong").await,
            if attempt <= 10 { 400 } else { 429 }
        );
    }
    hub.clock.advance(900);

    let (fresh, authorize) = (hub.browser(), app.authorize_path("streams:read", ""));
    let to_sign_in = fresh.get(&authorize).await;
    let asked = fresh
        .submit(
            to_sign_in.header("location"),
            &[("email", &user.email), ("password", PASSWORD)],
        )
        .await;
    let code_page = fresh.follow(&asked).await;
    assert!(
        fresh
            .submit_from(&code_page, &authorize, &[("decision", "allow")])
            .await
            .header("location")
            .starts_with("/sign-in")
    );
    let entered = fresh
        .submit_from(
            &code_page,
            asked.header("location"),
            &[("code", &totp(&hub, &secret))],
        )
        .await;
    assert_eq!(entered.header("location"), authorize);
}

#[tokio::test]
async fn a_new_password_buys_no_more_guesses_at_turning_the_second_factor_off() {
    let hub = TestHub::start().await;
    let browser = hub.signed_in(&hub.account("ada").await).await;
    let (_, recovery) = turn_on(&hub, &browser).await;
    let turn_off = async |code: &str| {
        let fields = [("current_password", PASSWORD), ("code", code)];
        browser
            .submit(&format!("{ACCOUNT_PAGE}/two-factor/off"), &fields)
            .await
            .status
    };
    for _ in 0..2 {
        for _ in 0..5 {
            assert_eq!(turn_off("wrong").await, 400);
        }
        let fields = [("current_password", PASSWORD), ("new_password", PASSWORD)];
        browser
            .press(&format!("{ACCOUNT_PAGE}/password"), &fields)
            .await
            .expect(303);
    }
    for _ in 0..11 {
        assert_eq!(turn_off(&recovery[0]).await, 429);
    }
    let fields = [("current_password", PASSWORD), ("new_password", PASSWORD)];
    browser
        .press(&format!("{ACCOUNT_PAGE}/password"), &fields)
        .await
        .expect(303);
    browser
        .security_log()
        .await
        .shows("wrong second-factor code");
    hub.clock.advance(900);
    assert_eq!(turn_off(&recovery[0]).await, 303);
}

#[tokio::test]
async fn the_operator_can_reset_a_password_and_a_lost_second_factor() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let browser = hub.signed_in(&ada).await;
    turn_on(&hub, &browser).await;
    hub.get("/forgot-password")
        .await
        .shows("account reset-password");
    let reset = "account reset-password --account ada@example.com --password-stdin";
    assert!(
        hub.database
            .run(reset, &[], "a new password \r\n")
            .await
            .status
            .success()
    );
    assert!(!browser.is_signed_in().await);
    assert!(
        browser
            .sign_in(&ada.email, "a new password ")
            .await
            .header("location")
            .starts_with("/sign-in/code")
    );
    hub.cli(&format!("{reset} --remove-totp")).await;
    assert!(hub.signed_in(&ada).await.is_signed_in().await);
}

#[tokio::test]
async fn disabling_stops_every_credential_and_enabling_restores_them() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("").await;
    let tokens = app.tokens(&browser, "reports:read").await;
    let stream = user.secret.stream(json!({})).await;
    let (restricted, access) = (
        hub.restricted(&user, "--scope reports:read").await,
        hub.bearer(&tokens),
    );
    let all = [
        &user.secret,
        &user.publishable,
        &restricted,
        &access,
        &access.subscriber(&stream).await,
        &user.publishable.subscriber(&stream).await,
    ];
    let expect_all = async |status| {
        for api in all {
            api.whoami().await.expect(status);
        }
    };
    expect_all(200).await;
    let feed = user.secret.follow(&stream).await;

    hub.cli("account disable --account user@example.com").await;
    expect_all(401).await;
    feed.ends_with("key_revoked").await;
    app.refresh(&tokens, "").await.oauth_error("invalid_grant");
    assert!(!browser.is_signed_in().await);
    browser.sign_in(&user.email, PASSWORD).await.expect(403);

    hub.cli("account enable --account user@example.com").await;
    expect_all(200).await;
    hub.cli("account disable --account developer@example.com")
        .await;
    access.whoami().await.refused(401, "invalid_token");
    app.refresh(&tokens, "").await.oauth_error("invalid_client");
}

#[tokio::test]
async fn deleting_an_account_leaves_nothing_of_it() {
    let hub = TestHub::start().await;
    let (ada, bob) = (hub.account("ada").await, hub.account("bob").await);
    let bobs_token = hub.bearer(
        &hub.app(&ada, "")
            .await
            .tokens(&hub.signed_in(&bob).await, "streams:read")
            .await,
    );
    bobs_token.whoami().await.expect(200);
    for account in [&ada, &bob] {
        account
            .secret
            .publish(
                &account
                    .secret
                    .with("idempotency-key", "k")
                    .stream(json!({}))
                    .await,
                1,
            )
            .await;
    }
    let (browser, path) = (hub.signed_in(&ada).await, format!("{ACCOUNT_PAGE}/delete"));
    browser
        .submit(&path, &[("current_password", "a wrong one")])
        .await
        .expect(400);
    browser
        .submit(&path, &[("current_password", PASSWORD)])
        .await
        .expect(303);

    for api in [&ada.secret, &ada.publishable, &bobs_token] {
        api.whoami().await.refused(401, "invalid_token");
    }
    elektrohub::service::janitor::sweep(&hub.hub).await.unwrap();
    // The revocation log has to name the account, and holds nothing else of it.
    hub.database.execute("DELETE FROM revocations").await;
    let stored = hub.database.everything().await;
    assert!(!stored.contains(&ada.id) && !stored.contains(&ada.email) && stored.contains(&bob.id));
    assert_eq!(hub.database.count("records").await, 1);
}

#[tokio::test]
async fn guesses_at_codes_run_out_for_the_week_but_not_for_the_owners_browser() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let (owner, marked_earlier) = (hub.signed_in(&ada).await, hub.signed_in(&ada).await);
    let (_, recovery) = turn_on(&hub, &owner).await;
    let enter = async |browser: &Browser, code: &str| {
        browser.sign_in(&ada.email, PASSWORD).await.expect(303);
        browser
            .submit("/sign-in/code", &[("code", code)])
            .await
            .status
    };
    assert_eq!(enter(&owner, &recovery[0]).await, 303);
    for _ in 0..30 {
        hub.clock.advance(900);
        assert_eq!(sign_in_with_code(&hub, &ada, "wrong").await, 400);
    }
    assert_eq!(
        [
            enter(&marked_earlier, "wrong").await,
            enter(&owner, &recovery[1]).await
        ],
        [429, 303]
    );
    owner.security_log().await.shows("wrong second-factor code");
}

//! Changing an address, and claiming one.

use super::{ACCOUNT_PAGE, sign_up};
use crate::account_safety::second_factor::{totp, turn_on};
use crate::support::*;

const NEW: &str = "new@example.com";

async fn ask_for(browser: &Browser, email: &str) -> Reply {
    browser
        .submit(&format!("{ACCOUNT_PAGE}/email"), &[("email", email)])
        .await
}

pub async fn reset_link(hub: &TestHub, mailbox: &Mailbox, email: &str) -> String {
    hub.browser()
        .submit("/forgot-password", &[("email", email)])
        .await
        .expect(303);
    mailbox.link(email, "/reset-password").await
}

#[tokio::test]
async fn without_mail_a_new_address_applies_at_once_unless_it_is_taken() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    sign_up(&hub, "bob@example.com", PASSWORD).await;
    let browser = hub.signed_in(&ada).await;

    ask_for(&browser, "BOB@example.com").await.expect(409);
    ask_for(&browser, NEW).await.expect(303);

    hub.browser().sign_in(NEW, PASSWORD).await.expect(303);
    hub.browser()
        .sign_in(&ada.email, PASSWORD)
        .await
        .expect(400);
}

#[tokio::test]
async fn a_new_address_applies_once_confirmed_voids_links_and_is_told_to_the_old_one() {
    let mailbox = Mailbox::start().await;
    let hub = TestHub::with(&mailbox.settings).await;
    let ada = hub.account("ada").await;
    let browser = hub.signed_in(&ada).await;
    let reset = reset_link(&hub, &mailbox, &ada.email).await;

    ask_for(&browser, NEW).await.expect(303);
    let link = mailbox.link(NEW, ACCOUNT_PAGE).await;
    hub.browser().sign_in(NEW, PASSWORD).await.expect(400);
    let other = hub.signed_in(&hub.account("eve").await).await;
    other.press(&link, &[]).await.expect(400);
    browser.submit(&link, &[]).await.expect(303);

    let account = ada.secret.get("/v2/account").await.expect(200);
    assert_eq!(
        (account.text("email"), &account["email_confirmed"]),
        (NEW, &json!(true))
    );
    hub.get(&reset).await.expect(400);
    mailbox.take(&ada.email, NEW).await;
}

#[tokio::test]
async fn the_owner_of_an_address_starts_afresh_and_whoever_had_typed_it_still_gets_in() {
    let mailbox = Mailbox::start().await;
    let hub = TestHub::with(&mailbox.settings).await;
    let first = sign_up(&hub, NEW, PASSWORD).await;
    let firsts_key = hub.api(&first.get(KEYS_PAGE).await.code_block("secret-key"));
    let (secret, _) = turn_on(&hub, &first).await;

    let real = hub.browser();
    let fields = [("password", "the real owner's"), ("afresh", "on")];
    let welcomed = real
        .submit(&reset_link(&hub, &mailbox, NEW).await, &fields)
        .await;

    let key = real.follow(&welcomed).await.code_block("secret-key");
    let account = hub.api(&key).get("/v2/account").await.expect(200);
    assert_eq!(account["email"], NEW);
    assert_ne!(
        account["id"],
        firsts_key.get("/v2/account").await.expect(200)["id"]
    );

    hub.clock.advance(30);
    let again = hub.browser();
    again.sign_in(NEW, PASSWORD).await.expect(303);
    again
        .submit("/sign-in/code", &[("code", &totp(&hub, &secret))])
        .await
        .expect(303);
    again.get(KEYS_PAGE).await.shows(&firsts_key.id().await);
}

#[tokio::test]
async fn an_address_that_the_operator_gave_cannot_be_claimed() {
    let mailbox = Mailbox::start().await;
    let hub = TestHub::with(&mailbox.settings).await;
    let ada = hub.account("ada").await;

    let link = reset_link(&hub, &mailbox, &ada.email).await;
    let fields = [("password", "a thief's choice"), ("afresh", "on")];

    hub.browser().submit(&link, &fields).await.expect(409);
    assert_eq!(hub.database.count("users").await, 1);
}

#[tokio::test]
async fn confirming_a_strangers_sign_up_does_not_give_the_address_away() {
    for (is_own_session, status) in [(true, 409), (false, 303)] {
        let mailbox = Mailbox::start().await;
        let hub = TestHub::with(&mailbox.settings).await;
        let first = sign_up(&hub, NEW, PASSWORD).await;
        let confirming = if is_own_session { first } else { hub.browser() };
        confirming
            .submit(&mailbox.link(NEW, "/confirm-email").await, &[])
            .await
            .expect(200);

        let fields = [("password", PASSWORD), ("afresh", "on")];
        hub.browser()
            .submit(&reset_link(&hub, &mailbox, NEW).await, &fields)
            .await
            .expect(status);
    }
}

#[tokio::test]
async fn typing_an_address_earns_no_promotion_by_the_operator() {
    let hub = TestHub::start().await;
    let (_, viewer) = super::teammate(&hub, "eve", &hub.account("ada").await, "viewer").await;
    ask_for(&viewer, NEW).await.expect(303);

    let refusal = hub
        .cli_error(&format!(
            "member add --account ada@example.com --email {NEW} --role owner"
        ))
        .await;

    assert!(refusal.contains("has not confirmed"), "{refusal}");
}

#[tokio::test]
async fn an_app_is_told_an_address_only_once_its_user_or_the_operator_has_confirmed_it() {
    let mailbox = Mailbox::start().await;
    let hub = TestHub::with(&mailbox.settings).await;
    let app = hub.app(&hub.account("ada").await, "").await;
    let told = async |browser: &Browser| {
        let code = app.code(browser, "openid email", "&prompt=consent").await;
        let tokens = app.exchange(&code, "").await.expect(200);
        let info = hub.bearer(&tokens).get("/oauth/userinfo").await.expect(200);
        assert_eq!(info["email"], id_claims(&tokens)["email"]);
        info["email"].clone()
    };

    let ceo = sign_up(&hub, "ceo@corp.example", PASSWORD).await;
    assert!(told(&ceo).await.is_null());

    // Whoever really has the mailbox presses the button.
    let link = mailbox.link("ceo@corp.example", "/confirm-email").await;
    hub.browser().submit(&link, &[]).await.expect(200);
    assert!(told(&ceo).await.is_null());

    ceo.get(ACCOUNT_PAGE).await.shows("Open a new link");
    ceo.press(&format!("{ACCOUNT_PAGE}/confirm-email"), &[])
        .await
        .expect(303);
    ceo.submit(
        &mailbox.link("ceo@corp.example", "/confirm-email").await,
        &[],
    )
    .await
    .expect(200);
    assert_eq!(told(&ceo).await, "ceo@corp.example");

    let cto = sign_up(&hub, "cto@corp.example", PASSWORD).await;
    hub.node
        .command("account confirm-email --email cto@corp.example")
        .await;
    assert_eq!(told(&cto).await, "cto@corp.example");
}

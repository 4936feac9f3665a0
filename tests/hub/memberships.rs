//! Users apart from accounts.

use crate::people::join;
use crate::support::*;

const ACCOUNT_PAGE: &str = "/dashboard/settings/account";

async fn delete_account(browser: &Browser) {
    let path = format!("{ACCOUNT_PAGE}/delete");
    browser
        .submit(&path, &[("current_password", PASSWORD)])
        .await
        .expect(303);
}

#[tokio::test]
async fn whoever_creates_an_account_owns_it() {
    let hub = TestHub::start().await;

    let ada = hub.account("ada").await;

    let owned = format!(
        "memberships WHERE role = 'owner' AND account_id = '{}'",
        ada.id
    );
    assert_eq!(hub.database.count(&owned).await, 1);
}

#[tokio::test]
async fn an_account_with_two_owners_is_listed_once_under_the_first() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let bob = hub.account("bob").await;

    join(&hub, &bob, &ada, "owner").await;

    assert_eq!(hub.node.command("account list").await.items().len(), 2);
    assert_eq!(
        ada.secret.get("/v2/account").await.expect(200)["email"],
        ada.email
    );
}

#[tokio::test]
async fn a_session_acts_in_the_users_own_account() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let bob = hub.account("bob").await;
    join(&hub, &bob, &ada, "owner").await;

    let browser = hub.signed_in(&bob).await;

    browser.get(KEYS_PAGE).await.shows(&bob.secret.id().await);
}

#[tokio::test]
async fn having_created_an_account_gives_no_access_without_a_membership() {
    let hub = TestHub::start().await;
    let browser = hub.signed_in(&hub.account("ada").await).await;

    hub.database.execute("DELETE FROM memberships").await;

    assert!(!browser.is_signed_in().await);
}

#[tokio::test]
async fn disabling_an_account_signs_out_only_those_who_have_no_other() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let bob = hub.account("bob").await;
    join(&hub, &bob, &ada, "developer").await;
    let adas_browser = hub.signed_in(&ada).await;
    let bobs_browser = hub.signed_in(&bob).await;

    hub.cli("account disable --account ada@example.com").await;
    hub.cli("account enable --account ada@example.com").await;

    assert!(!adas_browser.is_signed_in().await);
    assert!(bobs_browser.is_signed_in().await);
}

#[tokio::test]
async fn deleting_an_account_deletes_only_the_users_who_have_no_other() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let bob = hub.account("bob").await;
    join(&hub, &bob, &ada, "owner").await;

    delete_account(&hub.signed_in(&ada).await).await;

    hub.browser()
        .sign_in(&ada.email, PASSWORD)
        .await
        .expect(400);
    assert!(hub.signed_in(&bob).await.is_signed_in().await);
    assert_eq!(hub.database.count("users").await, 1);
}

#[tokio::test]
async fn a_user_outlives_the_account_that_they_created() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let bob = hub.account("bob").await;
    join(&hub, &bob, &ada, "developer").await;
    let browser = hub.signed_in(&bob).await;

    delete_account(&browser).await;

    browser.get(KEYS_PAGE).await.shows(&ada.secret.id().await);
    let refusal = hub.cli_error("key list --account bob@example.com").await;
    assert!(refusal.contains("bob@example.com"), "{refusal}");
}

#[tokio::test]
async fn no_password_is_right_for_a_user_who_has_none() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;

    hub.database
        .execute("UPDATE users SET password_hash = NULL")
        .await;

    for password in [PASSWORD, ""] {
        hub.browser()
            .sign_in(&ada.email, password)
            .await
            .expect(400);
    }
}

#[tokio::test]
async fn a_mailed_link_gives_no_first_password_to_a_confirmed_user() {
    let hub = TestHub::start().await;
    hub.account("ada").await;
    let token = Secret::generate("eh_mt_");
    let page = format!("/reset-password?token={}", token.expose());
    let link = format!(
        "UPDATE users SET password_hash = NULL;
         INSERT INTO mail_tokens SELECT '{}', id, 'reset_password', {} FROM users",
        token.hash().to_hex(),
        i64::MAX
    );
    hub.database.execute(&link).await;
    let browser = hub.browser();
    let form = browser.get(&page).await;
    assert_eq!(form.status, 200);

    hub.database
        .execute("UPDATE users SET email_confirmed = 1")
        .await;

    browser
        .submit_from(&form, &page, &[("password", PASSWORD)])
        .await
        .expect(400);
    assert_eq!(
        hub.database
            .count("users WHERE password_hash IS NULL")
            .await,
        1
    );
}

#[tokio::test]
async fn a_session_keeps_its_time_of_sign_in_through_a_change_of_password() {
    let hub = TestHub::start().await;
    let browser = hub.signed_in(&hub.account("ada").await).await;
    let signed_in_at = hub.clock.now().0;

    hub.clock.advance(60);
    let fields = [
        ("current_password", PASSWORD),
        ("new_password", "another long one"),
    ];
    browser
        .press(&format!("{ACCOUNT_PAGE}/password"), &fields)
        .await
        .expect(303);

    let sessions = format!("sessions WHERE method = 'password' AND signed_in_at = {signed_in_at}");
    assert_eq!(hub.database.count(&sessions).await, 1);
}

async fn grants_naming(hub: &TestHub, email: &str) -> i64 {
    let grants = format!("grants JOIN users ON users.id = user_id WHERE email = '{email}'");
    hub.database.count(&grants).await
}

#[tokio::test]
async fn a_grant_names_the_user_who_consented_and_an_apps_own_names_nobody() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("--allow-grant client_credentials").await;

    app.tokens(&browser, "streams:read").await;

    assert_eq!(grants_naming(&hub, &user.email).await, 1);
    assert_eq!(hub.database.count("grants WHERE user_id IS NULL").await, 1);
}

#[tokio::test]
async fn a_devices_grant_names_the_user_who_typed_its_code() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("--allow-grant device_code").await;
    let asked = app
        .call("device_authorization", &[("scope", "streams:read")])
        .await
        .expect(200);

    let page = format!("/device?user_code={}", asked.text("user_code"));
    browser
        .submit(&page, &[("decision", "allow")])
        .await
        .expect(303);
    let poll = [
        ("grant_type", "urn:ietf:params:oauth:grant-type:device_code"),
        ("device_code", asked.text("device_code")),
    ];
    app.call("token", &poll).await.expect(200);

    assert_eq!(grants_naming(&hub, &user.email).await, 1);
}

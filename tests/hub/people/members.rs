//! Changing roles, removing people, and the rule about second factors.

use super::{TEAM_PAGE, invite, send_form, teammate, user_id};
use crate::account_safety::second_factor::turn_on;
use crate::support::*;

#[tokio::test]
async fn removing_or_lowering_someone_ends_their_grants_and_nobody_elses() {
    for (suffix, role) in [("/remove", ""), ("", "viewer")] {
        let hub = TestHub::start().await;
        let ada = hub.account("ada").await;
        let app = hub.app(&ada, "").await;
        let owner = hub.signed_in(&ada).await;
        let (bob, browser) = teammate(&hub, "bob", &ada, "developer").await;
        let tokens = app.tokens(&browser, "reports:read").await;
        let owners = hub.bearer(&app.tokens(&owner, "reports:read").await);
        let feed = hub
            .bearer(&tokens)
            .follow(&ada.secret.stream(json!({})).await)
            .await;
        let consent = app.authorize_path("streams:read", "");
        browser
            .submit(&consent, &[("decision", "allow")])
            .await
            .expect(303);

        let path = format!("{TEAM_PAGE}/{}{suffix}", user_id(&hub, &bob).await);
        owner.submit(&path, &[("role", role)]).await.expect(303);

        hub.bearer(&tokens)
            .whoami()
            .await
            .refused(401, "invalid_token");
        app.refresh(&tokens, "").await.oauth_error("invalid_grant");
        feed.ends_with("invalid_token").await;
        assert_eq!(
            hub.database
                .count("authorization_codes WHERE grant_id IS NULL")
                .await,
            0
        );
        assert!(
            !browser
                .get(KEYS_PAGE)
                .await
                .body
                .contains(&ada.secret.id().await)
        );
        owners.whoami().await.expect(200);
        owner.security_log().await.shows(&bob.email);
    }
}

#[tokio::test]
async fn what_a_former_member_knows_is_listed_until_it_is_dealt_with() {
    let hub = TestHub::with("webhooks_allow_private = true").await;
    let ada = hub.account("ada").await;
    let owner = hub.signed_in(&ada).await;
    let (bob, browser) = teammate(&hub, "bob", &ada, "developer").await;
    let rolled = browser
        .submit(&format!("{KEYS_PAGE}/{}/roll", ada.secret.id().await), &[])
        .await;
    let key = hub.api(&browser.follow(&rolled).await.code_block("secret-key"));
    let url = format!("http://{}/bobs", closed_port());
    let webhook = key
        .post(
            "/v2/webhooks",
            json!({ "url": url, "events": ["stream.deleted"] }),
        )
        .await
        .expect(201);
    let app = [("name", "Bobs app"), ("redirect_uri", CALLBACK)];
    browser
        .submit("/dashboard/settings/oauth-apps/new", &app)
        .await
        .expect(303);
    let new_key = format!("{KEYS_PAGE}/new");
    owner
        .submit(&new_key, &[("name", "Adas key"), ("scope", "streams:read")])
        .await
        .expect(303);
    assert!(!owner.get(TEAM_PAGE).await.body.contains("id=\"shown\""));

    let remove = format!("{TEAM_PAGE}/{}/remove", user_id(&hub, &bob).await);
    owner
        .get(&remove)
        .await
        .shows("Secret key")
        .shows("Bobs app")
        .shows(&url);
    let page = owner.follow(&owner.submit(&remove, &[]).await).await;

    let roll = format!("{KEYS_PAGE}/{}/roll", key.id().await);
    page.shows(&roll)
        .shows("Bobs app")
        .shows(webhook.text("id"));
    assert!(!page.body.contains("Adas key"));

    owner.submit(&roll, &[]).await.expect(303);
    let page = owner.get(TEAM_PAGE).await;
    assert!(!page.shows(&url).body.contains("Secret key"));
}

#[tokio::test]
async fn the_last_owner_can_only_hand_over() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let owner = hub.signed_in(&ada).await;
    let (bob, _) = teammate(&hub, "bob", &ada, "viewer").await;
    let leave = format!("{TEAM_PAGE}/leave");
    let own_page = format!("{TEAM_PAGE}/{}", user_id(&hub, &ada).await);

    owner
        .submit(&leave, &[])
        .await
        .shows("needs an owner")
        .expect(409);
    owner
        .submit(&own_page, &[("role", "viewer")])
        .await
        .expect(409);
    let refusal = hub
        .cli_error("member remove --account ada@example.com --email ada@example.com")
        .await;
    assert!(refusal.contains("needs an owner"), "{refusal}");

    owner
        .submit(
            &format!("{TEAM_PAGE}/{}/hand-over", user_id(&hub, &bob).await),
            &[],
        )
        .await
        .expect(303);
    let team = hub
        .node
        .command(&format!("member list --account {}", ada.id))
        .await;
    assert_eq!(texts(team.items(), "role"), ["developer", "owner"]);
    owner.submit(&leave, &[]).await.expect(303);
    hub.cli_error("member list --account ada@example.com").await;
}

#[tokio::test]
async fn of_two_owners_who_remove_each_other_at_once_one_stays() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let adas = hub.signed_in(&ada).await;
    let (bob, bobs) = teammate(&hub, "bob", &ada, "owner").await;
    let remove_ada = format!("{TEAM_PAGE}/{}/remove", user_id(&hub, &ada).await);
    let remove_bob = format!("{TEAM_PAGE}/{}/remove", user_id(&hub, &bob).await);

    let (adas_form, bobs_form) = (adas.get(&remove_bob).await, bobs.get(&remove_ada).await);
    tokio::join!(
        adas.submit_from(&adas_form, &remove_bob, &[]),
        bobs.submit_from(&bobs_form, &remove_ada, &[])
    );

    assert_eq!(
        hub.node
            .command(&format!("member list --account {}", ada.id))
            .await
            .items()
            .len(),
        1
    );
}

#[tokio::test]
async fn someone_with_no_account_left_can_sign_in_and_delete_their_profile() {
    let hub = TestHub::start().await;
    let link = invite(
        &hub.signed_in(&hub.account("ada").await).await,
        "new@example.com",
        "viewer",
    )
    .await;
    hub.browser()
        .submit(&link, &[("password", PASSWORD)])
        .await
        .expect(303);
    hub.cli("member remove --account ada@example.com --email new@example.com")
        .await;

    let browser = hub.browser();
    browser
        .sign_in("new@example.com", PASSWORD)
        .await
        .expect(303);
    browser
        .follow(&browser.get(TEAM_PAGE).await)
        .await
        .shows("You belong to no account");
    browser
        .submit("/dashboard/accounts/delete-user", &[])
        .await
        .expect(303);

    assert_eq!(hub.database.count("users").await, 1);
}

#[tokio::test]
async fn a_required_second_factor_keeps_a_member_out_until_they_have_one() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let app = hub.app(&ada, "").await;
    let owner = hub.signed_in(&ada).await;
    let (_, browser) = teammate(&hub, "bob", &ada, "developer").await;
    let require = async || {
        owner
            .press(
                &format!("{TEAM_PAGE}/rules"),
                &[("require_second_factor", "on")],
            )
            .await
    };

    require().await.shows("for yourself first").expect(409);
    turn_on(&hub, &owner).await;
    require().await.expect(303);

    browser
        .follow(&browser.get(KEYS_PAGE).await)
        .await
        .shows("requires a second factor");
    let fields = [("decision", "allow"), ("account", &ada.id)];
    send_form(&browser, &app.authorize_path("streams:read", ""), &fields)
        .await
        .expect(403);
    turn_on(&hub, &browser).await;
    browser.get(KEYS_PAGE).await.shows(&ada.secret.id().await);
}

//! When consent is skipped, and when a person must sign in again.

use super::{Scene, USER_INFO};
use crate::oauth::{NOTES, SERVICES};
use crate::support::*;

#[tokio::test]
async fn consent_is_skipped_only_for_what_the_same_person_gave_in_the_same_account() {
    let scene = Scene::with(SERVICES, "").await;
    let Scene {
        hub, app, browser, ..
    } = &scene;
    scene.consent("openid email streams:read", "").await;

    for (scope, extra, status) in [
        ("openid email streams:read", "", 303),
        ("openid", "", 303),
        ("openid profile", "", 200),
        ("openid streams:write", "", 200),
        ("openid", &format!("&resource={NOTES}"), 200),
        ("openid", "&prompt=consent", 200),
        ("openid", "&prompt=select_account", 200),
        ("streams:read", "", 200),
    ] {
        let reply = browser.get(&app.authorize_path(scope, extra)).await;
        assert_eq!(reply.status, status, "{scope} {extra}");
    }

    let colleague = hub.account("colleague").await;
    hub.node
        .command("member add --account user@example.com --email colleague@example.com --role owner")
        .await;
    hub.node
        .command("member add --account colleague@example.com --email user@example.com --role owner")
        .await;
    for (browser, account) in [
        (&hub.signed_in(&colleague).await, &scene.user.id),
        (browser, &colleague.id),
    ] {
        browser
            .press("/dashboard/accounts/switch", &[("account", account)])
            .await
            .expect(303);
        browser
            .get(&app.authorize_path("openid", ""))
            .await
            .expect(200);
    }
}

#[tokio::test]
async fn consent_is_asked_again_once_the_grant_has_ended() {
    let scene = Scene::new().await;
    scene.consent("openid", "").await;
    let unasked = scene.answer("").await;

    scene.app.disconnect(&scene.browser).await;

    scene.open("").await.expect(200);
    assert_eq!(
        scene.answer("&prompt=none").await["error"],
        "consent_required"
    );
    scene
        .app
        .exchange(&unasked["code"], "")
        .await
        .oauth_error("invalid_grant");
}

#[tokio::test]
async fn a_public_app_and_a_device_always_ask() {
    let public = Scene::with("", "--public").await;
    public.app.tokens(&public.browser, "openid").await;
    public.open(CHALLENGE).await.expect(200);
    let silent = public.answer(&format!("{CHALLENGE}&prompt=none")).await;
    assert_eq!(silent["error"], "consent_required");

    let device = Scene::with("", "--allow-grant device_code").await;
    device.consent("openid", "").await;
    let started = device
        .app
        .call("device_authorization", &[("scope", "openid")])
        .await
        .expect(200);
    let page = format!("/device?user_code={}", started.text("user_code"));
    device.browser.get(&page).await.shows(r#"value="allow""#);
}

#[tokio::test]
async fn a_strangers_app_cannot_use_prompt_none_as_a_redirector() {
    let Scene { hub, user, .. } = Scene::new().await;
    let stranger = hub.account("stranger").await;
    let browser = hub.signed_in(&stranger).await;
    let fields = [("name", "Lure"), ("redirect_uri", CALLBACK)];
    let created = browser
        .submit("/dashboard/settings/oauth-apps/new", &fields)
        .await;
    let id = browser.follow(&created).await.code_block("client-id");
    let path = App::new(&hub, &id, "").authorize_path("openid", "&prompt=none");

    let signed_out = hub.get(&path).await;
    let signed_in = hub.signed_in(&user).await.get(&path).await;

    assert!(signed_out.header("location").starts_with("/sign-in?"));
    signed_in.shows("consent_required").expect(400);
}

#[tokio::test]
async fn a_demanded_sign_in_cannot_be_got_around() {
    let scene = Scene::new().await;
    let browser = &scene.browser;
    scene.hub.clock.advance(60);
    let path = scene.app.authorize_path("openid", "&prompt=login");
    let back = query_of(&browser.get(&path).await)["next"].clone();
    let forged = format!("{path}&sent_away=1.{}", back.rsplit('.').next().unwrap());

    for path in [&path, &back, &forged] {
        for reply in [
            browser.get(path).await,
            browser.press(path, &[("decision", "allow")]).await,
        ] {
            assert!(reply.header("location").starts_with("/sign-in?"));
        }
    }

    browser.sign_in(&scene.user.email, PASSWORD).await;
    browser.get(&back).await.expect(200);
    browser
        .get(&back.replace("state=s", "state=t"))
        .await
        .expect(303);
    scene.hub.clock.advance(15 * 60);
    browser.get(&back).await.expect(303);
}

#[tokio::test]
async fn a_sign_in_that_proves_nothing_recent_leads_on_to_a_proof() {
    let scene = Scene::new().await;
    let redirect = scene.open("&max_age=0").await;
    let back = query_of(&redirect)["next"].clone();

    // As a provider leaves it that answered from an old session.
    scene
        .hub
        .database
        .execute("UPDATE sessions SET proved_at = 1")
        .await;

    let proof = scene.browser.get(&back).await;
    assert!(
        proof
            .header("location")
            .starts_with("/dashboard/confirm-identity?")
    );
    let proved = scene
        .browser
        .submit(proof.header("location"), &[("current_password", PASSWORD)])
        .await;
    scene
        .browser
        .follow(&proved)
        .await
        .shows(r#"value="allow""#);
}

#[tokio::test]
async fn a_hint_must_be_this_apps_id_token_and_name_the_person() {
    let scene = Scene::new().await;
    let hub = &scene.hub;
    let own = scene.consent("openid", "").await;
    let other_app = hub
        .app(&scene.user, "")
        .await
        .tokens(&scene.browser, "openid")
        .await;
    for token in [own.text("access_token"), other_app.text("id_token"), "x"] {
        let answer = scene.answer(&format!("&id_token_hint={token}")).await;
        assert_eq!(answer["error"], "invalid_request");
    }

    let other = hub.account("other").await;
    let others = scene
        .app
        .tokens(&hub.signed_in(&other).await, "openid")
        .await;
    let hint = format!("&id_token_hint={}", others.text("id_token"));
    assert_eq!(
        scene.answer(&format!("{hint}&prompt=none")).await["error"],
        "login_required"
    );

    hub.clock.advance(1);
    let wrong = scene
        .sign_in_as(&scene.user.email, &scene.open(&hint).await)
        .await;
    assert_eq!(query_of(&wrong)["error"], "login_required");
    let right = scene
        .sign_in_as(&other.email, &scene.open(&hint).await)
        .await;
    assert_eq!(scene.claims(&right).await["account"], other.id);
}

#[tokio::test]
async fn malformed_demands_are_named() {
    let scene = Scene::new().await;
    let long_nonce = format!("&nonce={}", "n".repeat(1001));

    for (extra, named) in [
        ("&prompt=none+login", "prompt"),
        ("&max_age=-1", "max_age"),
        ("&max_age=1.5", "max_age"),
        ("&nonce=a%00b", "nonce"),
        (&long_nonce, "nonce"),
    ] {
        let answer = scene.answer(extra).await;
        assert_eq!(answer["error"], "invalid_request");
        assert!(answer["error_description"].contains(named), "{extra}");
    }
}

#[tokio::test]
async fn repeated_sign_ins_do_not_fill_the_account() {
    let scene = Scene::new().await;
    let hub = &scene.hub;
    let first = scene.consent("openid", "").await;
    let offline = scene.consent("openid offline_access", "").await;
    let reading = scene.consent("openid streams:read", "").await;
    hub.bearer(&first).get(USER_INFO).await.expect(200);

    for _ in 0..50 {
        hub.clock.advance(1);
        scene.claims(&scene.open("").await).await;
    }

    assert_eq!(hub.database.count("grants").await, 28);
    hub.bearer(&first).get(USER_INFO).await.expect(401);
    for lasting in [offline, reading] {
        scene.app.refresh(&lasting, "").await.expect(200);
    }
}

/// Adds copies of the only grant, which lapse before it does.
async fn copy_grant(hub: &TestHub, count: i64) {
    const SAME: &str =
        "account_id, app_id, user_id, scopes, identity_scopes, created_at, generation, rotated_at";
    hub.database
        .execute(&format!(
            "WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < {count})
             INSERT INTO grants (id, expires_at, {SAME})
             SELECT 'copy_' || n, expires_at - n, {SAME} FROM grants, numbers"
        ))
        .await;
}

#[tokio::test]
async fn lasting_sign_ins_are_trimmed_too_but_much_later() {
    let scene = Scene::new().await;
    let newest = scene.consent("openid offline_access", "").await;
    copy_grant(&scene.hub, 499).await;

    scene.claims(&scene.open("").await).await;

    assert_eq!(scene.hub.database.count("grants").await, 251);
    scene.app.refresh(&newest, "").await.expect(200);
}

#[tokio::test]
async fn an_app_cannot_fill_an_account_without_the_person() {
    let scene = Scene::new().await;
    scene.consent("streams:read", "").await;
    let path = scene.app.authorize_path("streams:read", "&prompt=none");
    assert!(query_of(&scene.browser.get(&path).await).contains_key("code"));

    copy_grant(&scene.hub, 999).await;

    assert_eq!(
        query_of(&scene.browser.get(&path).await)["error"],
        "consent_required"
    );
}

#[tokio::test]
async fn another_site_cannot_draw_codes_without_end() {
    let scene = Scene::new().await;
    scene.consent("openid", "").await;
    scene.answer("").await;

    scene
        .hub
        .database
        .execute("UPDATE throttles SET attempts = 300")
        .await;

    scene.open("").await.shows(r#"value="allow""#);
}

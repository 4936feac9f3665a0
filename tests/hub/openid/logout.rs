//! Signing out at an app's request.

use super::Scene;
use crate::support::*;

const BYE: &str = "https://app.example/bye";

async fn signed_in_to_app() -> (Scene, String) {
    let scene = Scene::with("", &format!("--logout-uri {BYE}")).await;
    let id_token = scene
        .consent("openid", "")
        .await
        .text("id_token")
        .to_owned();
    (scene, id_token)
}

fn query(id_token: &str, uri: &str) -> String {
    encode(&[
        ("id_token_hint", id_token),
        ("post_logout_redirect_uri", uri),
        ("state", "s 1"),
    ])
}

fn path(id_token: &str, uri: &str) -> String {
    format!("/oauth/logout?{}", query(id_token, uri))
}

async fn confirm(browser: &Browser, page: &Reply) -> Reply {
    let action = page
        .between(r#"method="post" action=""#, "\"")
        .replace("&#38;", "&");
    browser.submit_from(page, &action, &[]).await
}

#[tokio::test]
async fn an_id_token_of_this_session_signs_out_and_returns_even_when_expired() {
    let (scene, id_token) = signed_in_to_app().await;
    let same_session = scene.browser.twin();
    scene.hub.clock.advance(2 * 3600);

    let reply = scene.browser.get(&path(&id_token, BYE)).await;

    assert_eq!(reply.header("location"), format!("{BYE}?state=s+1"));
    assert!(!same_session.is_signed_in().await);
}

#[tokio::test]
async fn anything_less_asks_and_never_redirects() {
    let (scene, id_token) = signed_in_to_app().await;
    let access_token = scene.consent("openid", "&prompt=consent").await;

    for path in [
        "/oauth/logout".to_owned(),
        format!("{}&client_id={}", path("", BYE), scene.app.id),
        format!("{}&client_id=app_other", path(&id_token, BYE)),
        path(&format!("{id_token}A"), BYE),
        path(access_token.text("access_token"), BYE),
        path(&id_token, CALLBACK),
        path(&id_token, &format!("{BYE}/")),
    ] {
        let browser = scene.hub.signed_in(&scene.user).await;
        let page = browser.get(&path).await;
        assert!(browser.is_signed_in().await, "{path}");

        let done = confirm(&browser, page.shows("Sign out?")).await;
        assert!(
            !done
                .shows("You have signed out")
                .body
                .contains(r#"href="https:"#),
            "{path}"
        );
        assert!(!browser.is_signed_in().await);
    }
}

#[tokio::test]
async fn an_earlier_sessions_id_token_asks_first() {
    let (scene, _) = signed_in_to_app().await;
    let tokens = scene.consent("openid", "&prompt=consent").await;
    scene.hub.clock.advance(1);
    let later = scene.hub.signed_in(&scene.user).await;
    let refreshed = scene.app.refresh(&tokens, "").await.expect(200);

    let page = later.get(&path(refreshed.text("id_token"), BYE)).await;

    assert!(later.is_signed_in().await);
    assert!(
        confirm(&later, &page)
            .await
            .header("location")
            .starts_with(BYE)
    );
}

#[tokio::test]
async fn only_the_operators_app_gets_a_signed_out_visitor_unasked() {
    let (Scene { hub, app, .. }, id_token) = signed_in_to_app().await;
    hub.get(&path(&id_token, BYE)).await.expect(303);

    let developer = hub.browser();
    developer.sign_in("developer@example.com", PASSWORD).await;
    let lure = "https://lure.example/";
    let fields = [
        ("name", "Helper"),
        ("redirect_uri", CALLBACK),
        ("logout_uri", lure),
    ];
    developer
        .submit(
            &format!("/dashboard/settings/oauth-apps/{}", app.id),
            &fields,
        )
        .await
        .expect(303);

    hub.get(&path(&id_token, lure))
        .await
        .shows(lure)
        .expect(200);
    let page = developer.get(&path(&id_token, lure)).await;
    confirm(&developer, &page).await.expect(200);
}

#[tokio::test]
async fn the_request_may_come_as_another_sites_form() {
    let (scene, id_token) = signed_in_to_app().await;
    let other_site = scene.hub.api("").with("origin", "https://app.example");

    let posted = other_site
        .post_raw("/oauth/logout", query(&id_token, BYE))
        .await;

    assert!(
        scene
            .browser
            .follow(&posted)
            .await
            .header("location")
            .starts_with(BYE)
    );
    other_site
        .post_raw("/oauth/logout?confirmed=yes", "")
        .await
        .expect(403);
}

//! A grant has one row however often it rotates, and reuse is noticed all the same.

use std::time::Duration;

use futures_util::future::join_all;
use tokio::time::sleep;

use crate::support::*;

/// The first token response, and the one after this many rotations.
async fn rotated(app: &App, browser: &Browser, times: usize) -> (Value, Value) {
    let first = app.tokens(browser, "streams:read").await;

    let mut latest = first.clone();
    for _ in 0..times {
        latest = app.refresh(&latest, "").await.expect(200);
    }
    (first, latest)
}

#[tokio::test]
async fn rotation_adds_no_rows_and_the_very_first_token_still_revokes() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("--public").await;
    let (first, latest) = rotated(&app, &browser, 50).await;

    assert_eq!(hub.database.count("refresh_tokens").await, 1);
    assert_eq!(hub.database.count("replaced_refresh_tokens").await, 0);

    hub.node.sweep().await;
    app.refresh(&first, "")
        .await
        .shows("replaced earlier")
        .oauth_error("invalid_grant");
    app.refresh(&latest, "").await.oauth_error("invalid_grant");
    hub.bearer(&latest).whoami().await.expect(401);
}

#[tokio::test]
async fn an_earlier_token_revokes_nothing_in_another_apps_hands() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("--public").await;
    let other = hub.app(&user, "--public").await;
    let (first, latest) = rotated(&app, &browser, 3).await;

    other.refresh(&first, "").await.oauth_error("invalid_grant");

    app.refresh(&latest, "").await.expect(200);
}

#[tokio::test]
async fn giving_up_an_earlier_token_ends_the_grant() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("--public").await;
    let (first, latest) = rotated(&app, &browser, 3).await;

    app.call("revoke", &[("token", first.text("refresh_token"))])
        .await
        .expect(200);

    app.refresh(&latest, "").await.oauth_error("invalid_grant");
}

#[tokio::test]
async fn a_token_that_does_not_rotate_moves_its_expiry_once_an_hour_and_still_ends_at_once() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("").await;
    let tokens = app.tokens(&browser, "streams:read").await;
    let moved = format!(
        "grants WHERE expires_at > {}",
        hub.clock.now().plus(90 * 86_400).0
    );

    for (seconds, count) in [(3599, 0), (1, 1)] {
        hub.clock.advance(seconds);
        app.refresh(&tokens, "").await.expect(200);
        assert_eq!(hub.database.count(&moved).await, count);
    }

    hub.cli(&format!("account disable --account {}", user.email))
        .await;
    app.refresh(&tokens, "").await.oauth_error("invalid_grant");
}

#[tokio::test]
async fn grants_that_rotate_together_each_move_one_step_however_often_they_ask() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("--public").await;
    let mut grants = Vec::new();
    for _ in 0..12 {
        grants.push(app.tokens(&browser, "streams:read").await);
    }

    for generation in 1..=3 {
        let thrice = |tokens| join_all([(); 3].map(|()| app.refresh(tokens, "")));
        let replies = join_all(grants.iter().map(thrice)).await;

        grants = replies.iter().map(|each| each[0].expect(200)).collect();
        for (replies, first) in replies.iter().zip(&grants) {
            for reply in replies {
                assert_eq!(reply.expect(200)["refresh_token"], first["refresh_token"]);
            }
        }
        let moved = format!("refresh_tokens WHERE generation = {generation}");
        assert_eq!(hub.database.count(&moved).await, 12);
    }
}

#[tokio::test]
async fn a_rotation_that_races_a_revocation_leaves_no_working_token() {
    let hub = TestHub::start().await;
    let (app, _, browser) = hub.app_and_user("--public").await;
    let mut grants = Vec::new();
    for _ in 0..12 {
        grants.push(app.tokens(&browser, "streams:read").await);
    }

    let keep_rotating = async |mut tokens: Value| {
        loop {
            let reply = app.refresh(&tokens, "").await;
            if reply.status != 200 {
                reply.oauth_error("invalid_grant");
                return tokens;
            }
            tokens = reply.json();
        }
    };
    let rotating = join_all(grants.into_iter().map(keep_rotating));
    let (last, ()) = tokio::join!(rotating, app.disconnect(&browser));

    for tokens in &last {
        hub.bearer(tokens).whoami().await.expect(401);
    }
    assert_eq!(hub.database.count("refresh_tokens").await, 0);
}

/// Long enough for a request to reach the hub.
const MOMENT: Duration = Duration::from_millis(500);

#[tokio::test]
async fn waiting_for_the_database_does_not_use_up_the_grace() {
    let hub = TestHub::on(Database::sqlite(), "", Clock::system().now()).await;
    let (app, _, browser) = hub.app_and_user("--public").await;
    let (_, tokens) = rotated(&app, &browser, 1).await;

    let writer = hub.database.hold_writer().await;
    let (first, ()) = tokio::join!(app.refresh(&tokens, ""), async {
        sleep(MOMENT).await;
        hub.clock.advance(60);
        drop(writer);
    });

    let again = app.refresh(&tokens, "").await.expect(200);
    assert_eq!(again["refresh_token"], first.expect(200)["refresh_token"]);
}

#[tokio::test]
async fn a_clock_that_lags_behind_the_rotation_gives_no_grace_where_there_is_none() {
    let hub = TestHub::with("refresh_grace = 0").await;
    let (app, _, browser) = hub.app_and_user("--public").await;
    let (first, latest) = rotated(&app, &browser, 1).await;

    let by_a_faster_node = "UPDATE grants SET rotated_at = rotated_at + 1000000";
    hub.database.execute(by_a_faster_node).await;

    app.refresh(&first, "").await.oauth_error("invalid_grant");
    hub.bearer(&latest).whoami().await.expect(401);
}

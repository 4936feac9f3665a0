//! Usage by day and by key, on the dashboard.

use crate::support::*;

const PAGE: &str = "/dashboard/usage";
const DAY: i64 = 24 * 3600;

/// The accepted and the refused requests of each day that has any, the oldest first.
fn bars(page: &Reply) -> Vec<String> {
    let days = page.body.split(" · Accepted: ").skip(1);
    days.map(|rest| rest.split('<').next().unwrap().replace(" · Refused: ", "/"))
        .filter(|counts| counts != "0/0")
        .collect()
}

#[tokio::test]
async fn the_chart_is_for_the_account_or_for_one_key_or_app() {
    let hub = TestHub::start().await;
    let (app, ada, browser) = hub.app_and_user("").await;
    let token = hub.bearer(&app.tokens(&browser, "streams:read").await);
    token.whoami().await;
    token.get("/v2/account").await.expect(403);
    ada.secret.whoami().await;
    browser.get(PAGE).await;

    hub.clock.advance(DAY);
    let key = ada.secret.id().await;

    let page = browser.get(PAGE).await;
    assert_eq!(bars(&page), ["2/1", "1/0"]);
    page.shows("Secret key eh_sk_").shows("<bdi>Helper</bdi>");
    assert_eq!(
        bars(&browser.get(&format!("{PAGE}?key={key}")).await),
        ["1/0", "1/0"]
    );
    let apps_page = format!("{PAGE}?key={}", app.id);
    assert_eq!(bars(&browser.get(&apps_page).await), ["1/1"]);

    let eve = hub.signed_in(&hub.account("eve").await).await;
    let foreign = eve.get(&apps_page).await;
    assert!(bars(&foreign).is_empty() && !foreign.body.contains("Helper"));
}

#[tokio::test]
async fn a_key_in_its_overlap_shows_whether_it_was_used_since_the_roll() {
    for kind in ["secret", "restricted"] {
        let hub = TestHub::start().await;
        let ada = hub.account("ada").await;
        let browser = hub.signed_in(&ada).await;
        let old = match kind {
            "secret" => ada.secret.clone(),
            _ => hub.restricted(&ada, "--scope streams:read").await,
        };
        // The command line goes by the real time, which is ahead of a clock that stands still.
        hub.clock.advance(60);
        let roll = format!("{KEYS_PAGE}/{}/roll", old.id().await);
        hub.clock.advance(1);
        browser
            .submit(&roll, &[("overlap", "3600")])
            .await
            .expect(303);
        browser
            .get(KEYS_PAGE)
            .await
            .shows("Not used since the roll");

        hub.clock.advance(1);
        old.whoami().await.expect(200);

        browser
            .get(KEYS_PAGE)
            .await
            .shows("Still in use since the roll");
    }
}

#[tokio::test]
async fn a_past_days_excess_rows_are_folded_and_lose_no_count() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let today = hub.clock.now().seconds() / DAY;
    let insert = "daily_usage (account_id, day, credential_id, requests, refused)";
    hub.database
        .seed(
            14_000,
            insert,
            &format!("'{}', {today}, 'key_' || n, 2, 1", ada.id),
        )
        .await;

    hub.clock.advance(DAY);
    hub.node.sweep().await;

    assert_eq!(hub.database.count("daily_usage").await, 12_001);
    let page = hub.signed_in(&ada).await.get(PAGE).await;
    assert_eq!(bars(page.shows("The least used others")), ["28,000/14,000"]);
}

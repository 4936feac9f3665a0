//! The janitor deletes what nothing needs any more, and nothing else.

use crate::support::*;

#[tokio::test]
async fn a_lapsed_grants_last_use_is_forgotten_and_a_keys_is_kept() {
    let hub = TestHub::start().await;
    let (app, user, browser) = hub.app_and_user("").await;
    let tokens = app.tokens(&browser, "streams:read").await;
    hub.bearer(&tokens).whoami().await.expect(200);
    let key_id = user.secret.id().await;
    hub.node.flush_usage().await;

    hub.node.sweep().await;
    assert_eq!(hub.database.count("activity").await, 2);

    hub.clock.advance(91 * 24 * 3600);
    hub.node.sweep().await;

    assert_eq!(hub.database.count("activity").await, 1);
    assert_eq!(
        hub.database
            .count(&format!("activity WHERE owner_id = '{key_id}'"))
            .await,
        1
    );
}

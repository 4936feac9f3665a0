//! Keys are checked from memory, and still end at once.

use crate::support::*;

#[tokio::test]
async fn a_roll_from_the_command_line_ends_a_warm_key_at_once() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;

    for (kind, mut key) in [("secret", ada.secret), ("publishable", ada.publishable)] {
        let roll = format!("key roll --account {} --kind {kind}", ada.email);
        for _ in 0..3 {
            key.whoami().await.expect(200);
            let rolled = hub.cli(&roll).await;
            key.whoami().await.refused(401, "key_revoked");

            key = hub.api(rolled.text("key"));
            assert_eq!(key.id().await, rolled.text("id"));
        }
    }
}

#[tokio::test]
async fn a_warm_check_does_not_read_the_database() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;

    eventually("a check answered from the cache", async || {
        let cold = hub.node.cold_checks();
        ada.secret.whoami().await.expect(200);
        (hub.node.cold_checks() == cold).then_some(())
    })
    .await;
}

#[tokio::test]
async fn a_log_that_went_back_or_was_pruned_empties_the_cache() {
    let hub = TestHub::start().await;

    for (name, jump) in [("ada", "latest + 5"), ("bob", "0")] {
        let key = hub.account(name).await.secret;
        let id = key.id().await;

        // No entry in the revocation log names the key, so only an emptied cache can end it.
        let script = format!(
            "UPDATE api_keys SET revoked_at = 1 WHERE id = '{id}';
             UPDATE revocation_counter SET latest = {jump}"
        );
        hub.database.execute(&script).await;

        eventually("the key's end", async || {
            (key.whoami().await.status == 401).then_some(())
        })
        .await;
    }
}

//! Creating, changing, listing and deleting streams, and an account's limits.

mod lifecycle;
mod limits;
mod listing;

use crate::support::*;

async fn start() -> (TestHub, Account) {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    (hub, ada)
}

//! Live feeds, and the subscriber tokens that open them.

mod feeds;
mod subscriber_tokens;

use crate::support::*;

async fn with_stream() -> (TestHub, Account, String) {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let stream = ada.secret.stream(json!({})).await;
    (hub, ada, stream)
}

//! Each account's security log.

use crate::model::common::cursor::{Cursor, List, Paging};
use crate::model::common::ids::new_id;
use crate::model::common::problem::Result;
use crate::model::common::security_event::{EventKind, SecurityEvent, Source};
use crate::service::Hub;
use crate::store::Transaction;

/// Takes the change's own transaction, so that the two are stored together or not at all.
pub(crate) async fn record(
    hub: &Hub,
    tx: &mut Transaction,
    source: Source,
    account_id: &str,
    kind: EventKind,
    detail: &str,
) -> Result<()> {
    let address = match source {
        Source::CommandLine => None,
        Source::Network(address) => Some(address.to_string()),
    };
    let (account_id, detail) = (account_id.to_owned(), detail.to_owned());
    Ok(tx
        .add(&SecurityEvent {
            id: new_id("evt"),
            account_id,
            kind,
            detail,
            address,
            created_at: hub.clock.unique_now(),
        })
        .await?)
}

pub async fn list(hub: &Hub, account_id: &str, paging: &Paging) -> Result<List<SecurityEvent>> {
    const LIST: &str = "security log";
    let events = hub
        .store
        .read()
        .security_events(account_id, paging.after(LIST)?, paging.fetch())
        .await?;
    Ok(paging.page(LIST, events, |event| {
        Cursor::new(event.created_at.0, &event.id)
    }))
}

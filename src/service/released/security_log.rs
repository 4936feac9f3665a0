//! An account's security log.

use crate::model::common::cursor::{List, Paging};
use crate::model::common::problem::Result;
use crate::model::security_event::SecurityEvent;
use crate::service::Hub;
use crate::service::common::security_log;

pub async fn list(hub: &Hub, account_id: &str, paging: &Paging) -> Result<List<SecurityEvent>> {
    let page = security_log::list(hub, account_id, paging).await?;

    Ok(List {
        data: page.data.into_iter().map(SecurityEvent::from).collect(),
        has_more: page.has_more,
        next_cursor: page.next_cursor,
    })
}

//! Reading an account's requests by day or by credential.

use crate::model::billing::daily::{GroupBy, Tally, UsageQuery, UsageRow};
use crate::model::common::cursor::{Cursor, List, Paging};
use crate::model::common::problem::Result;
use crate::model::common::time::Time;
use crate::service::Hub;

/// A day or a credential with no requests has no row.
pub(crate) async fn list(
    hub: &Hub,
    account_id: &str,
    query: &UsageQuery,
    paging: &Paging,
) -> Result<List<UsageRow>> {
    let (from, to) = query.days(hub.clock.now())?.into_inner();
    let list = format!("usage by {:?}", query.group_by);
    let after = paging
        .after(&list)?
        .unwrap_or_else(|| Cursor::new(i64::MIN, ""));

    super::flush::flush_for_display(hub, account_id).await;
    let mut reader = hub.store.read();
    let row = |day, key, tally: Tally| UsageRow {
        day,
        key,
        requests: tally.requests,
        refused: tally.refused,
    };

    match query.group_by {
        GroupBy::Day => {
            let days = from.max(after.position.saturating_add(1))..=to;
            let found = reader
                .usage_by_day(account_id, days, paging.fetch())
                .await?;

            let page = paging.page(&list, found, |(day, _)| Cursor::new(*day, ""));
            Ok(page.map(|(day, tally)| {
                let date = Time::start_of_utc_day(day).utc_date();
                row(Some(date.to_string()), None, tally)
            }))
        }
        GroupBy::Key => {
            let found = reader
                .usage_by_credential(account_id, from..=to, &after.id, paging.fetch())
                .await?;

            let page = paging.page(&list, found, |(id, _)| Cursor::new(0, id));
            Ok(page.map(|(id, tally)| row(None, Some(id), tally)))
        }
    }
}

//! Reading an account's requests by day or by credential.

use std::sync::atomic::Ordering::Relaxed;

use crate::model::billing::daily::{GroupBy, Tally, UsageQuery, UsageRow};
use crate::model::common::cursor::{Cursor, List, Paging};
use crate::model::common::ids::AccountId;
use crate::model::common::problem::Result;
use crate::model::common::time::Time;
use crate::service::Hub;

/// How many days a chart shows, and how many credentials are listed under it.
const CHART_DAYS: i64 = 30;
const LISTED_CREDENTIALS: usize = 100;
/// How far back a node that starts looks for days with too many rows.
const FOLDED_DAYS: i64 = 7;

/// The last 30 days.
pub struct Recent {
    /// Each day since 1970 with its counts, today last.
    pub days: Vec<(i64, Tally)>,
    /// The busiest first.
    pub credentials: Vec<(String, Tally)>,
}

/// With `only`, the days are those of one key or app.
pub async fn recent(hub: &Hub, account_id: &AccountId, only: Option<&str>) -> Result<Recent> {
    super::flush::flush_for_display(hub, account_id).await;
    let today = hub.clock.now().utc_day();
    let range = || today + 1 - CHART_DAYS..=today;

    let mut reader = hub.store.read();
    let counted = match only {
        Some(id) => reader.usage_of_credential(account_id, range(), id).await?,
        None => {
            reader
                .usage_by_day(account_id, range(), range().count())
                .await?
        }
    };
    let tally_of = |day: i64| {
        counted
            .iter()
            .filter(|row| row.0 == day)
            .map(|row| row.1)
            .sum()
    };

    Ok(Recent {
        days: range().map(|day| (day, tally_of(day))).collect(),
        credentials: reader
            .busiest_credentials(account_id, range(), LISTED_CREDENTIALS)
            .await?,
    })
}

/// Bounds the rows of past days. True when there may be more to do.
pub async fn fold_some(hub: &Hub) -> Result<bool> {
    let today = hub.clock.now().utc_day();
    let next_to_fold = &hub.billing.next_day_to_fold;
    let day = next_to_fold.load(Relaxed).max(today - FOLDED_DAYS);
    if day >= today {
        return Ok(false);
    }

    if let Some(account_id) = hub.store.read().account_with_excess_usage(day).await? {
        let mut tx = hub.store.begin().await?;
        tx.fold_some_usage(&account_id, day).await?;
        tx.commit().await?;
    } else {
        next_to_fold.store(day + 1, Relaxed);
    }

    Ok(true)
}

/// A day or a credential with no requests has no row.
pub async fn list(
    hub: &Hub,
    account_id: &AccountId,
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

//! Summaries of local days, and their cache.

use std::collections::HashMap;

use crate::model::common::json;
use crate::model::common::problem::Result;
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::model::metering::record::Values;
use crate::model::metering::report::summary::DaySummary;
use crate::model::metering::stream::Stream;
use crate::service::Hub;
use crate::store::metering::{Direction, RecordRange, StoredSummary};

const RECORDS_PER_READ: usize = 2000;
const SUMMARIES_PER_SAVE: usize = 64;

/// The summary of each day between `bounds` that may have records, from the cache where its stamp still holds.
pub(super) async fn summaries(
    hub: &Hub,
    stream: &Stream,
    bounds: &[Time],
) -> Result<Vec<(Time, DaySummary)>> {
    let (from, to) = (bounds[0], bounds[bounds.len() - 1]);
    // Revisions are read before records: a write in between leaves a stamp that is already stale, never the reverse.
    let revisions = hub.store.read().day_revisions(stream.id, from, to).await?;
    let cached = hub.store.read().day_summaries(stream.id, from, to).await?;
    let cached: HashMap<Time, StoredSummary> =
        cached.into_iter().map(|day| (day.start, day)).collect();
    let fields = SecretHash::of(json::to_string(&stream.fields)).to_hex();
    let (mut days, mut unsaved) = (Vec::new(), Vec::new());
    for day in bounds.windows(2).filter(|day| day[0] < day[1]) {
        let (start, end) = (day[0], day[1]);
        let revision: i64 = revisions
            .range(start.utc_day()..=Time(end.0 - 1).utc_day())
            .map(|(_, revision)| revision)
            .sum();
        if revision == 0 {
            continue;
        }
        let stamp = format!("{} {revision} {}", end.0, &fields[..16]);
        let fresh = cached
            .get(&start)
            .filter(|day| day.stamp == stamp)
            .and_then(|day| serde_json::from_str(&day.summary).ok());
        let summary = if let Some(summary) = fresh {
            summary
        } else {
            let summary = summarise(hub, stream, start, end).await?;
            unsaved.push(StoredSummary {
                start,
                stamp,
                summary: json::to_string(&summary),
            });
            summary
        };
        days.push((start, summary));
        if unsaved.len() == SUMMARIES_PER_SAVE {
            save(hub, stream, &std::mem::take(&mut unsaved)).await;
        }
    }
    save(hub, stream, &unsaved).await;
    Ok(days)
}

async fn summarise(hub: &Hub, stream: &Stream, start: Time, end: Time) -> Result<DaySummary> {
    let mut summary = DaySummary::default();
    let mut range = RecordRange::published(stream.id, start, end, Direction::Ascending);
    loop {
        let records = hub.store.read().records(range, RECORDS_PER_READ).await?;
        for record in &records {
            summary.add(
                &stream.fields,
                record.time,
                Values::from_stored(record.values.as_str())?,
            );
        }
        match records.get(RECORDS_PER_READ - 1) {
            Some(last) => range = range.past(last.time),
            None => return Ok(summary.finished()),
        }
    }
}

/// Only a cache, so a full disk does not fail the report.
async fn save(hub: &Hub, stream: &Stream, summaries: &[StoredSummary]) {
    let write = async {
        let mut tx = hub.store.begin_at(&stream.id.to_string()).await?;
        if tx
            .lock_stream(&stream.account_id, stream.id)
            .await?
            .is_some()
        {
            tx.save_day_summaries(stream.id, summaries).await?;
        }
        tx.commit().await
    };
    if !summaries.is_empty()
        && let Err(error) = write.await
    {
        tracing::warn!(%error, "day summaries were not cached");
    }
}

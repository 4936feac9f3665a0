//! Summaries of local days, and their cache.

use std::collections::{BTreeMap, HashMap};

use crate::model::common::json;
use crate::model::common::problem::Result;
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::model::metering::record::Values;
use crate::model::metering::report::summary::DaySummary;
use crate::model::metering::stream::Stream;
use crate::service::Hub;
use crate::store::StoreError;
use crate::store::metering::{Direction, RecordRange, StoredSummary};

const RECORDS_PER_READ: usize = 2000;
const SUMMARIES_PER_SAVE: usize = 64;
/// How much of the hash of a stream's fields a stamp holds.
const FIELDS_HASH_DIGITS: usize = 16;

/// The summary of each day between `bounds` that may have records, from the cache where its stamp
/// still holds.
pub(super) async fn summaries(
    hub: &Hub,
    stream: &Stream,
    bounds: &[Time],
) -> Result<Vec<(Time, DaySummary)>> {
    let from = bounds[0];
    let to = bounds[bounds.len() - 1];

    // Revisions are read before records: a write in between leaves a stamp that is already stale,
    // never the reverse.
    let revisions = hub.store.read().day_revisions(stream.id, from, to).await?;
    let cached = hub.store.read().day_summaries(stream.id, from, to).await?;
    let cached: HashMap<Time, StoredSummary> =
        cached.into_iter().map(|day| (day.start, day)).collect();
    let fields_hash = SecretHash::of(json::to_string(&stream.fields)).to_hex();

    let mut days = Vec::new();
    let mut unsaved = Vec::new();
    for &[start, end] in bounds.array_windows() {
        let revision = revision_of_day(&revisions, start, end);
        if revision == 0 {
            continue;
        }

        let stamp = format!(
            "{} {revision} {}",
            end.0,
            &fields_hash[..FIELDS_HASH_DIGITS]
        );
        if let Some(summary) = read_if_fresh(cached.get(&start), &stamp) {
            days.push((start, summary));
            continue;
        }

        let summary = summarise(hub, stream, start, end).await?;
        unsaved.push(StoredSummary {
            start,
            stamp,
            summary: json::to_string(&summary),
        });
        days.push((start, summary));

        if unsaved.len() == SUMMARIES_PER_SAVE {
            cache(hub, stream, &unsaved).await;
            unsaved.clear();
        }
    }
    cache(hub, stream, &unsaved).await;

    Ok(days)
}

/// How often the UTC days that a local day touches were written to. With 0 it has no records.
fn revision_of_day(revisions: &BTreeMap<i64, i64>, start: Time, end: Time) -> i64 {
    // A date that the time zone skipped has no length.
    if start >= end {
        return 0;
    }

    let last_instant = Time(end.0 - 1);
    revisions
        .range(start.utc_day()..=last_instant.utc_day())
        .map(|(_, revision)| revision)
        .sum()
}

fn read_if_fresh(cached: Option<&StoredSummary>, stamp: &str) -> Option<DaySummary> {
    let cached = cached?;
    if cached.stamp != stamp {
        return None;
    }

    serde_json::from_str(&cached.summary).ok()
}

/// Works out a day's summary from its records.
async fn summarise(hub: &Hub, stream: &Stream, start: Time, end: Time) -> Result<DaySummary> {
    let mut summary = DaySummary::default();
    let mut unread = RecordRange::published(stream.id, start, end, Direction::Ascending);

    loop {
        let records = hub.store.read().records(unread, RECORDS_PER_READ).await?;
        for record in &records.rows {
            let values = Values::from_stored(record.values.as_str())?;
            summary.add(&stream.fields, record.time, values);
        }

        let Some(last_of_full_page) = records.last_before_more(RECORDS_PER_READ) else {
            return Ok(summary.finished());
        };
        unread = unread.past(last_of_full_page.time);
    }
}

/// Only a cache, so a full disk does not fail the report.
async fn cache(hub: &Hub, stream: &Stream, summaries: &[StoredSummary]) {
    if summaries.is_empty() {
        return;
    }

    if let Err(error) = save(hub, stream, summaries).await {
        tracing::warn!(%error, "day summaries were not cached");
    }
}

async fn save(hub: &Hub, stream: &Stream, summaries: &[StoredSummary]) -> Result<(), StoreError> {
    let mut tx = hub.store.begin_at(&stream.id.to_string()).await?;
    let head = tx.lock_stream(&stream.account_id, stream.id).await?;

    // The stream may have been deleted meanwhile.
    if head.is_some() {
        tx.save_day_summaries(stream.id, summaries).await?;
    }

    tx.commit().await
}

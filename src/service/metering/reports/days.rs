//! Summaries of local days, and their cache.

use std::collections::{BTreeMap, HashMap};

use crate::model::common::json;
use crate::model::common::problem::Result;
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::model::metering::record::Values;
use crate::model::metering::report::summary::DaySummary;
use crate::model::metering::stream::Stream;
use crate::runtime::bulk::blocking;
use crate::service::Hub;
use crate::store::StoreError;
use crate::store::metering::{Direction, RecordRange, StoredSummary};

const RECORDS_PER_READ: usize = 2000;
const SUMMARIES_PER_SAVE: usize = 64;
const BYTES_PER_SAVE: usize = 1 << 20;
/// How much of the hash of a stream's fields a stamp holds.
const FIELDS_HASH_DIGITS: usize = 16;
/// Goes up when the same records would be summed up differently, which outdates every summary.
const RULES_VERSION: u32 = 2;

/// The summary of each day between `bounds` that may have records, from the cache where its stamp
/// still holds. `None` if together they are larger than `max_bytes`.
pub(super) async fn summaries(
    hub: &Hub,
    stream: &Stream,
    bounds: &[Time],
    max_bytes: usize,
) -> Result<Option<Vec<(Time, DaySummary)>>> {
    let from = bounds[0];
    let to = bounds[bounds.len() - 1];

    // Revisions are read before records: a write in between leaves a stamp that is already stale,
    // never the reverse.
    let mut reader = hub.store.read();
    let revisions = reader.day_revisions(stream.id, from, to).await?;
    // Twice as many, since an earlier time zone may have left summaries of its own days.
    let cached = reader
        .day_summaries(stream.id, from..to, 2 * bounds.len(), max_bytes)
        .await?;
    let mut cached: HashMap<Time, StoredSummary> =
        cached.into_iter().map(|day| (day.start, day)).collect();
    let fields_hash = SecretHash::of(json::to_string(&stream.fields)).to_hex();

    let mut days = Vec::new();
    let mut bytes = 0;
    let mut unsaved = Unsaved::default();
    for &[start, end] in bounds.array_windows() {
        let revision = revision_of_day(&revisions, start, end);
        if revision == 0 {
            continue;
        }
        if bytes > max_bytes {
            unsaved.save(hub, stream).await;
            return Ok(None);
        }

        let stamp = format!(
            "{} {revision} {} {RULES_VERSION}",
            end.0,
            &fields_hash[..FIELDS_HASH_DIGITS]
        );
        if let Some(stored) = cached.remove(&start)
            && stored.stamp == stamp
            && let Ok(summary) = serde_json::from_str(&stored.summary)
        {
            bytes += stored.summary.len();
            days.push((start, summary));
            continue;
        }

        let summary = summarise(hub, stream, start, end).await?;
        let stored = StoredSummary {
            start,
            stamp,
            summary: json::to_string(&summary),
        };
        bytes += stored.summary.len();
        days.push((start, summary));
        unsaved.add(hub, stream, stored).await;
    }
    unsaved.save(hub, stream).await;

    Ok(Some(days))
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

/// Works out a day's summary from its records.
async fn summarise(hub: &Hub, stream: &Stream, start: Time, end: Time) -> Result<DaySummary> {
    let mut summary = DaySummary::default();
    let mut unread = RecordRange::published(stream.id, start, end, Direction::Ascending);

    loop {
        let records = hub.store.read().records(unread, RECORDS_PER_READ).await?;
        let read_to = records
            .last_before_more(RECORDS_PER_READ)
            .map(|last| last.time);

        let fields = stream.fields.clone();
        summary = blocking(move || {
            for record in &records.rows {
                let values = Values::from_stored(record.values.as_str())?;
                summary.add(&fields, record.time, values);
            }
            Ok(summary)
        })
        .await?;

        match read_to {
            Some(time) => unread = unread.past(time),
            None => return Ok(summary.finished()),
        }
    }
}

/// New summaries on their way to the cache, a few to a transaction.
#[derive(Default)]
struct Unsaved {
    summaries: Vec<StoredSummary>,
    bytes: usize,
}

impl Unsaved {
    async fn add(&mut self, hub: &Hub, stream: &Stream, summary: StoredSummary) {
        self.bytes += summary.summary.len();
        self.summaries.push(summary);

        if self.summaries.len() >= SUMMARIES_PER_SAVE || self.bytes >= BYTES_PER_SAVE {
            self.save(hub, stream).await;
        }
    }

    /// Only a cache, so a full disk does not fail the report.
    async fn save(&mut self, hub: &Hub, stream: &Stream) {
        let Self { summaries, .. } = std::mem::take(self);
        if summaries.is_empty() {
            return;
        }

        if let Err(error) = save(hub, stream, &summaries).await {
            tracing::warn!(%error, "day summaries were not cached");
        }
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

//! Some of an import's records: comparing them with what the stream holds, and storing them.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;

use crate::model::common::ids::StreamId;
use crate::model::common::json::StoredJson;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::Time;
use crate::model::metering::import::{Counts, Readings};
use crate::model::metering::record::{MAX_VALUES, Record, RecordStatus, Values};
use crate::model::webhooks::webhook::EventType;
use crate::service::Hub;
use crate::service::metering::records::{event_sized, publish_to_readers};
use crate::service::metering::{events, ingest};
use crate::service::webhooks::outbox::Outbox;
use crate::store::metering::{RECORD_BYTES, StreamHead, ValueRanges};
use crate::store::{Reader, Transaction};

/// A part is one transaction, and on SQLite every other write waits for it.
const RECORDS_PER_PART: usize = 2000;
const BYTES_PER_PART: usize = 256 << 10;
/// A stored record that is this much larger than the file's is not read, and so cannot be merged.
const MERGED_BYTES: usize = 16 << 10;

/// The records of the part that starts with this entry.
pub fn starting_at(readings: &Readings, start: usize, stream: StreamId) -> Vec<Record> {
    let mut records = Vec::new();
    let mut bytes = 0;

    for entry in readings.entries[start..].iter().take(RECORDS_PER_PART) {
        let values = StoredJson::of(&readings.values(entry));
        bytes += values.as_str().len();
        records.push(Record::new(stream, entry.time, values, entry.status));

        if bytes >= BYTES_PER_PART {
            break;
        }
    }

    records
}

/// A line for each record: its time in microseconds, its status and its values.
pub fn to_lines(records: &[Record]) -> String {
    let mut lines = String::new();
    for record in records {
        let _ = writeln!(
            lines,
            "{} {} {}",
            record.time.0,
            record.status,
            record.values.as_str()
        );
    }

    lines
}

pub fn from_lines(lines: &str, stream: StreamId) -> Result<Vec<Record>> {
    let record = |line: &str| {
        let (time, rest) = line.split_once(' ')?;
        let (status, values) = rest.split_once(' ')?;
        let values = StoredJson::from_text(values.to_owned())?;

        Some(Record::new(
            stream,
            Time(time.parse().ok()?),
            values,
            RecordStatus::parse(status)?,
        ))
    };

    let records: Option<_> = lines.lines().map(record).collect();
    records.ok_or_else(|| Problem::internal("a part of an import is damaged"))
}

/// What storing a part would change.
#[derive(Default)]
pub struct Changes {
    new: Vec<Record>,
    /// Records as they are, and the same as they will be.
    replaced: Vec<Record>,
    replacements: Vec<Record>,
    duplicates: usize,
    /// The places of the records that cannot be stored.
    pub conflicts: Vec<usize>,
    /// The place of the first record that changes a stored one.
    pub first_replacement: Option<usize>,
    /// New records fall among stored ones that the file does not have.
    pub interleaves: bool,
}

impl Changes {
    /// A record's values that the file does not have are kept.
    pub async fn of(
        reader: &mut Reader,
        stream: StreamId,
        records: &[Record],
        replaces: bool,
    ) -> Result<Self> {
        let size = |record: &Record| (record.time, record.values.as_str().len() + MERGED_BYTES);
        let stored = reader
            .records_around(stream, &records.iter().map(size).collect())
            .await?;
        let mut stored: HashMap<Time, Record> = stored
            .into_iter()
            .map(|record| (record.time, record))
            .collect();

        let mut changes = Self::default();
        for (place, record) in records.iter().enumerate() {
            let Some(stored) = stored.remove(&record.time) else {
                changes.new.push(record.clone());
                continue;
            };

            match merged(&stored.values, &record.values)? {
                Some(values) if values == stored.values => changes.duplicates += 1,
                Some(values) if replaces => {
                    changes.replacements.push(Record {
                        values,
                        ..stored.clone()
                    });
                    changes.replaced.push(stored);
                    changes.first_replacement.get_or_insert(place);
                }
                _ => changes.conflicts.push(place),
            }
        }

        changes.interleaves = !stored.is_empty() && !changes.new.is_empty();
        Ok(changes)
    }

    pub fn counts(&self) -> Counts {
        Counts {
            created: self.new.len(),
            replaced: self.replaced.len(),
            duplicates: self.duplicates,
        }
    }

    /// By how much the stream would grow. It is never less than nothing.
    pub fn bytes(&self) -> usize {
        let size = |records: &[Record]| {
            records
                .iter()
                .map(|record| record.values.as_str().len())
                .sum::<usize>()
        };

        self.new.len() * RECORD_BYTES
            + size(&self.new)
            + size(&self.replacements).saturating_sub(size(&self.replaced))
    }

    /// The caller holds the stream's lock, and has held it since the comparison.
    pub async fn store(
        &self,
        hub: &Hub,
        tx: &mut Transaction,
        outbox: &mut Outbox<'_>,
        mut head: StreamHead,
    ) -> Result<()> {
        tx.add_records(head.id, &self.new).await?;
        tx.save_records(head.id, &self.replaced, &self.replacements)
            .await?;
        let account = BTreeMap::from([(&head.account_id, self.new.len())]);
        ingest::add_usage(hub, tx, &account).await?;

        if let Some(newest) = self.new.last() {
            head.newest_time = head.newest_time.max(newest.time);
        }

        let (new, corrected) = (published(&self.new), published(&self.replacements));
        let mut ranges = ValueRanges::new(&head.fields);
        for record in new.iter().chain(&corrected) {
            ranges.include(record.time, &Values::from_stored(record.values.as_str())?);
        }
        tx.widen_value_ranges(head.id, &ranges).await?;
        if !ranges.is_complete() {
            tx.mark_unindexed(&head, hub.clock.unique_now()).await?;
        }

        for chunk in event_sized(&corrected) {
            events::announce_records(hub, tx, outbox, EventType::RecordUpdated, &head, chunk)
                .await?;
        }
        Ok(publish_to_readers(hub, tx, outbox, head, &new).await?)
    }

    /// After the commit.
    pub fn make_known(&self, hub: &Hub, stream: StreamId) {
        hub.metrics.records_stored.add(self.new.len() as u64);
        hub.metering.feeds.wake([stream]);
    }
}

fn published(records: &[Record]) -> Vec<&Record> {
    records
        .iter()
        .filter(|record| record.status == RecordStatus::Published)
        .collect()
}

/// `None` if the stored ones were too large to be read, or together they would be too many.
fn merged(stored: &StoredJson, new: &StoredJson) -> Result<Option<StoredJson>> {
    if stored == new {
        return Ok(Some(stored.clone()));
    }

    let mut values: BTreeMap<String, f64> = Values::from_stored(stored.as_str())?
        .0
        .into_iter()
        .collect();
    if values.is_empty() {
        return Ok(None);
    }
    values.extend(Values::from_stored(new.as_str())?.0);

    Ok((values.len() <= MAX_VALUES).then(|| StoredJson::of(&Values(values.into_iter().collect()))))
}

//! The log that live feeds read: published records, numbered per stream, one row per batch.

use std::collections::HashMap;

use super::StreamHead;
use crate::model::common::ids::StreamId;
use crate::model::common::json::StoredJson;
use crate::model::common::time::Time;
use crate::model::metering::record::{Record, RecordStatus};
use crate::store::rows::{FromValue, Value, placeholders, statement_sized};
use crate::store::sized::{LEFT_OUT, Portion, size_of, unless_large};
use crate::store::{Reader, Result, Transaction};

/// Rows stay small, since a reader that is catching up holds what it has read until its socket
/// takes it.
const BATCH_BYTES: usize = 32 * 1024;
const BATCHES_PER_READ: usize = 16;
const BYTES_PER_READ: usize = BATCH_BYTES * BATCHES_PER_READ;

/// Records whose events have consecutive numbers.
#[derive(Debug)]
pub struct FeedBatch {
    /// The number of the last record; the others count up to it.
    pub last_event: i64,
    pub records: Vec<Record>,
}

impl FeedBatch {
    /// Each record with the number of its event.
    pub fn events(&self) -> impl Iterator<Item = (i64, &Record)> {
        let first = first_event(self.last_event, self.records.len());
        (first..).zip(&self.records)
    }
}

fn first_event(last_event: i64, records: usize) -> i64 {
    last_event + 1 - i64::try_from(records).unwrap_or_default()
}

/// A record is stored as one line: its time in microseconds, a space, and its values.
fn write_line(lines: &mut String, record: &Record) {
    lines.push_str(itoa::Buffer::new().format(record.time.0));
    lines.push(' ');
    lines.push_str(record.values.as_str());
    lines.push('\n');
}

fn read_line(line: &str) -> Option<(Time, StoredJson)> {
    let (time, values) = line.split_once(' ')?;
    Some((
        Time(time.parse().ok()?),
        StoredJson::from_text(values.to_owned())?,
    ))
}

/// A batch's records, as the column `lines` holds them.
struct Lines(Vec<(Time, StoredJson)>);

impl FromValue for Lines {
    fn from_value(value: Value) -> Option<Self> {
        let text = String::from_value(value)?;
        if text == LEFT_OUT {
            return Some(Self(Vec::new()));
        }

        text.lines().map(read_line).collect::<Option<_>>().map(Self)
    }
}

impl Lines {
    fn into_batch(self, stream: StreamId, last_event: i64) -> FeedBatch {
        let record = |(time, values)| Record::new(stream, time, values, RecordStatus::Published);

        FeedBatch {
            last_event,
            records: self.0.into_iter().map(record).collect(),
        }
    }
}

impl Reader {
    /// The last event of each of these streams that still exists.
    pub async fn last_events(&mut self, streams: &[i64]) -> Result<Vec<(StreamId, i64)>> {
        let mut found = Vec::new();

        for chunk in statement_sized(streams.len()) {
            let list = placeholders(1, chunk.len());
            let sql = format!("SELECT id, last_event FROM streams WHERE id IN {list}");
            let ids = streams[chunk].iter().copied().map(Value::Integer).collect();

            let mut rows = self.all(&sql, ids).await?;
            found.append(&mut rows);
        }

        Ok(found)
    }

    /// The batches that hold events after `seen`, up to about `events` of them. Fewer come
    /// where records are large.
    pub async fn feed_after(
        &mut self,
        stream: StreamId,
        seen: i64,
        events: i64,
    ) -> Result<Vec<FeedBatch>> {
        let size = size_of(&["lines"]);
        let lines = unless_large("lines", &size, "$5");
        let sql = format!(
            "SELECT last_event, {lines}, {size} FROM feed_batches
             WHERE stream_id = $1 AND last_event > $2
             AND last_event <= $3 + (SELECT MIN(last_event) FROM feed_batches
                                     WHERE stream_id = $1 AND last_event > $2)
             ORDER BY last_event LIMIT $4"
        );

        let values = values![stream, seen, events];
        let found: Portion<(i64, Lines)> = self
            .all_within(&sql, values, BATCHES_PER_READ, BYTES_PER_READ)
            .await?;

        Ok(found
            .map(|(last_event, lines)| lines.into_batch(stream, last_event))
            .rows)
    }
}

impl Reader {
    /// For each of these times whose record was deleted, the last event that is thereby withdrawn.
    pub async fn feed_deletions(
        &mut self,
        stream: StreamId,
        times: &[Time],
    ) -> Result<HashMap<i64, i64>> {
        // Most streams have none, and the second query is the longer one.
        let sql = "SELECT time FROM feed_deletions WHERE stream_id = $1 LIMIT 1";
        if self.one::<i64>(sql, values![stream]).await?.is_none() {
            return Ok(HashMap::new());
        }

        let sql = "SELECT time, last_event FROM feed_deletions WHERE stream_id = $1 AND time IN";
        let found: Vec<(i64, i64)> = self.all_in(sql, values![stream], times).await?;
        Ok(found.into_iter().collect())
    }
}

impl Transaction {
    /// Withdraws the record's events so far. A later record at the same time is sent as usual.
    pub async fn withdraw_from_feed(&mut self, head: &StreamHead, time: Time) -> Result<()> {
        let sql = "INSERT INTO feed_deletions (stream_id, time, last_event, expires_at)
                   SELECT stream_id, $2, last_event, expires_at FROM feed_batches WHERE stream_id = $1 AND last_event = $3
                   ON CONFLICT (stream_id, time) DO UPDATE SET last_event = excluded.last_event, expires_at = excluded.expires_at";
        self.run(sql, values![head.id, time, head.last_event]).await
    }
    /// Logs the records as the events that end with number `last_event`.
    pub async fn append_feed(
        &mut self,
        stream: StreamId,
        last_event: i64,
        records: &[&Record],
        expires_at: Time,
    ) -> Result<()> {
        let sql = "INSERT INTO feed_batches (stream_id, last_event, expires_at, lines)
                   VALUES ($1, $2, $3, $4)";
        let first = first_event(last_event, records.len());
        let mut lines = String::new();

        for (record, event) in records.iter().zip(first..) {
            write_line(&mut lines, record);

            if lines.len() >= BATCH_BYTES || event == last_event {
                let batch = std::mem::take(&mut lines);
                self.run(sql, values![stream, event, expires_at, batch])
                    .await?;
            }
        }

        Ok(())
    }
}

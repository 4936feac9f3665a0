//! The log that live feeds read: published records, numbered per stream, one row per batch.

use crate::model::common::ids::StreamId;
use crate::model::common::json::StoredJson;
use crate::model::common::time::Time;
use crate::model::metering::record::{Record, RecordStatus};
use crate::store::rows::{Value, placeholders, statement_sized};
use crate::store::{Reader, Result, StoreError, Transaction};

/// Rows stay small, since a reader that is catching up holds what it has read until its socket takes it.
const BATCH_BYTES: usize = 32 * 1024;

#[derive(Debug)]
pub struct FeedBatch {
    /// The number of the last record; the others count up to it.
    pub last_event: i64,
    pub records: Vec<Record>,
}

impl Reader {
    /// The last event of each of these streams that still exists.
    pub async fn last_events(&mut self, streams: &[i64]) -> Result<Vec<(StreamId, i64)>> {
        let mut found = Vec::new();
        for chunk in statement_sized(streams.len()) {
            let sql = format!(
                "SELECT id, last_event FROM streams WHERE id IN {}",
                placeholders(1, chunk.len())
            );
            found.append(
                &mut self
                    .all(
                        &sql,
                        streams[chunk].iter().copied().map(Value::Integer).collect(),
                    )
                    .await?,
            );
        }
        Ok(found)
    }

    /// The batches that hold events after `seen`, up to about `events` of them.
    pub async fn feed_after(
        &mut self,
        stream: StreamId,
        seen: i64,
        events: i64,
    ) -> Result<Vec<FeedBatch>> {
        let sql = "SELECT last_event, lines FROM feed_batches WHERE stream_id = $1 AND last_event > $2
                   AND last_event <= $3 + (SELECT MIN(last_event) FROM feed_batches WHERE stream_id = $1 AND last_event > $2)
                   ORDER BY last_event LIMIT 16";
        let rows: Vec<(i64, String)> = self.all(sql, values![stream, seen, events]).await?;
        let read_line = |line: &str| {
            let (time, values) = line.split_once(' ')?;
            Some(Record::new(
                stream,
                Time(time.parse().ok()?),
                StoredJson::from_text(values.to_owned())?,
                RecordStatus::Published,
            ))
        };
        let read_batch = |(last_event, lines): (i64, String)| {
            Some(FeedBatch {
                last_event,
                records: lines.lines().map(read_line).collect::<Option<_>>()?,
            })
        };
        rows.into_iter()
            .map(read_batch)
            .collect::<Option<_>>()
            .ok_or_else(|| StoreError::Failed("a feed batch is unreadable".into()))
    }
}

impl Transaction {
    pub async fn append_feed(
        &mut self,
        stream: StreamId,
        last_event: i64,
        records: &[&Record],
        expires_at: Time,
    ) -> Result<()> {
        let mut lines = String::new();
        let first_event = last_event + 1 - i64::try_from(records.len()).unwrap_or_default();
        for (record, event) in records.iter().zip(first_event..) {
            lines.extend([
                itoa::Buffer::new().format(record.time.0),
                " ",
                record.values.as_str(),
                "\n",
            ]);
            if lines.len() >= BATCH_BYTES || event == last_event {
                let sql = "INSERT INTO feed_batches (stream_id, last_event, expires_at, lines) VALUES ($1, $2, $3, $4)";
                self.run(
                    sql,
                    values![stream, event, expires_at, std::mem::take(&mut lines)],
                )
                .await?;
            }
        }
        Ok(())
    }
}

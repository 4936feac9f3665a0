//! Records. These methods take a stream id that the caller has already matched to its account.

use super::rows::Value;
use super::{Reader, Result, Transaction};
use crate::model::ids::{RecordId, StreamId};
use crate::model::json::StoredJson;
use crate::model::record::{Record, RecordStatus};
use crate::model::time::Time;

crate::model::named_enum!(
    #[derive(Default)]
    Direction {
        #[default]
        Ascending = "asc",
        Descending = "desc",
    }
);

impl Direction {
    pub(super) const fn sql(self) -> &'static str {
        match self {
            Self::Ascending => "ASC",
            Self::Descending => "DESC",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct RecordRange {
    pub stream: StreamId,
    pub from: Time,
    /// Not included.
    pub to: Time,
    pub direction: Direction,
    pub with_drafts: bool,
}

impl RecordRange {
    pub fn published(stream: StreamId, from: Time, to: Time, direction: Direction) -> Self {
        Self { stream, from, to, direction, with_drafts: false }
    }

    /// What is left of the range once the record at `time` has been read.
    #[must_use]
    pub fn past(self, time: Time) -> Self {
        match self.direction {
            Direction::Ascending => Self { from: self.from.max(time.next()), ..self },
            Direction::Descending => Self { to: self.to.min(time), ..self },
        }
    }
}

const SELECT: &str = "SELECT time, draft, readings FROM records WHERE stream_id = $1";

fn to_records(stream: StreamId, rows: Vec<(Time, bool, StoredJson)>) -> Vec<Record> {
    let status = |draft| if draft { RecordStatus::Draft } else { RecordStatus::Published };
    rows.into_iter().map(|(time, draft, values)| Record::new(stream, time, values, status(draft))).collect()
}

fn to_row(record: &Record) -> Vec<Value> {
    values![record.stream, record.time, record.status == RecordStatus::Draft, record.values]
}

impl Reader {
    pub async fn records(&mut self, range: RecordRange, limit: usize) -> Result<Vec<Record>> {
        let sql = format!(
            "{SELECT} AND time >= $2 AND time < $3 AND draft <= $4 ORDER BY time {} LIMIT $5",
            range.direction.sql()
        );
        let rows = self.all(&sql, values![range.stream, range.from, range.to, range.with_drafts, limit]).await?;
        Ok(to_records(range.stream, rows))
    }

    pub async fn records_at(&mut self, stream: StreamId, times: &[i64]) -> Result<Vec<Record>> {
        Ok(to_records(
            stream,
            self.all_in(&format!("{SELECT} AND time IN (?)"), &[Value::Integer(stream.0)], times).await?,
        ))
    }

    pub async fn record(&mut self, RecordId(stream, time): RecordId) -> Result<Option<Record>> {
        Ok(self.records_at(stream, &[time.0]).await?.pop())
    }
}

impl Transaction {
    pub async fn add_records(&mut self, records: &[Record]) -> Result<()> {
        self.insert_all(
            "INSERT INTO records (stream_id, time, draft, readings)",
            "",
            records.iter().map(to_row).collect(),
        )
        .await
    }

    pub async fn save_record(&mut self, record: &Record) -> Result<()> {
        self.run("UPDATE records SET draft = $3, readings = $4 WHERE stream_id = $1 AND time = $2", to_row(record))
            .await
    }
}

//! Records. These methods take a stream id that the caller has already matched to its account.

use crate::model::common::ids::{RecordId, StreamId};
use crate::model::common::json::StoredJson;
use crate::model::common::time::Time;
use crate::model::metering::record::{Record, RecordStatus};
use crate::store::rows::Value;
use crate::store::{Reader, Result, Statement, Transaction, decode};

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
        Self {
            stream,
            from,
            to,
            direction,
            with_drafts: false,
        }
    }

    /// What is left of the range once the record at `time` has been read.
    #[must_use]
    pub fn past(self, time: Time) -> Self {
        match self.direction {
            Direction::Ascending => Self {
                from: self.from.max(time.next()),
                ..self
            },
            Direction::Descending => Self {
                to: self.to.min(time),
                ..self
            },
        }
    }
}

const SELECT: &str = "SELECT time, draft, readings FROM records WHERE stream_id = $1";

fn to_records(stream: StreamId, rows: Vec<(Time, bool, StoredJson)>) -> Vec<Record> {
    let status = |draft| {
        if draft {
            RecordStatus::Draft
        } else {
            RecordStatus::Published
        }
    };
    rows.into_iter()
        .map(|(time, draft, values)| Record::new(stream, time, values, status(draft)))
        .collect()
}

fn to_row(record: &Record) -> Vec<Value> {
    values![
        record.stream,
        record.time,
        record.status == RecordStatus::Draft,
        record.values
    ]
}

impl Reader {
    pub async fn records(&mut self, range: RecordRange, limit: usize) -> Result<Vec<Record>> {
        let sql = format!(
            "{SELECT} AND time >= $2 AND time < $3 AND draft <= $4 ORDER BY time {} LIMIT $5",
            range.direction.sql()
        );
        let rows = self
            .all(
                &sql,
                values![range.stream, range.from, range.to, range.with_drafts, limit],
            )
            .await?;
        Ok(to_records(range.stream, rows))
    }

    pub async fn record(&mut self, RecordId(stream, time): RecordId) -> Result<Option<Record>> {
        Ok(to_records(
            stream,
            self.all(&format!("{SELECT} AND time = $2"), values![stream, time])
                .await?,
        )
        .pop())
    }
}

impl Transaction {
    /// At least the records at these times, which are in ascending order.
    ///
    /// Not `IN (…)`: for a young stream PostgreSQL plans that as a scan of the whole stream, and keeps the plan.
    pub async fn records_around(
        &mut self,
        stream: StreamId,
        times: &[Time],
    ) -> Result<Vec<Record>> {
        let (Some(first), Some(last)) = (times.first(), times.last()) else {
            return Ok(Vec::new());
        };
        let span = RecordRange {
            with_drafts: true,
            ..RecordRange::published(stream, *first, last.next(), Direction::Ascending)
        };
        let mut found = self.records(span, times.len() + 1).await?;
        // The span holds many others, so the rest are cheaper to fetch one by one.
        if let Some(reached) = found.get(times.len()).map(|record| record.time) {
            let sql = format!("{SELECT} AND time = $2");
            let rest = times
                .iter()
                .filter(|time| **time > reached)
                .map(|time| Statement::new(&sql, values![stream, *time]));
            for outcome in self.reader.0.run_all(rest.collect()).await? {
                found.extend(to_records(stream, decode(outcome)?));
            }
        }
        Ok(found)
    }

    pub async fn add_records(&mut self, records: &[Record]) -> Result<()> {
        self.insert_all(
            "INSERT INTO records (stream_id, time, draft, readings)",
            "",
            records.iter().map(to_row).collect(),
        )
        .await
    }

    pub async fn save_record(&mut self, record: &Record) -> Result<()> {
        self.run(
            "UPDATE records SET draft = $3, readings = $4 WHERE stream_id = $1 AND time = $2",
            to_row(record),
        )
        .await
    }
}

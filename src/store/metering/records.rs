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

/// Which of a stream's records to read, and in which order.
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

    /// The same range with its drafts.
    pub(crate) fn including_drafts(self) -> Self {
        Self {
            with_drafts: true,
            ..self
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

/// The columns of [`SELECT`].
struct RecordRow {
    time: Time,
    draft: bool,
    readings: StoredJson,
}

joined!(RecordRow, [time, draft, readings]);

fn to_records(stream: StreamId, rows: Vec<RecordRow>) -> Vec<Record> {
    let to_record = |row: RecordRow| {
        let status = if row.draft {
            RecordStatus::Draft
        } else {
            RecordStatus::Published
        };
        Record::new(stream, row.time, row.readings, status)
    };

    rows.into_iter().map(to_record).collect()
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
        // `draft` is 0 or 1, so the comparison lets drafts through only when they are asked for.
        let sql = format!(
            "{SELECT} AND time >= $2 AND time < $3 AND draft <= $4 ORDER BY time {} LIMIT $5",
            range.direction.sql()
        );
        let values = values![range.stream, range.from, range.to, range.with_drafts, limit];

        let rows = self.all(&sql, values).await?;
        Ok(to_records(range.stream, rows))
    }

    pub async fn record(&mut self, RecordId(stream, time): RecordId) -> Result<Option<Record>> {
        let sql = format!("{SELECT} AND time = $2");
        let rows = self.all(&sql, values![stream, time]).await?;

        Ok(to_records(stream, rows).pop())
    }
}

impl Transaction {
    /// At least the records at these times, which are in ascending order.
    ///
    /// Not `IN (…)`: for a young stream PostgreSQL plans that as a scan of the whole stream, and
    /// keeps the plan.
    pub async fn records_around(
        &mut self,
        stream: StreamId,
        times: &[Time],
    ) -> Result<Vec<Record>> {
        let (Some(first), Some(last)) = (times.first(), times.last()) else {
            return Ok(Vec::new());
        };

        // Asking for one too many tells whether the whole span was read.
        let span = RecordRange::published(stream, *first, last.next(), Direction::Ascending)
            .including_drafts();
        let mut found = self.records(span, times.len() + 1).await?;
        let Some(reached) = found.get(times.len()).map(|record| record.time) else {
            return Ok(found);
        };

        // The span holds many others, so the rest are cheaper to fetch one by one.
        let sql = format!("{SELECT} AND time = $2");
        let look_ups = times
            .iter()
            .filter(|time| **time > reached)
            .map(|time| Statement::new(&sql, values![stream, *time]))
            .collect();
        for outcome in self.reader.connection.run_all(look_ups).await? {
            found.extend(to_records(stream, decode(outcome)?));
        }

        Ok(found)
    }

    pub async fn add_records(&mut self, records: &[Record]) -> Result<()> {
        let insert = "INSERT INTO records (stream_id, time, draft, readings)";
        let rows = records.iter().map(to_row).collect();

        self.insert_all(insert, "", rows).await
    }

    pub async fn save_record(&mut self, record: &Record) -> Result<()> {
        let sql = "UPDATE records SET draft = $3, readings = $4 WHERE stream_id = $1 AND time = $2";
        self.run(sql, to_row(record)).await
    }
}

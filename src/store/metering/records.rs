//! Records. These methods take a stream id that the caller has already matched to its account.

use std::collections::BTreeMap;

use super::storage::RECORD_BYTES;
use crate::model::common::ids::{RecordId, StreamId};
use crate::model::common::json::StoredJson;
use crate::model::common::time::Time;
use crate::model::metering::record::{Record, RecordStatus};
use crate::store::rows::Value;
use crate::store::sized::{Portion, READ_BYTES, size_of, unless_large};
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

/// Values larger than this are stored in `large_readings`.
const LARGEST_IN_ROW: usize = 4096;

/// SQL for an expression over `readings`, taken from whichever table holds the record's values.
fn wherever_stored(expression: &str) -> String {
    format!(
        "CASE WHEN octet_length(readings) > 0 THEN {expression} ELSE (
             SELECT {expression} FROM large_readings AS large
             WHERE large.stream_id = records.stream_id AND large.time = records.time
         ) END"
    )
}

/// The start of a query for a stream's records, each followed by its size. Values larger than the
/// parameter `largest` come as `{}`.
fn select(largest: &str) -> String {
    let size = wherever_stored(&size_of(&["readings"]));
    let readings = unless_large(&wherever_stored("readings"), &size, largest);

    format!("SELECT time, draft, {readings}, {size} FROM records WHERE stream_id = $1")
}

/// `$2` to `$6` are `from`, `to`, `with_drafts`, the limit and the largest values to give.
fn select_range(direction: Direction) -> String {
    // `draft` is 0 or 1, so the comparison lets drafts through only when they are asked for.
    format!(
        "{} AND time >= $2 AND time < $3 AND draft <= $4 ORDER BY time {} LIMIT $5",
        select("$6"),
        direction.sql()
    )
}

/// `$2` is the time, and `$3` the largest values to give.
fn select_one() -> String {
    format!("{} AND time = $2", select("$3"))
}

/// The columns of [`select`].
struct RecordRow {
    time: Time,
    draft: bool,
    readings: StoredJson,
}

joined!(RecordRow, [time, draft, readings]);

impl RecordRow {
    fn into_record(self, stream: StreamId) -> Record {
        let status = if self.draft {
            RecordStatus::Draft
        } else {
            RecordStatus::Published
        };

        Record::new(stream, self.time, self.readings, status)
    }
}

fn is_large(record: &Record) -> bool {
    record.values.as_str().len() > LARGEST_IN_ROW
}

fn to_row(record: &Record) -> Vec<Value> {
    let is_draft = record.status == RecordStatus::Draft;
    let readings = if is_large(record) {
        ""
    } else {
        record.values.as_str()
    };

    values![record.stream, record.time, is_draft, readings]
}

impl Reader {
    /// Fewer than `limit` if they are large.
    pub async fn records(&mut self, range: RecordRange, limit: usize) -> Result<Portion<Record>> {
        let sql = select_range(range.direction);
        let values = values![range.stream, range.from, range.to, range.with_drafts];

        let found = self.all_within(&sql, values, limit, READ_BYTES).await?;
        Ok(found.map(|row: RecordRow| row.into_record(range.stream)))
    }

    /// The times of the first records from `from` on, drafts included.
    pub async fn record_times(
        &mut self,
        stream: StreamId,
        from: Time,
        limit: usize,
    ) -> Result<Vec<Time>> {
        let sql = "SELECT time FROM records WHERE stream_id = $1 AND time >= $2
                   ORDER BY time LIMIT $3";
        self.all(sql, values![stream, from, limit]).await
    }

    pub async fn record(&mut self, RecordId(stream, time): RecordId) -> Result<Option<Record>> {
        let row: Option<RecordRow> = self
            .one(&select_one(), values![stream, time, usize::MAX])
            .await?;
        Ok(row.map(|row| row.into_record(stream)))
    }

    /// At least the records at the times in `sizes`, for comparing with new ones of those sizes.
    /// Longer values cannot be equal, so they may come as `{}`: small records must not make the hub
    /// read large ones.
    ///
    /// Not `IN (…)`: for a young stream PostgreSQL plans that as a scan of the whole stream, and
    /// keeps the plan.
    pub async fn records_around(
        &mut self,
        stream: StreamId,
        sizes: &BTreeMap<Time, usize>,
    ) -> Result<Vec<Record>> {
        let (Some(first), Some(last)) = (sizes.keys().next(), sizes.keys().next_back()) else {
            return Ok(Vec::new());
        };

        // Asking for one too many tells whether the whole span was read.
        let limit = sizes.len() + 1;
        let largest = READ_BYTES / limit;
        let values = values![stream, *first, last.next(), true, limit, largest];
        let span: Vec<(RecordRow, usize)> = self
            .all(&select_range(Direction::Ascending), values)
            .await?;

        // If the span holds many others, the rest are cheaper to fetch one by one.
        let mut unread: Vec<Time> = match span.get(sizes.len()) {
            Some((reached, _)) => sizes
                .range(reached.time.next()..)
                .map(|(time, _)| *time)
                .collect(),
            None => Vec::new(),
        };

        let mut found = Vec::new();
        for (row, size) in span {
            if size > largest && sizes.contains_key(&row.time) {
                unread.push(row.time);
            } else {
                found.push(row.into_record(stream));
            }
        }

        let sql = select_one();
        let look_ups = unread
            .iter()
            .map(|time| Statement::new(&sql, values![stream, *time, sizes[time]]))
            .collect();
        for outcome in self.connection.read_all(look_ups).await? {
            let rows: Vec<RecordRow> = decode(outcome)?;
            found.extend(rows.into_iter().map(|row| row.into_record(stream)));
        }

        Ok(found)
    }
}

impl Transaction {
    pub async fn add_records(&mut self, stream: StreamId, records: &[Record]) -> Result<()> {
        let bytes = records
            .iter()
            .map(|record| RECORD_BYTES + record.values.as_str().len());
        self.count_stored_bytes(stream, bytes.sum(), 0).await?;

        let insert = "INSERT INTO records (stream_id, time, draft, readings)";
        let rows = records.iter().map(to_row).collect();

        self.insert_all(insert, "", rows).await?;
        self.add_large_readings(records).await
    }

    async fn add_large_readings(&mut self, records: &[Record]) -> Result<()> {
        // One to a statement, since SQLite copies all of a statement's values at once.
        let sql = "INSERT INTO large_readings (stream_id, time, readings) VALUES ($1, $2, $3)";

        for record in records {
            if is_large(record) {
                self.run(sql, values![record.stream, record.time, record.values])
                    .await?;
            }
        }

        Ok(())
    }

    pub async fn delete_record(&mut self, record: &Record) -> Result<()> {
        let bytes = RECORD_BYTES + record.values.as_str().len();
        self.count_stored_bytes(record.stream, 0, bytes).await?;

        for table in ["records", "large_readings"] {
            let sql = format!("DELETE FROM {table} WHERE stream_id = $1 AND time = $2");
            self.run(&sql, values![record.stream, record.time]).await?;
        }

        Ok(())
    }

    /// `stored` is the record as it was.
    pub async fn save_record(&mut self, stored: &Record, record: &Record) -> Result<()> {
        self.save_records(
            record.stream,
            std::slice::from_ref(stored),
            std::slice::from_ref(record),
        )
        .await
    }

    /// `stored` are the same records as they were.
    pub async fn save_records(
        &mut self,
        stream: StreamId,
        stored: &[Record],
        records: &[Record],
    ) -> Result<()> {
        let size = |records: &[Record]| {
            records
                .iter()
                .map(|record| record.values.as_str().len())
                .sum()
        };
        self.count_stored_bytes(stream, size(records), size(stored))
            .await?;

        let insert = "INSERT INTO records (stream_id, time, draft, readings)";
        let replace = "ON CONFLICT (stream_id, time)
                       DO UPDATE SET draft = excluded.draft, readings = excluded.readings";
        self.insert_all(insert, replace, records.iter().map(to_row).collect())
            .await?;

        for record in stored.iter().filter(|record| is_large(record)) {
            let sql = "DELETE FROM large_readings WHERE stream_id = $1 AND time = $2";
            self.run(sql, values![stream, record.time]).await?;
        }
        self.add_large_readings(records).await
    }
}

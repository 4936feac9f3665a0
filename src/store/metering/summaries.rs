//! What lets a report skip records: per-day value ranges, and cached day summaries.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::RecordRange;
use crate::model::common::ids::StreamId;
use crate::model::common::time::Time;
use crate::model::metering::record::Values;
use crate::model::metering::stream::{Fields, counters};
use crate::store::sized::{size_of, unless_large};
use crate::store::{Reader, Result, Transaction};

/// The name of the row that every published record touches, whatever values it has.
const ANY_RECORD: &str = "";
/// One batch could touch a million, with 256 counters and each record on a day of its own.
const MAX_ROWS_PER_WRITE: usize = 20_000;

#[derive(Debug)]
struct ValueRange {
    low: f64,
    high: f64,
}

/// The UTC days that were written to, with the lowest and highest reading of each counter in them.
#[derive(Debug)]
pub struct ValueRanges {
    counters: BTreeSet<String>,
    /// By UTC day, and then by counter.
    days: BTreeMap<i64, BTreeMap<String, ValueRange>>,
    /// Those that get a row for [`ANY_RECORD`].
    outdated_days: BTreeSet<i64>,
    rows: usize,
}

impl ValueRanges {
    pub fn new(fields: &Fields) -> Self {
        Self::of_counters(counters(fields))
    }

    pub fn of_counters<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        Self {
            counters: names.map(str::to_owned).collect(),
            days: BTreeMap::new(),
            outdated_days: BTreeSet::new(),
            rows: 0,
        }
    }

    /// For a record that is being published or corrected: it also outdates its day's summary.
    pub fn include(&mut self, time: Time, values: &Values) {
        if self.outdated_days.insert(time.utc_day()) {
            self.rows += 1;
        }

        if self.is_complete() {
            self.widen(time, values);
        }
    }

    /// False if [`Self::include`] may have left counters out, to keep the commit short.
    pub fn is_complete(&self) -> bool {
        self.rows < MAX_ROWS_PER_WRITE
    }

    /// Takes in the record's counter readings, and leaves its day's summary valid.
    pub fn widen(&mut self, time: Time, values: &Values) {
        for (name, value) in &values.0 {
            if self.counters.contains(name) {
                self.widen_one(time, name, *value);
            }
        }
    }

    fn widen_one(&mut self, time: Time, name: &str, value: f64) {
        let day = self.days.entry(time.utc_day()).or_default();

        if let Some(range) = day.get_mut(name) {
            range.low = range.low.min(value);
            range.high = range.high.max(value);
        } else {
            let range = ValueRange {
                low: value,
                high: value,
            };
            day.insert(name.to_owned(), range);
            self.rows += 1;
        }
    }

    /// How many rows saving these would write.
    pub fn rows(&self) -> usize {
        self.rows
    }
}

/// The cached summary of one local day.
#[derive(Debug)]
pub struct StoredSummary {
    pub start: Time,
    /// Names what the summary was made from. It is valid only while that stays the same.
    pub stamp: String,
    /// As JSON.
    pub summary: String,
}

joined!(StoredSummary, [start, stamp, summary]);

struct DayRevision {
    day: i64,
    revision: i64,
}

joined!(DayRevision, [day, revision]);

impl Reader {
    /// How often each UTC day with published records has been written to.
    pub async fn day_revisions(
        &mut self,
        stream: StreamId,
        from: Time,
        to: Time,
    ) -> Result<BTreeMap<i64, i64>> {
        let sql = format!(
            "SELECT day, revision FROM value_days
             WHERE stream_id = $1 AND name = '{ANY_RECORD}' AND day >= $2 AND day <= $3"
        );
        let values = values![stream, from.utc_day(), to.utc_day()];

        let rows: Vec<DayRevision> = self.all(&sql, values).await?;
        Ok(rows.iter().map(|row| (row.day, row.revision)).collect())
    }

    /// The range's first UTC day that may hold the value, leaving out days on which it only ever
    /// equalled `other_than`.
    pub async fn day_with_value(
        &mut self,
        range: RecordRange,
        name: &str,
        other_than: Option<f64>,
    ) -> Result<Option<i64>> {
        let sql = format!(
            "SELECT day FROM value_days
             WHERE stream_id = $1 AND name = $2 AND day >= $3 AND day <= $4
             AND (low <> $5 OR high <> $5) ORDER BY day {} LIMIT 1",
            range.direction.sql()
        );

        let first_day = range.from.utc_day();
        let last_day = Time(range.to.0 - 1).utc_day();
        // No reading may be this large, so it leaves out no day.
        let other_than = other_than.unwrap_or(f64::MAX);

        let values = values![range.stream, name, first_day, last_day, other_than];
        self.one(&sql, values).await
    }

    /// The range's first UTC day that has a published record.
    pub async fn day_with_records(&mut self, range: RecordRange) -> Result<Option<i64>> {
        self.day_with_value(range, ANY_RECORD, None).await
    }

    /// Oldest first, ending once they pass `max_bytes`.
    pub async fn day_summaries(
        &mut self,
        stream: StreamId,
        days: Range<Time>,
        limit: usize,
        max_bytes: usize,
    ) -> Result<Vec<StoredSummary>> {
        let size = size_of(&["summary"]);
        let summary = unless_large("summary", &size, "$5");
        let sql = format!(
            "SELECT start, stamp, {summary}, {size} FROM day_summaries
             WHERE stream_id = $1 AND start >= $2 AND start < $3 ORDER BY start LIMIT $4"
        );

        let values = values![stream, days.start, days.end];
        Ok(self.all_within(&sql, values, limit, max_bytes).await?.rows)
    }
}

impl Transaction {
    /// Ranges only widen. After a correction one may be too wide, which costs a search and never a
    /// wrong answer.
    pub async fn widen_value_ranges(
        &mut self,
        stream: StreamId,
        ranges: &ValueRanges,
    ) -> Result<()> {
        const FIRST_REVISION: i64 = 1;

        let mut rows = Vec::with_capacity(ranges.rows);
        for day in &ranges.outdated_days {
            rows.push(values![stream, ANY_RECORD, *day, 0.0, 0.0, FIRST_REVISION]);
        }
        for (day, counters) in &ranges.days {
            for (name, ValueRange { low, high }) in counters {
                rows.push(values![stream, *name, *day, *low, *high, FIRST_REVISION]);
            }
        }

        let insert = "INSERT INTO value_days (stream_id, name, day, low, high, revision)";
        let widen = "ON CONFLICT (stream_id, name, day) DO UPDATE SET
                     revision = value_days.revision + 1,
                     low = CASE WHEN excluded.low < value_days.low
                           THEN excluded.low ELSE value_days.low END,
                     high = CASE WHEN excluded.high > value_days.high
                            THEN excluded.high ELSE value_days.high END";
        self.insert_all(insert, widen, rows).await
    }

    pub async fn save_day_summaries(
        &mut self,
        stream: StreamId,
        summaries: &[StoredSummary],
    ) -> Result<()> {
        let rows = summaries
            .iter()
            .map(|day| values![stream, day.start, day.stamp, day.summary])
            .collect();

        let insert = "INSERT INTO day_summaries (stream_id, start, stamp, summary)";
        let replace = "ON CONFLICT (stream_id, start)
                       DO UPDATE SET stamp = excluded.stamp, summary = excluded.summary";
        self.insert_all(insert, replace, rows).await
    }
}

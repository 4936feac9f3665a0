//! What lets a report skip records: per-day value ranges, and cached day summaries.

use std::collections::{BTreeMap, BTreeSet};

use super::{Direction, RecordRange};
use crate::model::common::ids::StreamId;
use crate::model::common::time::Time;
use crate::model::metering::record::Values;
use crate::model::metering::stream::{Fields, counters};
use crate::store::{Reader, Result, Transaction};

const ANY_RECORD: &str = "";

/// The UTC days that were written to, with the lowest and highest reading of each counter in them.
#[derive(Debug)]
pub struct ValueRanges {
    counters: BTreeSet<String>,
    days: BTreeMap<i64, BTreeMap<String, (f64, f64)>>,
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
            rows: 0,
        }
    }

    /// For a record that is being published or corrected: it also outdates its day's summary.
    pub fn include(&mut self, time: Time, values: &Values) {
        self.widen_one(time, ANY_RECORD, 0.0);
        self.widen(time, values);
    }

    pub fn widen(&mut self, time: Time, values: &Values) {
        for (name, value) in &values.0 {
            if self.counters.contains(name) {
                self.widen_one(time, name, *value);
            }
        }
    }

    fn widen_one(&mut self, time: Time, name: &str, value: f64) {
        let day = self.days.entry(time.utc_day()).or_default();
        if let Some((low, high)) = day.get_mut(name) {
            (*low, *high) = (low.min(value), high.max(value));
        } else {
            day.insert(name.to_owned(), (value, value));
            self.rows += 1;
        }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }
}

#[derive(Debug)]
pub struct StoredSummary {
    pub start: Time,
    pub stamp: String,
    pub summary: String,
}

table!(StoredSummary, "day_summaries", [start, stamp, summary]);

impl Reader {
    /// How often each UTC day with published records has been written to.
    pub async fn day_revisions(
        &mut self,
        stream: StreamId,
        from: Time,
        to: Time,
    ) -> Result<BTreeMap<i64, i64>> {
        let sql = "SELECT day, revision FROM value_days WHERE stream_id = $1 AND name = '' AND day >= $2 AND day <= $3";
        Ok(self
            .all(sql, values![stream, from.utc_day(), to.utc_day()])
            .await?
            .into_iter()
            .collect())
    }

    /// The range's first UTC day that may hold the value, leaving out days on which it only ever equalled `other_than`.
    pub async fn day_with_value(
        &mut self,
        range: RecordRange,
        name: &str,
        other_than: Option<f64>,
    ) -> Result<Option<i64>> {
        let sql = format!(
            "SELECT day FROM value_days WHERE stream_id = $1 AND name = $2 AND day >= $3 AND day <= $4
             AND (low <> $5 OR high <> $5) ORDER BY day {} LIMIT 1",
            Direction::sql(range.direction)
        );
        let last_day = Time(range.to.0 - 1).utc_day();
        self.one(
            &sql,
            values![
                range.stream,
                name,
                range.from.utc_day(),
                last_day,
                other_than.unwrap_or(f64::MAX)
            ],
        )
        .await
    }

    pub async fn day_with_records(&mut self, range: RecordRange) -> Result<Option<i64>> {
        self.day_with_value(range, ANY_RECORD, None).await
    }

    pub async fn day_summaries(
        &mut self,
        stream: StreamId,
        from: Time,
        to: Time,
    ) -> Result<Vec<StoredSummary>> {
        self.select(
            "stream_id = $1 AND start >= $2 AND start < $3",
            values![stream, from, to],
        )
        .await
    }
}

impl Transaction {
    /// Ranges only widen. After a correction one may be too wide, which costs a search and never a wrong answer.
    pub async fn widen_value_ranges(
        &mut self,
        stream: StreamId,
        ranges: &ValueRanges,
    ) -> Result<()> {
        let days = ranges.days.iter();
        let rows = days.flat_map(|(day, names)| {
            names
                .iter()
                .map(move |(name, range)| values![stream, *name, *day, range.0, range.1, 1_i64])
        });
        let widen = "ON CONFLICT (stream_id, name, day) DO UPDATE SET revision = value_days.revision + 1,
            low = CASE WHEN excluded.low < value_days.low THEN excluded.low ELSE value_days.low END,
            high = CASE WHEN excluded.high > value_days.high THEN excluded.high ELSE value_days.high END";
        self.insert_all(
            "INSERT INTO value_days (stream_id, name, day, low, high, revision)",
            widen,
            rows.collect(),
        )
        .await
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
        let replace = "ON CONFLICT (stream_id, start) DO UPDATE SET stamp = excluded.stamp, summary = excluded.summary";
        self.insert_all(
            "INSERT INTO day_summaries (stream_id, start, stamp, summary)",
            replace,
            rows,
        )
        .await
    }
}

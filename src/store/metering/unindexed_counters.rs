//! Counters for which some days have no value ranges: they were declared after their records, or one
//! batch touched too many days.

use super::StreamHead;
use crate::model::common::ids::StreamId;
use crate::model::common::time::Time;
use crate::model::metering::stream::counters;
use crate::store::rows::Value;
use crate::store::{Reader, Result, Transaction};

#[derive(Debug)]
pub struct UnindexedCounter {
    pub stream_id: StreamId,
    pub name: String,
    /// Any UTC day up to this one may hold any reading.
    pub last_day: i64,
    /// Tells one declaration from a later one of the same name.
    pub declared_at: Time,
}

table!(
    UnindexedCounter,
    "unindexed_counters",
    [stream_id, name, last_day, declared_at]
);

impl Reader {
    pub async fn unindexed_counters(&mut self, stream: StreamId) -> Result<Vec<UnindexedCounter>> {
        self.select("stream_id = $1", values![stream]).await
    }
}

impl Transaction {
    /// Notes that none of the stream's counters can be trusted to have ranges so far.
    pub async fn mark_unindexed(&mut self, head: &StreamHead, now: Time) -> Result<()> {
        let last_day = head.newest_time.utc_day();
        let rows = counters(&head.fields)
            .map(|name| values![head.id, name, last_day, now])
            .collect();

        let insert = "INSERT INTO unindexed_counters (stream_id, name, last_day, declared_at)";
        let replace = "ON CONFLICT (stream_id, name)
                       DO UPDATE SET last_day = excluded.last_day, declared_at = excluded.declared_at";
        self.insert_all(insert, replace, rows).await
    }

    pub async fn forget_unindexed_counter(&mut self, stream: StreamId, name: &str) -> Result<()> {
        let sql = "DELETE FROM unindexed_counters WHERE stream_id = $1 AND name = $2";
        self.run(sql, values![stream, name]).await
    }

    /// Notes that every day after `last_day` has its range, or with `None`, that all days do.
    pub async fn mark_indexed(
        &mut self,
        counter: &UnindexedCounter,
        last_day: Option<i64>,
    ) -> Result<()> {
        const SAME: &str = "stream_id = $1 AND name = $2 AND declared_at = $3";
        let mut values = values![counter.stream_id, counter.name, counter.declared_at];

        let sql = if let Some(last_day) = last_day {
            values.push(Value::Integer(last_day));
            format!("UPDATE unindexed_counters SET last_day = $4 WHERE {SAME} AND last_day > $4")
        } else {
            format!("DELETE FROM unindexed_counters WHERE {SAME}")
        };

        self.run(&sql, values).await
    }
}

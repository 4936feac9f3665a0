//! Working out the value ranges of counters that were declared after their records.

use crate::model::common::problem::Result;
use crate::model::common::time::Time;
use crate::model::metering::record::Values;
use crate::model::metering::stream::Stream;
use crate::service::Hub;
use crate::store::metering::{Direction, RecordRange, UnindexedCounter, ValueRanges};

const RECORDS_PER_READ: usize = 1000;
/// Progress is saved after this many rows or records, so that no commit is long and an interrupted
/// run is not wasted.
const ROWS_PER_SAVE: usize = 2000;
const RECORDS_PER_SAVE: usize = 100_000;

/// Reads the history once, newest first. It holds no lock meanwhile, since writers widen the same
/// ranges themselves.
pub(super) async fn run(hub: &Hub, stream: &Stream, counters: &[UnindexedCounter]) -> Result<()> {
    let Some(last_day) = counters.iter().map(|counter| counter.last_day).max() else {
        return Ok(());
    };
    let end = Time::start_of_utc_day(last_day + 1);
    let mut unread = RecordRange::published(stream.id, Time(0), end, Direction::Descending);

    let blank = || ValueRanges::of_counters(counters.iter().map(|counter| counter.name.as_str()));
    let mut ranges = blank();
    let mut unsaved_records = 0;

    loop {
        let records = hub.store.read().records(unread, RECORDS_PER_READ).await?;

        for record in &records.rows {
            let values = Values::from_stored(record.values.as_str())?;
            ranges.widen(record.time, &values);
            unsaved_records += 1;

            if ranges.rows() >= ROWS_PER_SAVE || unsaved_records >= RECORDS_PER_SAVE {
                save(hub, stream, counters, &ranges, Some(record.time.utc_day())).await?;
                ranges = blank();
                unsaved_records = 0;
            }
        }

        let Some(last_of_full_page) = records.last_before_more(RECORDS_PER_READ) else {
            return save(hub, stream, counters, &ranges, None).await;
        };
        unread = unread.past(last_of_full_page.time);
    }
}

/// Stores the ranges, and how far back they are complete: all the way, without `unfinished_day`.
async fn save(
    hub: &Hub,
    stream: &Stream,
    counters: &[UnindexedCounter],
    ranges: &ValueRanges,
    unfinished_day: Option<i64>,
) -> Result<()> {
    let mut tx = hub.store.begin_at(&stream.id.to_string()).await?;
    let head = tx.lock_stream(&stream.account_id, stream.id).await?;

    // The stream may have been deleted meanwhile.
    if head.is_some() {
        tx.widen_value_ranges(stream.id, ranges).await?;
        for counter in counters {
            tx.mark_indexed(counter, unfinished_day).await?;
        }
    }

    Ok(tx.commit().await?)
}

//! Finding a counter's readings on either side of a report.

use std::collections::{BTreeMap, HashMap, VecDeque};

use jiff::tz::TimeZone;

use super::backfill;
use super::days::summaries;
use crate::model::common::problem::Result;
use crate::model::common::time::Time;
use crate::model::metering::report::counter::{self, Run};
use crate::model::metering::report::period::{Period, PeriodKind};
use crate::model::metering::stream::Stream;
use crate::service::Hub;
use crate::store::metering::{Direction, RecordRange, UnindexedCounter};

/// Most searches end within a day or two. One that goes this far would do so for every report.
const DAYS_BEFORE_BACKFILL: usize = 32;
/// Each of 256 counters may need days of its own, and a day may take 300 kB.
const KEPT_DAYS: usize = 64;
/// Four are enough as a rule. Only a counter that does nothing but spike could need any number.
const MAX_RUNS: usize = 64;

/// The instant of the UTC day that a search of the range comes to first.
fn nearest_instant(range: RecordRange, utc_day: i64) -> Time {
    match range.direction {
        Direction::Ascending => range.from.max(Time::start_of_utc_day(utc_day)),
        Direction::Descending => {
            let end = range.to.min(Time::start_of_utc_day(utc_day + 1));
            Time(end.0 - 1)
        }
    }
}

/// The runs that a search has come to so far.
struct Found {
    /// In order of time.
    runs: VecDeque<Run>,
    direction: Direction,
    is_enough: bool,
}

impl Found {
    /// Takes as many of the next day's runs as are needed.
    fn extend(&mut self, mut runs: Vec<Run>) {
        if self.direction == Direction::Descending {
            runs.reverse();
        }

        for run in runs {
            if self.is_enough {
                return;
            }
            if self
                .standing_value()
                .is_some_and(|value| value.total_cmp(&run.value).is_eq())
            {
                continue;
            }

            match self.direction {
                Direction::Ascending => self.runs.push_back(run),
                Direction::Descending => self.runs.push_front(run),
            }
            self.is_enough = self.runs.len() == MAX_RUNS
                || counter::are_enough_neighbours(self.runs.make_contiguous());
        }
    }

    /// A value of which more readings would change nothing. A second one makes a spike none.
    fn standing_value(&self) -> Option<f64> {
        let mut runs = self.runs.iter();
        let (farthest, nearer) = match self.direction {
            Direction::Ascending => (runs.next_back()?, runs.next_back()),
            Direction::Descending => (runs.next()?, runs.next()),
        };

        let is_repeated = nearer.is_some_and(|run| run.value.total_cmp(&farthest.value).is_eq());
        (is_repeated || !farthest.is_lone()).then_some(farthest.value)
    }
}

/// The days around a report, each read once for all of its counters.
pub(super) struct Neighbours<'a> {
    hub: &'a Hub,
    stream: &'a Stream,
    zone: &'a TimeZone,
    /// The runs of each counter, by the start of their local day.
    days: HashMap<Time, BTreeMap<String, Vec<Run>>>,
    days_read: usize,
    unindexed: Vec<UnindexedCounter>,
}

impl<'a> Neighbours<'a> {
    pub async fn new(hub: &'a Hub, stream: &'a Stream, zone: &'a TimeZone) -> Result<Self> {
        let unindexed = hub.store.read().unindexed_counters(stream.id).await?;

        Ok(Self {
            hub,
            stream,
            zone,
            days: HashMap::new(),
            days_read: 0,
            unindexed,
        })
    }

    /// As many of the range's first runs of a counter as a report next to it depends on, in order
    /// of time. The range is whole local days.
    pub async fn runs(&mut self, mut range: RecordRange, name: &str) -> Result<Vec<Run>> {
        let mut found = Found {
            runs: VecDeque::new(),
            direction: range.direction,
            is_enough: false,
        };

        while !found.is_enough && range.from < range.to {
            // Days without the counter, or on which it stood still, are skipped unread.
            let Some(utc_day) = self.next_day(range, name, found.standing_value()).await? else {
                break;
            };

            let nearest = nearest_instant(range, utc_day);
            let local_day = Period::containing(PeriodKind::Day, nearest, self.zone);
            let start = local_day.start(self.zone);
            let end = local_day.next().start(self.zone);
            self.load_day(start, end).await?;

            found.extend(self.days[&start].get(name).cloned().unwrap_or_default());

            // At least past `nearest`, so that the search ends whatever the time zone does.
            let searched_to = match range.direction {
                Direction::Ascending => Time(end.0 - 1).max(nearest),
                Direction::Descending => start.min(nearest),
            };
            range = range.past(searched_to);
        }

        Ok(found.runs.into())
    }

    /// Makes sure that `days` holds this local day.
    async fn load_day(&mut self, start: Time, end: Time) -> Result<()> {
        if self.days.contains_key(&start) {
            return Ok(());
        }

        let found = summaries(self.hub, self.stream, &[start, end], usize::MAX).await?;
        let counters = match found.unwrap_or_default().pop() {
            Some((_, summary)) => summary.counters,
            None => BTreeMap::new(),
        };

        if self.days.len() == KEPT_DAYS {
            self.days.clear();
        }
        self.days.insert(start, counters);

        self.days_read += 1;
        if self.days_read == DAYS_BEFORE_BACKFILL {
            self.backfill().await;
        }

        Ok(())
    }

    /// The range's first UTC day on which the counter may have a value other than `other_than`.
    async fn next_day(
        &self,
        range: RecordRange,
        name: &str,
        other_than: Option<f64>,
    ) -> Result<Option<i64>> {
        let mut reader = self.hub.store.read();
        let indexed_day = reader.day_with_value(range, name, other_than).await?;
        let Some(counter) = self.unindexed.iter().find(|counter| counter.name == name) else {
            return Ok(indexed_day);
        };

        // Where the counter has no value ranges, any day with records may hold it.
        let unindexed = RecordRange {
            to: range.to.min(Time::start_of_utc_day(counter.last_day + 1)),
            ..range
        };
        let unindexed_day = reader.day_with_records(unindexed).await?;

        let candidates = [indexed_day, unindexed_day].into_iter().flatten();
        Ok(match range.direction {
            Direction::Ascending => candidates.min(),
            Direction::Descending => candidates.max(),
        })
    }

    /// The search is right without it, so a full disk does not fail the report.
    async fn backfill(&mut self) {
        match backfill::run(self.hub, self.stream, &self.unindexed).await {
            Ok(()) => self.unindexed.clear(),
            Err(error) => tracing::warn!(%error, "value ranges were not filled in"),
        }
    }
}

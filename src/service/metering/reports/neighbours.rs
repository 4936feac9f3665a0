//! Finding a counter's readings on either side of a report.

use std::collections::{BTreeMap, HashMap};

use jiff::tz::TimeZone;

use super::backfill;
use super::days::summaries;
use crate::model::common::problem::Result;
use crate::model::common::time::Time;
use crate::model::metering::report::counter::Run;
use crate::model::metering::report::period::{Period, PeriodKind};
use crate::model::metering::stream::Stream;
use crate::service::Hub;
use crate::store::metering::{Direction, RecordRange, UnindexedCounter};

/// Most searches end within a day or two. One that goes this far would do so for every report.
const DAYS_BEFORE_BACKFILL: usize = 32;

/// The days around a report, each read once for all of its counters.
pub(super) struct Neighbours<'a> {
    hub: &'a Hub,
    stream: &'a Stream,
    zone: &'a TimeZone,
    days: HashMap<Time, BTreeMap<String, Vec<Run>>>,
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
            unindexed,
        })
    }

    /// The range's first run of a counter, and the first one after it that differs. The range is whole local days.
    pub async fn runs(&mut self, mut range: RecordRange, name: &str) -> Result<Vec<Run>> {
        let forwards = range.direction == Direction::Ascending;
        let mut found: Vec<Run> = Vec::new();
        // Days without the counter, or on which it stood still, are skipped unread.
        while found.len() < 2
            && range.from < range.to
            && let Some(day) = self
                .next_day(range, name, found.first().map(|run| run.value))
                .await?
        {
            let nearest = if forwards {
                range.from.max(Time::start_of_utc_day(day))
            } else {
                Time(range.to.min(Time::start_of_utc_day(day + 1)).0 - 1)
            };
            let local = Period::containing(PeriodKind::Day, nearest, self.zone);
            let (start, end) = (local.start(self.zone), local.next().start(self.zone));
            if !self.days.contains_key(&start) {
                let summary = summaries(self.hub, self.stream, &[start, end]).await?.pop();
                self.days.insert(
                    start,
                    summary
                        .map(|(_, summary)| summary.counters)
                        .unwrap_or_default(),
                );
                if self.days.len() == DAYS_BEFORE_BACKFILL {
                    self.backfill().await;
                }
            }
            let mut runs = self.days[&start].get(name).cloned().unwrap_or_default();
            if !forwards {
                runs.reverse();
            }
            for run in runs {
                if found.len() < 2
                    && found
                        .first()
                        .is_none_or(|first| first.value.total_cmp(&run.value).is_ne())
                {
                    found.push(run.detached());
                }
            }
            range = range.past(if forwards {
                Time(end.0 - 1).max(nearest)
            } else {
                start.min(nearest)
            });
        }
        Ok(found)
    }

    async fn next_day(
        &self,
        range: RecordRange,
        name: &str,
        other_than: Option<f64>,
    ) -> Result<Option<i64>> {
        let mut reader = self.hub.store.read();
        let known = reader.day_with_value(range, name, other_than).await?;
        let Some(counter) = self.unindexed.iter().find(|counter| counter.name == name) else {
            return Ok(known);
        };
        let unindexed = RecordRange {
            to: range.to.min(Time::start_of_utc_day(counter.last_day + 1)),
            ..range
        };
        let candidates = known
            .into_iter()
            .chain(reader.day_with_records(unindexed).await?);
        Ok(if range.direction == Direction::Ascending {
            candidates.min()
        } else {
            candidates.max()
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

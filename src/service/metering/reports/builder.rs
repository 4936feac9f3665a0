//! Building reports from cached day summaries and a few readings on either side of the periods
//! asked for.

use std::collections::BTreeMap;
use std::iter::successors;

use jiff::tz::TimeZone;

use super::neighbours::Neighbours;
use super::{Selection, days};
use crate::model::common::json;
use crate::model::common::problem::Result;
use crate::model::common::time::Time;
use crate::model::metering::record::END_OF_TIME;
use crate::model::metering::report::period::{Period, PeriodKind};
use crate::model::metering::report::{self, Report, Surroundings};
use crate::model::metering::stream::{Stream, counters};
use crate::service::Hub;
use crate::store::metering::{Direction, RecordRange};

/// Reports are built for at most this many days at a time.
const DAYS_PER_WINDOW: usize = 400;
/// And for fewer, down to one period, if their summaries or declared fields are larger than this.
const BYTES_PER_WINDOW: usize = 4 << 20;
const MAX_DAYS_PER_MONTH: usize = 31;
/// A page ends early once its reports hold this many fields in all.
const FIELDS_PER_PAGE: usize = 100_000;
/// Or once those fields' names and units are this large.
pub(super) const NAME_BYTES_PER_PAGE: usize = 2 << 20;
/// A spreadsheet spells each name once, and cannot be continued.
pub(super) const NAME_BYTES_PER_SPREADSHEET: usize = 32 << 20;

/// Consecutive periods, with both ends included. There are none if `first` is the later.
#[derive(Clone, Copy)]
pub(super) struct Span {
    first: Period,
    last: Period,
}

/// Builds one stream's reports of one kind.
pub(super) struct Builder<'a> {
    pub(super) hub: &'a Hub,
    pub(super) stream: &'a Stream,
    pub(super) zone: &'a TimeZone,
    pub(super) kind: PeriodKind,
    pub(super) max_name_bytes: usize,
}

impl Builder<'_> {
    /// The selection, cut down to the periods from the first record to the last.
    pub(super) async fn span_with_records(&self, selection: Selection) -> Result<Option<Span>> {
        let earliest = self.period_of_record(Time(0), Direction::Ascending).await?;
        let latest = self
            .period_of_record(Time(0), Direction::Descending)
            .await?;
        let (Some(earliest), Some(latest)) = (earliest, latest) else {
            return Ok(None);
        };

        let first = match selection.from {
            Some(from) if from.first_day > earliest.first_day => from,
            _ => earliest,
        };
        let last = match selection.to {
            Some(to) if to.first_day < latest.first_day => to,
            _ => latest,
        };

        Ok(Some(Span { first, last }))
    }

    /// The period of the earliest published record from `from` on or, descending, of the latest.
    async fn period_of_record(&self, from: Time, direction: Direction) -> Result<Option<Period>> {
        let range = RecordRange::published(self.stream.id, from, END_OF_TIME, direction);
        let found = self.hub.store.read().records(range, 1).await?;

        Ok(found
            .rows
            .first()
            .map(|record| Period::containing(self.kind, record.time, self.zone)))
    }

    /// Up to `wanted` reports, a window at a time. It stops early once they are oversized.
    pub(super) async fn reports(&self, span: Span, wanted: usize) -> Result<Vec<Report>> {
        let mut periods_per_window = self.most_periods_per_window();
        let is_in_span = |period: &Period| period.first_day <= span.last.first_day;

        let mut reports = Vec::new();
        let mut next = Some(span.first);
        while let Some(first) = next
            && is_in_span(&first)
            && reports.len() < wanted
        {
            let window: Vec<Period> = successors(Some(first), |period| Some(period.next()))
                .take_while(is_in_span)
                .take(periods_per_window.min(wanted - reports.len()))
                .collect();
            let Some(built) = self.report_on(&window).await? else {
                periods_per_window = window.len().div_ceil(4);
                continue;
            };

            reports.extend(built);
            if self.is_oversized(&reports) {
                break;
            }

            let after_window = window.last().unwrap_or(&first).next();
            next = self.skip_empty(after_window, reports.last()).await?;
        }

        Ok(reports)
    }

    /// Each report repeats the declared fields, even for a period with no record.
    fn most_periods_per_window(&self) -> usize {
        let by_days = match self.kind {
            PeriodKind::Day => DAYS_PER_WINDOW,
            PeriodKind::Month => DAYS_PER_WINDOW / MAX_DAYS_PER_MONTH,
        };
        let by_bytes = BYTES_PER_WINDOW / json::to_string(&self.stream.fields).len();

        by_days.min(by_bytes).max(1)
    }

    /// A lone report is never too large, since a page must hold at least one.
    pub(super) fn is_oversized(&self, reports: &[Report]) -> bool {
        let fields = || reports.iter().flat_map(|report| &report.fields);
        let name_bytes: usize = fields()
            .map(|(name, field)| name.len() + field.unit.as_ref().map_or(0, String::len))
            .sum();

        reports.len() > 1
            && (fields().count() > FIELDS_PER_PAGE || name_bytes > self.max_name_bytes)
    }

    /// The first period from `period` on that may have a report.
    async fn skip_empty(&self, period: Period, newest: Option<&Report>) -> Result<Option<Period>> {
        let start = period.start(self.zone);
        let follows_empty_period = newest.is_none_or(|report| report.end < start);
        if !follows_empty_period {
            return Ok(Some(period));
        }

        // After an empty period no counter is in a gap, so nothing can show before the next record.
        self.period_of_record(start, Direction::Ascending).await
    }

    /// `periods` are consecutive. `None` if they are several, and too large to build at once.
    async fn report_on(&self, periods: &[Period]) -> Result<Option<Vec<Report>>> {
        let Some(last) = periods.last() else {
            return Ok(Some(Vec::new()));
        };

        let end = last.next().start(self.zone);
        let bounds: Vec<Time> = periods
            .iter()
            .map(|period| period.start(self.zone))
            .chain([end])
            .collect();
        let day_bounds: Vec<Time> = periods
            .iter()
            .flat_map(|period| period.days())
            .map(|day| day.start(self.zone))
            .chain([end])
            .collect();

        let max_bytes = if periods.len() > 1 {
            BYTES_PER_WINDOW
        } else {
            usize::MAX
        };
        let Some(days) = days::summaries(self.hub, self.stream, &day_bounds, max_bytes).await?
        else {
            return Ok(None);
        };
        let surroundings = self.surroundings(bounds[0], end).await?;

        let reports = report::assemble(self.stream, periods, &bounds, &days, &surroundings);
        Ok(Some(reports))
    }

    /// Each counter's nearest readings before `start`, and from `end` on.
    async fn surroundings(&self, start: Time, end: Time) -> Result<BTreeMap<String, Surroundings>> {
        let earlier = RecordRange::published(self.stream.id, Time(0), start, Direction::Descending);
        let later = RecordRange::published(self.stream.id, end, END_OF_TIME, Direction::Ascending);
        let mut neighbours = Neighbours::new(self.hub, self.stream, self.zone).await?;

        let mut surroundings = BTreeMap::new();
        for name in counters(&self.stream.fields) {
            let before = neighbours.runs(earlier, name).await?;
            let after = neighbours.runs(later, name).await?;

            surroundings.insert(name.to_owned(), Surroundings { before, after });
        }

        Ok(surroundings)
    }
}

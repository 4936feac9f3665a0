//! Reports, built from cached day summaries and a few readings on either side of the periods asked
//! for.

mod backfill;
mod days;
mod neighbours;

use std::collections::BTreeMap;
use std::iter::successors;

use jiff::tz::TimeZone;

use self::neighbours::Neighbours;
use super::streams::{self, Viewer};
use crate::model::common::cursor::{Cursor, List, Paging};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::Time;
use crate::model::metering::record::END_OF_TIME;
use crate::model::metering::report::period::{Period, PeriodKind};
use crate::model::metering::report::{self, Report, Surroundings};
use crate::model::metering::stream::{Stream, counters};
use crate::service::Hub;
use crate::store::metering::{Direction, RecordRange};

/// Reports are built for at most this many days at a time, which bounds the summaries in memory.
const DAYS_PER_WINDOW: usize = 400;
const MAX_DAYS_PER_MONTH: usize = 31;
/// A page ends early once its reports hold this many fields in all.
const FIELDS_PER_PAGE: usize = 100_000;

/// Which periods to report on.
#[derive(Clone, Copy)]
pub struct Selection {
    pub kind: PeriodKind,
    pub from: Option<Period>,
    /// Included.
    pub to: Option<Period>,
}

fn no_such_report() -> Problem {
    problem!(NotFound, "error-no-report")
}

/// The report with this id, and its stream.
pub async fn get(hub: &Hub, viewer: Viewer<'_>, id: &str) -> Result<(Stream, Report)> {
    let (stream_id, period) = report::parse_id(id).ok_or_else(no_such_report)?;
    let stream = streams::get_parent(hub, viewer, stream_id, no_such_report).await?;

    let selection = Selection {
        kind: period.kind,
        from: Some(period),
        to: Some(period),
    };
    let mut page = list(hub, &stream, selection, &Paging::first(1)).await?;
    let report = page.data.pop().ok_or_else(no_such_report)?;

    Ok((stream, report))
}

/// Oldest first, leaving out periods with neither a record nor a part of a counter's growth.
pub async fn list(
    hub: &Hub,
    stream: &Stream,
    selection: Selection,
    paging: &Paging,
) -> Result<List<Report>> {
    let kind = selection.kind;
    if let (Some(from), Some(to)) = (selection.from, selection.to)
        && from.first_day > to.first_day
    {
        return Err(invalid!("to", "error-range-reversed"));
    }

    let zone = stream.zone()?;
    let _permit = hub.metering.reporting.take(&stream.account_id, 1).await?;

    let list_name = format!("reports {} {kind}", stream.id);
    let remaining = match paging.after(&list_name)? {
        Some(cursor) => resumed(selection, &cursor)?,
        None => selection,
    };

    let builder = Builder {
        hub,
        stream,
        zone: &zone,
        kind,
    };
    let reports = match builder.span_with_records(remaining).await? {
        Some(span) => builder.reports(span, paging.fetch()).await?,
        None => Vec::new(),
    };

    if is_oversized(&reports) {
        // At least one report is left over, so that the page says that more follow.
        let shortened = Paging::first(paging.limit.min(reports.len() - 1));
        return Ok(shortened.page(&list_name, reports, cursor_of));
    }

    Ok(paging.page(&list_name, reports, cursor_of))
}

/// What is left of the selection after the report that the cursor names.
fn resumed(selection: Selection, cursor: &Cursor) -> Result<Selection> {
    let Some(last_given) = Period::parse(selection.kind, &cursor.id) else {
        return Err(invalid!("cursor", "error-cursor"));
    };

    let next = last_given.next();
    let from = match selection.from {
        Some(from) if from.first_day >= next.first_day => from,
        _ => next,
    };

    Ok(Selection {
        from: Some(from),
        ..selection
    })
}

/// A lone report is never too large, since a page must hold at least one.
fn is_oversized(reports: &[Report]) -> bool {
    let fields: usize = reports.iter().map(|report| report.fields.len()).sum();
    reports.len() > 1 && fields > FIELDS_PER_PAGE
}

fn cursor_of(report: &Report) -> Cursor {
    Cursor::new(0, &report.label)
}

/// Every report in the selection, for a spreadsheet, which has no way to say that more follow.
pub async fn whole(
    hub: &Hub,
    stream: &Stream,
    selection: Selection,
    cursor: Option<String>,
) -> Result<Vec<Report>> {
    let paging = Paging {
        cursor,
        ..Paging::everything()
    };
    let reports = list(hub, stream, selection, &paging).await?;

    if reports.has_more {
        return Err(invalid!("to", "error-report-size"));
    }

    Ok(reports.data)
}

/// Consecutive periods, with both ends included. There are none if `first` is the later.
#[derive(Clone, Copy)]
struct Span {
    first: Period,
    last: Period,
}

/// Builds one stream's reports of one kind.
struct Builder<'a> {
    hub: &'a Hub,
    stream: &'a Stream,
    zone: &'a TimeZone,
    kind: PeriodKind,
}

impl Builder<'_> {
    /// The selection, cut down to the periods from the first record to the last.
    async fn span_with_records(&self, selection: Selection) -> Result<Option<Span>> {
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
            .first()
            .map(|record| Period::containing(self.kind, record.time, self.zone)))
    }

    /// Up to `wanted` reports, a window at a time. It stops early once they are oversized.
    async fn reports(&self, span: Span, wanted: usize) -> Result<Vec<Report>> {
        let periods_per_window = match self.kind {
            PeriodKind::Day => DAYS_PER_WINDOW,
            PeriodKind::Month => DAYS_PER_WINDOW / MAX_DAYS_PER_MONTH,
        };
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
            reports.extend(self.report_on(&window).await?);
            if is_oversized(&reports) {
                break;
            }

            let after_window = window.last().unwrap_or(&first).next();
            next = self.skip_empty(after_window, reports.last()).await?;
        }

        Ok(reports)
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

    /// `periods` are consecutive.
    async fn report_on(&self, periods: &[Period]) -> Result<Vec<Report>> {
        let Some(last) = periods.last() else {
            return Ok(Vec::new());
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

        let days = days::summaries(self.hub, self.stream, &day_bounds).await?;
        let surroundings = self.surroundings(bounds[0], end).await?;

        let reports = report::assemble(self.stream, periods, &bounds, &days, &surroundings);
        Ok(reports)
    }

    /// Each counter's nearest readings before `start`, and from `end` on.
    async fn surroundings(&self, start: Time, end: Time) -> Result<BTreeMap<String, Surroundings>> {
        let earlier = RecordRange::published(self.stream.id, Time(0), start, Direction::Descending);
        let later = RecordRange::published(self.stream.id, end, END_OF_TIME, Direction::Ascending);
        let mut neighbours = Neighbours::new(self.hub, self.stream, self.zone).await?;

        let mut surroundings = BTreeMap::new();
        for name in counters(&self.stream.fields) {
            let mut before = neighbours.runs(earlier, name).await?;
            before.reverse();
            let after = neighbours.runs(later, name).await?;

            surroundings.insert(name.to_owned(), Surroundings { before, after });
        }

        Ok(surroundings)
    }
}

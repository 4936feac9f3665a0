//! Reports, built from cached day summaries and a few readings on either side of the periods asked for.

mod backfill;
mod days;
mod neighbours;

use std::collections::BTreeMap;

use jiff::tz::TimeZone;

use self::neighbours::Neighbours;
use super::streams::{self, Viewer};
use crate::model::common::cursor::{Cursor, List, Paging};
use crate::model::common::problem::Result;
use crate::model::common::time::Time;
use crate::model::metering::record::END_OF_TIME;
use crate::model::metering::report::period::{Period, PeriodKind};
use crate::model::metering::report::{self, Report, Surroundings};
use crate::model::metering::stream::{Stream, counters};
use crate::service::Hub;
use crate::store::metering::{Direction, RecordRange};

const DAYS_PER_WINDOW: usize = 400;
/// A page ends early once its reports hold this many fields in all.
const FIELDS_PER_PAGE: usize = 100_000;

#[derive(Clone, Copy)]
pub struct Selection {
    pub kind: PeriodKind,
    pub from: Option<Period>,
    /// Included.
    pub to: Option<Period>,
}

pub async fn get(hub: &Hub, viewer: Viewer<'_>, id: &str) -> Result<(Stream, Report)> {
    let missing = || problem!(NotFound, "error-no-report");
    let (stream, period) = report::parse_id(id).ok_or_else(missing)?;
    let stream = streams::get(hub, viewer, stream).await.map_err(|problem| {
        if problem.is_outage() {
            problem
        } else {
            missing()
        }
    })?;
    let selection = Selection {
        kind: period.kind,
        from: Some(period),
        to: Some(period),
    };
    let report = list(hub, &stream, selection, &Paging::first(1))
        .await?
        .data
        .pop()
        .ok_or_else(missing)?;
    Ok((stream, report))
}

/// Oldest first, leaving out periods with neither a record nor a share of a counter's growth.
pub async fn list(
    hub: &Hub,
    stream: &Stream,
    selection: Selection,
    paging: &Paging,
) -> Result<List<Report>> {
    let Selection { kind, from, to } = selection;
    if from
        .zip(to)
        .is_some_and(|(from, to)| from.first_day > to.first_day)
    {
        return Err(invalid!("to", "error-range-reversed"));
    }
    let zone = stream.zone()?;
    let _turn = hub.metering.reporting.take(&stream.account_id, 1).await?;
    let list_name = format!("reports {} {kind}", stream.id);
    let resumed = paging.after(&list_name)?.map(|cursor| {
        Period::parse(kind, &cursor.id).ok_or_else(|| invalid!("cursor", "error-cursor"))
    });
    let from = resumed
        .transpose()?
        .map(Period::next)
        .into_iter()
        .chain(from)
        .max_by_key(|period| period.first_day);
    let period_of_record = async |after: Time, direction: Direction| -> Result<Option<Period>> {
        let found = hub
            .store
            .read()
            .records(
                RecordRange::published(stream.id, after, END_OF_TIME, direction),
                1,
            )
            .await?;
        Ok(found
            .first()
            .map(|record| Period::containing(kind, record.time, &zone)))
    };
    let mut reports = Vec::new();
    let earliest = period_of_record(Time(0), Direction::Ascending).await?;
    if let Some((earliest, latest)) =
        earliest.zip(period_of_record(Time(0), Direction::Descending).await?)
    {
        let last = to
            .filter(|to| to.first_day < latest.first_day)
            .unwrap_or(latest);
        let mut next = from
            .filter(|from| from.first_day > earliest.first_day)
            .or(Some(earliest));
        while let Some(first) =
            next.filter(|next| next.first_day <= last.first_day && reports.len() < paging.fetch())
        {
            let following = std::iter::successors(Some(first), |period| Some(period.next()));
            let wanted = (paging.fetch() - reports.len())
                .min(DAYS_PER_WINDOW / if kind == PeriodKind::Day { 1 } else { 31 });
            let periods: Vec<Period> = following
                .take_while(|period| period.first_day <= last.first_day)
                .take(wanted)
                .collect();
            reports.extend(report_on(hub, stream, &zone, &periods).await?);
            if reports.len() > 1
                && reports
                    .iter()
                    .map(|report: &Report| report.fields.len())
                    .sum::<usize>()
                    > FIELDS_PER_PAGE
            {
                let shortened = Paging::first(paging.limit.min(reports.len() - 1));
                return Ok(shortened.page(&list_name, reports, cursor_of));
            }
            let after = periods.last().unwrap_or(&first).next();
            // After an empty period no counter is in a gap, so nothing can show before the next record.
            let ended_empty = reports
                .last()
                .is_none_or(|report: &Report| report.end < after.start(&zone));
            next = if ended_empty {
                period_of_record(after.start(&zone), Direction::Ascending).await?
            } else {
                Some(after)
            };
        }
    }
    Ok(paging.page(&list_name, reports, cursor_of))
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
    let reports = list(
        hub,
        stream,
        selection,
        &Paging {
            cursor,
            ..Paging::everything()
        },
    )
    .await?;
    if reports.has_more {
        Err(invalid!("to", "error-report-size"))
    } else {
        Ok(reports.data)
    }
}

/// `periods` are consecutive.
async fn report_on(
    hub: &Hub,
    stream: &Stream,
    zone: &TimeZone,
    periods: &[Period],
) -> Result<Vec<Report>> {
    let Some(last) = periods.last() else {
        return Ok(Vec::new());
    };
    let end = last.next().start(zone);
    let bounds: Vec<Time> = periods
        .iter()
        .map(|period| period.start(zone))
        .chain([end])
        .collect();
    let day_bounds: Vec<Time> = periods
        .iter()
        .flat_map(|period| period.days())
        .map(|day| day.start(zone))
        .chain([end])
        .collect();
    let days = days::summaries(hub, stream, &day_bounds).await?;
    let mut surroundings = BTreeMap::new();
    let mut neighbours = Neighbours::new(hub, stream, zone).await?;
    for name in counters(&stream.fields) {
        let mut before = neighbours
            .runs(
                RecordRange::published(stream.id, Time(0), bounds[0], Direction::Descending),
                name,
            )
            .await?;
        before.reverse();
        let after = neighbours
            .runs(
                RecordRange::published(stream.id, end, END_OF_TIME, Direction::Ascending),
                name,
            )
            .await?;
        surroundings.insert(name.to_owned(), Surroundings { before, after });
    }
    Ok(report::assemble(
        stream,
        periods,
        &bounds,
        &days,
        &surroundings,
    ))
}

//! Reports: finding one, and listing them a page at a time.

mod backfill;
mod builder;
mod days;
mod neighbours;

use self::builder::{Builder, NAME_BYTES_PER_PAGE, NAME_BYTES_PER_SPREADSHEET};
use super::streams::{self, Viewer};
use crate::model::common::cursor::{Cursor, List, Paging};
use crate::model::common::problem::{Problem, Result};
use crate::model::metering::report::period::{Period, PeriodKind};
use crate::model::metering::report::{self, Report};
use crate::model::metering::stream::Stream;
use crate::service::Hub;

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
    list_within(hub, stream, selection, paging, NAME_BYTES_PER_PAGE).await
}

/// A page of reports that may be as large as a spreadsheet.
pub async fn list_for_spreadsheet(
    hub: &Hub,
    stream: &Stream,
    selection: Selection,
    paging: &Paging,
) -> Result<List<Report>> {
    list_within(hub, stream, selection, paging, NAME_BYTES_PER_SPREADSHEET).await
}

async fn list_within(
    hub: &Hub,
    stream: &Stream,
    selection: Selection,
    paging: &Paging,
    max_name_bytes: usize,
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
        max_name_bytes,
    };
    let reports = match builder.span_with_records(remaining).await? {
        Some(span) => builder.reports(span, paging.fetch()).await?,
        None => Vec::new(),
    };

    if builder.is_oversized(&reports) {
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
    let reports = list_for_spreadsheet(hub, stream, selection, &paging).await?;

    if reports.has_more {
        return Err(invalid!("to", "error-report-size"));
    }

    Ok(reports.data)
}

//! Whether a row's time starts or ends its interval, and in which zone it is.

use jiff::tz::TimeZone;

use super::layout::Layout;
use super::options::TimeMarks;
use super::readings::{Entry, Readings};
use super::summary::Column;
use super::table::Table;
use super::time_columns::TimeColumns;
use super::warnings::{WarningCode, Warnings};
use super::{sequence, timeline, words};
use crate::model::common::problem::Result;
use crate::model::common::tables::row::Row;
use crate::model::common::time::{DAY, Time};
use crate::model::metering::record::END_OF_TIME;
use crate::model::metering::report::period::{Period, PeriodKind};
use crate::model::metering::stream::{FieldKind, Fields};

/// An amount for this many seconds often belongs to two months.
const LONG_INTERVAL: i64 = 6 * DAY;

pub fn warn_of_zone(layout: &Layout<'_>, table: &Table, warnings: &mut Warnings) {
    let time = &layout.time;
    let has_offsets = table
        .sample
        .iter()
        .any(|row| time.moment(row).is_some_and(|it| it.offset().is_some()));

    let needs_the_headers = time.offset.is_none()
        && table.sample.iter().any(|row| {
            let mut without_header = *time;
            without_header.offset_in_header = None;
            without_header
                .moment(row)
                .is_some_and(|it| it.offset().is_none())
        });

    if needs_the_headers && let Some(offset) = time.offset_in_header {
        let (header, offset) = (time.label(table), offset.to_string());
        let text = text!(
            "import-header-offset",
            header = header.as_str(),
            offset = offset.as_str()
        );
        warnings.add(WarningCode::Times, None, text);
    } else if !has_offsets && let Some(name) = table.mentioned_zone.as_deref() {
        let zone = layout.zone.iana_name().unwrap_or_default();
        warnings.add(
            WarningCode::Times,
            None,
            text!("import-mentioned-zone", name = name, zone = zone),
        );
    }
}

/// The rows give both ends of their intervals, and the start was taken.
fn has_both_ends(time: &TimeColumns, table: &Table) -> bool {
    let first_clock = table.sample.iter().find_map(|row| time.moment(row)?.clock);
    time.has_end || first_clock.is_some_and(|clock| clock.opens_range)
}

/// Each row is labelled with a month, such as `January 2024`.
fn is_by_month(time: &TimeColumns, table: &Table) -> bool {
    let names_month = |row| {
        Some(sequence::names_whole_month(
            Row::cell(row, time.date),
            time.moment(row)?,
        ))
    };
    table.sample.iter().find_map(names_month) == Some(true)
}

pub fn apply_time_marks(
    readings: &mut Readings,
    layout: &Layout<'_>,
    table: &Table,
    declared: &Fields,
    warnings: &mut Warnings,
) -> Result<()> {
    let time = &layout.time;
    let is_counter = |name: &&String| {
        declared
            .get(*name)
            .is_some_and(|field| field.kind == FieldKind::Counter)
    };
    let counters = readings.names.iter().filter(is_counter).count();

    // The counter may have been read at either end.
    if time.has_end && counters > 0 {
        return Err(TimeColumns::ask(table));
    }
    if is_by_month(time, table) && !time.has_end {
        return place_in_months(readings, layout, counters);
    }
    // A counter's reading belongs to the instant at which it was taken.
    if has_both_ends(time, table) || counters == readings.names.len() {
        return Ok(());
    }

    match layout.time_marks {
        Some(TimeMarks::End) if counters > 0 => {
            return Err(invalid!("time_marks", "import-end-with-counters"));
        }
        Some(TimeMarks::End) => timeline::move_to_starts(&mut readings.entries, layout.zone)?,
        _ => {
            if time.says(table, words::END) || runs_to_midnight(&readings.entries, layout.zone) {
                warnings.add(WarningCode::Times, None, text!("import-maybe-ends"));
            }
        }
    }

    Ok(())
}

/// A month's amount belongs to all of it, but its counter was read at one end.
fn place_in_months(readings: &mut Readings, layout: &Layout<'_>, counters: usize) -> Result<()> {
    match layout.time_marks {
        _ if counters == 0 => {}
        Some(TimeMarks::Start) => {}
        Some(TimeMarks::End) if counters == readings.names.len() => {
            for entry in &mut readings.entries {
                entry.time = Period::containing(PeriodKind::Month, entry.time, layout.zone)
                    .next()
                    .start(layout.zone);
            }
            if let Some(last) = readings
                .entries
                .last()
                .filter(|last| last.time >= END_OF_TIME)
            {
                let cell = timeline::local(last.time, layout.zone);
                return Err(problem!(
                    InvalidRequest,
                    "import-time-range",
                    row = last.row(),
                    cell = cell.as_str()
                ));
            }
        }
        Some(TimeMarks::End) => return Err(problem!(InvalidRequest, "import-month-with-counters")),
        None => {
            return Err(super::ask(
                "time_marks",
                text!("import-ask-time-marks"),
                &["end".into(), "start".into()],
            ));
        }
    }

    Ok(())
}

/// Where a value would count for another period than its reader may think.
pub fn warn_of_periods(
    columns: &[Column],
    entries: &[Entry],
    layout: &Layout<'_>,
    table: &Table,
    declared: &Fields,
    warnings: &mut Warnings,
) {
    let kind = |column: &Column| {
        declared
            .get(&column.name)
            .map_or(column.looks_like, |field| field.kind)
    };
    let has = |wanted| columns.iter().any(|column| kind(column) == wanted);

    let is_unplaced = is_by_month(&layout.time, table) && layout.time_marks.is_none();
    if has(FieldKind::Counter) && (has_both_ends(&layout.time, table) || is_unplaced) {
        warnings.add(WarningCode::Times, None, text!("import-counter-at-start"));
    }

    let is_long = timeline::usual_step(entries)
        .is_some_and(|(step, _)| step >= Time::from_seconds(LONG_INTERVAL).0);
    let starts_month = |entry: &Entry| layout.zone.to_datetime(entry.time.timestamp()).day() == 1;
    if has(FieldKind::Amount) && is_long && !entries.iter().all(starts_month) {
        warnings.add(WarningCode::Times, None, text!("import-long-amounts"));
    }
}

/// From one step after a midnight up to a later midnight, as whole days of interval ends do.
fn runs_to_midnight(entries: &[Entry], zone: &TimeZone) -> bool {
    let is_midnight =
        |time: Time| zone.to_datetime(time.timestamp()).time() == jiff::civil::Time::MIN;

    match (entries, timeline::usual_step(entries)) {
        ([first, .., last], Some((step, true))) => {
            is_midnight(last.time)
                && !is_midnight(first.time)
                && is_midnight(Time(first.time.0 - step))
        }
        _ => false,
    }
}

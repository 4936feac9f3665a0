//! Turning the times that a file gives into instants, one for each record and in order.

use jiff::Span;
use jiff::civil::DateTime;
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};

use super::body::Tally;
use super::readings::{Entry, Readings};
use crate::model::common::problem::Result;
use crate::model::common::time::{DAY, HOUR, Time};

const MICROS: i64 = 1_000_000;
/// The usual step is found from about this many.
const SAMPLED_STEPS: usize = 2001;

/// The instant, or the first of two and the seconds to the second. `None` if clocks skipped this time.
/// With `is_boundary`, the very moment at which they were put forward counts as existing.
pub fn instant(
    wall_time: DateTime,
    offset: Option<Offset>,
    zone: &TimeZone,
    is_boundary: bool,
) -> Option<(Time, i32)> {
    let in_zone = || zone.to_ambiguous_timestamp(wall_time).offset();
    let at = |offset: Offset| offset.to_timestamp(wall_time).ok();

    let (timestamp, repeats_after) =
        match offset.map_or_else(in_zone, |offset| AmbiguousOffset::Unambiguous { offset }) {
            AmbiguousOffset::Unambiguous { offset } => (at(offset)?, 0),
            AmbiguousOffset::Fold { before, after } => {
                (at(before)?, before.seconds() - after.seconds())
            }
            AmbiguousOffset::Gap { before, .. } => {
                let timestamp = at(before)?;
                let just_before = Time(timestamp.as_microsecond() - 1).timestamp();
                if !is_boundary || zone.to_offset(just_before) != before {
                    return None;
                }
                (timestamp, 0)
            }
        };

    Some((Time(timestamp.as_microsecond()), repeats_after))
}

/// Tells the two passes through a repeated hour apart by the order of the rows. It gives the rows
/// for which that order says nothing, and which are left in the first pass.
pub fn separate_repeated_hours(entries: &mut [Entry]) -> Tally {
    let rising = entries
        .array_windows()
        .filter(|[left, right]| left.time < right.time)
        .count();
    let falling = entries
        .array_windows()
        .filter(|[left, right]| left.time > right.time)
        .count();
    if falling > rising && entries.first().map(|it| it.time) > entries.last().map(|it| it.time) {
        entries.reverse();
    }

    let mut unclear = Tally::default();
    let is_same_hour = |left: &Entry, right: &Entry| {
        left.repeats_after > 0
            && right.repeats_after > 0
            && left.time.0.abs_diff(right.time.0) < (DAY * MICROS).unsigned_abs()
    };

    for hour in entries
        .chunk_by_mut(is_same_hour)
        .filter(|rows| rows[0].repeats_after > 0)
    {
        let restarts: Vec<usize> = (1..hour.len())
            .filter(|&index| hour[index].time <= hour[index - 1].time)
            .collect();
        let comes_in_pairs = restarts.len() * 2 == hour.len()
            && restarts
                .iter()
                .all(|index| index % 2 == 1 && hour[*index].time == hour[index - 1].time);

        let second_pass = match restarts[..] {
            [restart] => (restart..hour.len()).collect(),
            // The file is sorted by what the clock showed.
            _ if comes_in_pairs => restarts,
            _ => {
                unclear.add(hour[0].row(), "");
                continue;
            }
        };
        for index in second_pass {
            hour[index].time = hour[index].time.plus(hour[index].repeats_after.into());
        }
    }

    unclear
}

/// Sorts the rows, and leaves one for each time. It gives the number of repeats that it dropped.
pub fn sort(readings: &mut Readings, allows_repeats: bool, zone: &TimeZone) -> Result<usize> {
    // Among rows of one time, those without values come last and are dropped.
    readings
        .entries
        .sort_unstable_by_key(|entry| (entry.time, !entry.has_values(), entry.row()));

    let mut repeats = 0;
    for [first, second] in readings.entries.array_windows() {
        if first.time != second.time || !second.has_values() {
            continue;
        }
        if !allows_repeats || !readings.numbers(first).eq(readings.numbers(second)) {
            let time = local(first.time, zone);
            return Err(problem!(
                InvalidRequest,
                "import-time-twice",
                row = first.row(),
                other_row = second.row(),
                time = time.as_str()
            ));
        }
        repeats += 1;
    }

    readings.entries.dedup_by_key(|entry| entry.time);
    Ok(repeats)
}

/// For a message.
pub fn local(time: Time, zone: &TimeZone) -> String {
    let wall_time = zone.to_datetime(time.timestamp());
    let format = if wall_time.second() == 0 {
        "%Y-%m-%d %H:%M"
    } else {
        "%Y-%m-%d %H:%M:%S"
    };

    wall_time.strftime(format).to_string()
}

/// The median time from one row to the next, in microseconds, and whether most steps are exactly that.
pub fn usual_step(entries: &[Entry]) -> Option<(i64, bool)> {
    let pairs = entries
        .array_windows()
        .step_by(entries.len() / SAMPLED_STEPS + 1);
    let mut steps: Vec<i64> = pairs
        .map(|[left, right]| right.time.0 - left.time.0)
        .collect();
    steps.sort_unstable();

    let median = *steps.get(steps.len().checked_sub(1)? / 2)?;
    let is_regular = steps.iter().filter(|step| **step == median).count() * 2 > steps.len();
    Some((median, is_regular))
}

/// Moves each row from the end of its interval to the start. That is the row before it, or after a
/// gap, one usual step back.
pub fn move_to_starts(entries: &mut [Entry], zone: &TimeZone) -> Result<()> {
    let Some((step, _)) = usual_step(entries) else {
        return Err(invalid!("time_marks", "import-one-interval"));
    };
    // Days and months differ in length.
    let longest_step = step + step / 5;

    // An interval that runs to 31 January includes that day.
    let next_month = |entry: &Entry| {
        let end = zone.to_datetime(entry.time.timestamp());
        let next = end
            .tomorrow()
            .ok()
            .filter(|next| *next == next.first_of_month().start_of_day())?;
        zone.to_timestamp(next).ok().map(Time::from)
    };
    if entries.iter().all(|entry| next_month(entry).is_some()) {
        for entry in &mut *entries {
            entry.time = next_month(entry).unwrap_or(entry.time);
        }
    }

    for index in (0..entries.len()).rev() {
        let end = entries[index].time;
        let before = entries[..index].last().map(|entry| entry.time);

        entries[index].time = match before {
            Some(before) if end.0 - before.0 <= longest_step => before,
            _ => one_step_back(end, step, zone).max(before.unwrap_or(Time::MIN)),
        };
    }

    if entries[0].time < Time(0) {
        let start = local(entries[0].time, zone);
        return Err(problem!(
            InvalidRequest,
            "import-time-range",
            row = entries[0].row(),
            cell = start.as_str()
        ));
    }

    Ok(())
}

/// Days and months follow the calendar.
fn one_step_back(end: Time, step: i64, zone: &TimeZone) -> Time {
    let days = (step / MICROS + HOUR) / DAY;
    let span = match days {
        0 => return Time(end.0 - step),
        28..=31 => Span::new().try_months(1),
        _ => Span::new().try_days(days),
    };

    let start = span.and_then(|span| {
        end.timestamp()
            .to_zoned_datetime(zone.clone())
            .checked_sub(span)
    });
    start.map_or(Time(end.0 - step), |start| {
        Time(start.timestamp().as_microsecond())
    })
}

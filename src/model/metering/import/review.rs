//! Looking over the readings as a person would: what kind each value is, and what seems wrong.

use jiff::tz::TimeZone;

use super::readings::{Entry, Readings};
use super::timeline::{local, usual_step};
use super::value_columns::ValueColumn;
use super::warnings::{WarningCode, Warnings};
use super::words;
use crate::model::common::language::Text;
use crate::model::common::time::{DAY, Time};
use crate::model::metering::export::Dialect;
use crate::model::metering::report::counter::is_spike_between;
use crate::model::metering::stream::FieldKind;

/// A value that rises this often, and hardly ever falls, is a counter whatever its header says.
const CONVINCING_RISES: usize = 8;
/// A digit too many makes a number about ten times as large.
const OUTLIER_FACTOR: f64 = 7.0;
const MIN_VALUES_FOR_OUTLIER: usize = 4;
/// One more than the warnings of a kind that are shown.
const KEPT_ODDITIES: usize = 11;

#[derive(Clone, Copy)]
struct Sighting {
    row: usize,
    value: f64,
}

/// How one value moved, in order of time.
#[derive(Clone, Default)]
pub struct Course {
    count: usize,
    rises: usize,
    drops: usize,
    first: f64,
    /// The two latest readings that are no spikes.
    before: Option<Sighting>,
    latest: Option<Sighting>,
    largest: Option<Sighting>,
    second_largest: f64,
    /// Each with the reading before it.
    oddities: Vec<(WarningCode, Sighting, f64)>,
}

/// One for each of the readings' names.
pub fn courses(readings: &Readings) -> Vec<Course> {
    let mut courses = vec![Course::default(); readings.names.len()];
    for entry in &readings.entries {
        for (place, value) in readings.numbers(entry) {
            courses[place].add(Sighting {
                row: entry.row(),
                value,
            });
        }
    }

    courses
}

impl Course {
    fn add(&mut self, next: Sighting) {
        self.count += 1;
        self.add_size(next);

        let Some(mut latest) = self.latest.replace(next) else {
            self.first = next.value;
            return;
        };
        if let Some(before) = self.before
            && is_spike_between(before.value, latest.value, next.value)
        {
            self.note(WarningCode::Spike, latest, before.value);
            self.rises -= 1;
            latest = before;
        }

        self.rises += usize::from(next.value > latest.value);
        if next.value < latest.value {
            self.drops += 1;
            self.note(WarningCode::Drop, next, latest.value);
        }
        self.before = Some(latest);
    }

    fn add_size(&mut self, next: Sighting) {
        let size = next.value.abs();
        let largest = self.largest.map_or(0.0, |largest| largest.value.abs());

        self.second_largest = self.second_largest.max(size.min(largest));
        if size > largest {
            self.largest = Some(next);
        }
    }

    fn note(&mut self, code: WarningCode, odd: Sighting, before: f64) {
        if self.oddities.iter().filter(|it| it.0 == code).count() < KEPT_ODDITIES {
            self.oddities.push((code, odd, before));
        }
    }

    pub fn guess(&self, column: &ValueColumn) -> FieldKind {
        let mostly_rises = self.rises > 0 && self.drops * 4 <= self.rises;
        let is_convincing = self.rises >= CONVINCING_RISES && self.drops * 10 <= self.rises;
        let growth = self.latest.map_or(0.0, |latest| latest.value) - self.first;

        match words::kind_in(&column.header, column.unit.as_deref()) {
            Some(FieldKind::Gauge) => FieldKind::Gauge,
            Some(FieldKind::Counter) if self.drops * 2 <= self.rises.max(2) => FieldKind::Counter,
            None if mostly_rises && growth < self.first => FieldKind::Counter,
            _ if is_convincing => FieldKind::Counter,
            _ => FieldKind::Amount,
        }
    }

    pub fn warn(&self, kind: FieldKind, header: &str, warnings: &mut Warnings) {
        let mut add = |code, text: Text, odd: Sighting, other: f64| {
            let text = text
                .with("header", header)
                .with("decimal_value", Dialect::Program.number(odd.value).as_str())
                .with("decimal_other", Dialect::Program.number(other).as_str());
            warnings.add(code, Some(odd.row), text);
        };

        if kind != FieldKind::Counter {
            if let Some(largest) = self.largest
                && self.count >= MIN_VALUES_FOR_OUTLIER
                && self.second_largest > 0.0
                && largest.value.abs() >= OUTLIER_FACTOR * self.second_largest
            {
                add(
                    WarningCode::Outlier,
                    text!("import-outlier"),
                    largest,
                    self.second_largest,
                );
            }
            return;
        }

        for &(code, odd, before) in &self.oddities {
            let text = if code == WarningCode::Spike {
                text!("import-spike")
            } else {
                text!("import-drop")
            };
            add(code, text, odd, before);
        }

        // No later reading can show the last one to be a spike, so reports will count it.
        if let (Some(before), Some(latest)) = (self.before, self.latest)
            && before.value > 0.0
            && latest.value >= OUTLIER_FACTOR * self.second_largest
        {
            add(
                WarningCode::Outlier,
                text!("import-last-jump"),
                latest,
                before.value,
            );
        }
    }
}

/// Gaps in a regular series, and times that have not come yet.
pub fn warn_of_times(entries: &[Entry], zone: &TimeZone, now: Time, warnings: &mut Warnings) {
    if let Some((step, true)) = usual_step(entries) {
        let gaps = entries
            .array_windows()
            .filter(|[left, right]| right.time.0 - left.time.0 >= 2 * step);

        if let Some([from, to]) = gaps
            .clone()
            .max_by_key(|[left, right]| right.time.0 - left.time.0)
        {
            let (start, end) = (local(from.time, zone), local(to.time, zone));
            let text = text!(
                "import-gaps",
                count = gaps.count(),
                from = start.as_str(),
                to = end.as_str()
            );
            warnings.add(WarningCode::Gap, Some(to.row()), text);
        }
    }

    if let Some(entry) = entries.iter().find(|entry| entry.time > now.plus(DAY)) {
        let time = local(entry.time, zone);
        warnings.add(
            WarningCode::Times,
            Some(entry.row()),
            text!("import-future", time = time.as_str()),
        );
    }
}

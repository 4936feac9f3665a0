//! Local days and months.

use jiff::ToSpan;
use jiff::civil::{Date, date};
use jiff::tz::TimeZone;

use crate::model::common::time::Time;

crate::model::named_enum!(
    #[derive(Default)]
    PeriodKind {
        #[default]
        Day = "day",
        Month = "month",
    }
);

/// A day or a month of the calendar. Its instants depend on a time zone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Period {
    pub kind: PeriodKind,
    pub first_day: Date,
}

impl Period {
    pub fn containing(kind: PeriodKind, time: Time, zone: &TimeZone) -> Self {
        let day = zone.to_datetime(time.timestamp()).date();
        let first_day = match kind {
            PeriodKind::Day => day,
            PeriodKind::Month => day.first_of_month(),
        };
        let period = Self { kind, first_day };

        // Where clocks go back across midnight, yesterday's date returns after today has begun.
        let next = period.next();
        if next.start(zone) <= time {
            next
        } else {
            period
        }
    }

    /// Accepts only what [`Self::label`] prints, so that one period has one label.
    pub fn parse(kind: PeriodKind, label: &str) -> Option<Self> {
        let first_day: Date = match kind {
            PeriodKind::Day => label.parse().ok()?,
            PeriodKind::Month => format!("{label}-01").parse().ok()?,
        };
        let period = Self { kind, first_day };

        let is_canonical = first_day.year() >= 0 && period.label() == label;
        is_canonical.then_some(period)
    }

    /// Such as `2016-03-27` or `2016-03`.
    pub fn label(self) -> String {
        let format = match self.kind {
            PeriodKind::Day => "%Y-%m-%d",
            PeriodKind::Month => "%Y-%m",
        };

        self.first_day.strftime(format).to_string()
    }

    #[must_use]
    pub fn next(self) -> Self {
        let step = match self.kind {
            PeriodKind::Day => 1.day(),
            PeriodKind::Month => 1.month(),
        };

        Self {
            first_day: self.first_day.saturating_add(step),
            ..self
        }
    }

    /// Local midnight, or the first instant after it where the clocks skip it.
    pub fn start(self, zone: &TimeZone) -> Time {
        // No record lies outside these years, and the calendar's own ends would overflow.
        let day = self.first_day.clamp(date(1900, 1, 1), date(2200, 1, 1));
        let midnight = day.at(0, 0, 0, 0);

        zone.to_timestamp(midnight).map_or(Time::MAX, Time::from)
    }

    /// Each of its days, in order.
    pub fn days(self) -> impl Iterator<Item = Self> {
        let end = self.next().first_day;

        self.first_day
            .series(1.day())
            .take_while(move |day| *day < end)
            .map(|first_day| Self {
                kind: PeriodKind::Day,
                first_day,
            })
    }
}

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Period {
    pub kind: PeriodKind,
    pub first_day: Date,
}

impl Period {
    pub fn containing(kind: PeriodKind, time: Time, zone: &TimeZone) -> Self {
        let day = zone.to_datetime(time.timestamp()).date();
        let period = Self {
            kind,
            first_day: if kind == PeriodKind::Month {
                day.first_of_month()
            } else {
                day
            },
        };
        // Where clocks go back across midnight, yesterday's date returns after today has begun.
        if period.next().start(zone) <= time {
            period.next()
        } else {
            period
        }
    }

    pub fn parse(kind: PeriodKind, label: &str) -> Option<Self> {
        let day: Date = if kind == PeriodKind::Month {
            format!("{label}-01").parse()
        } else {
            label.parse()
        }
        .ok()?;
        Some(Self {
            kind,
            first_day: day,
        })
        .filter(|period| day.year() >= 0 && period.label() == label)
    }

    pub fn label(self) -> String {
        self.first_day
            .strftime(if self.kind == PeriodKind::Month {
                "%Y-%m"
            } else {
                "%Y-%m-%d"
            })
            .to_string()
    }

    #[must_use]
    pub fn next(self) -> Self {
        let step = if self.kind == PeriodKind::Month {
            1.month()
        } else {
            1.day()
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
        zone.to_timestamp(day.at(0, 0, 0, 0))
            .map_or(Time::MAX, Time::from)
    }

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

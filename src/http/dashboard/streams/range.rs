//! The days or months that a stream's page is about.

use std::fmt::Display;

use jiff::ToSpan;
use jiff::civil::Date;
use jiff::tz::TimeZone;
use serde::Deserialize;

use crate::http::pages::form::Text;
use crate::http::pages::paths;
use crate::model::common::problem::Result;
use crate::model::metering::report::period::{Period, PeriodKind};
use crate::model::oauth::redirect::with_reply;
use crate::service::metering::{records, reports};

/// A longer stretch is shown by month, unless days are asked for.
const DAYS_BEFORE_MONTHS: i32 = 62;
const USUAL_DAYS: i32 = 31;
const USUAL_MONTHS: i32 = 36;
const MAX_DAYS: i32 = 366;
const MAX_MONTHS: i32 = 240;

/// Whatever it leaves out follows from the stream's records.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct RangeQuery {
    pub period: Text,
    pub from: Text,
    pub to: Text,
}

/// What a query asks for. Both days are included.
#[derive(Clone, Copy, Default)]
pub struct Asked {
    pub kind: Option<PeriodKind>,
    pub from: Option<Date>,
    pub to: Option<Date>,
}

/// What is shown. Both periods are included.
#[derive(Clone, Copy)]
pub struct Range {
    pub first: Period,
    pub last: Period,
    /// More was asked for than a page shows.
    pub is_cut: bool,
}

fn date(param: &str, typed: &Text) -> Result<Option<Date>> {
    let read = |text| {
        Period::parse(PeriodKind::Day, text)
            .map(|day| day.first_day)
            .filter(|day| (1969..=2101).contains(&day.year()))
            .ok_or_else(|| invalid!(param, "error-page-date"))
    };

    typed.filled().map(read).transpose()
}

fn period_with(kind: PeriodKind, day: Date) -> Period {
    let first_day = match kind {
        PeriodKind::Day => day,
        PeriodKind::Month => day.first_of_month(),
    };

    Period { kind, first_day }
}

pub fn last_day(period: Period) -> Date {
    period.next().first_day.saturating_sub(1.day())
}

impl RangeQuery {
    pub fn checked(&self) -> Result<Asked> {
        let (from, to) = (date("from", &self.from)?, date("to", &self.to)?);
        if from.zip(to).is_some_and(|(from, to)| from > to) {
            return Err(invalid!("to", "error-page-range"));
        }

        Ok(Asked {
            kind: PeriodKind::parse(&self.period),
            from,
            to,
        })
    }
}

impl Asked {
    /// A page under the stream's, which keeps the range.
    pub fn stream_link(&self, stream: impl Display, path: &str) -> String {
        self.link(&format!("{}/{stream}{path}", paths::STREAMS))
    }

    pub fn reading_link(&self, reading: impl Display, action: &str) -> String {
        self.link(&format!("{}/readings/{reading}/{action}", paths::STREAMS))
    }

    fn link(&self, path: &str) -> String {
        let pairs = [
            ("period", self.kind.map(|kind| kind.to_string())),
            ("from", self.from.map(|day| day.to_string())),
            ("to", self.to.map(|day| day.to_string())),
        ];

        pairs
            .iter()
            .fold(path.to_owned(), |link, (name, value)| match value {
                Some(value) => with_reply(&link, &[(name, value)]),
                None => link,
            })
    }

    pub fn has_dates(&self) -> bool {
        self.from.is_some() || self.to.is_some()
    }

    pub fn records(&self, zone: &TimeZone) -> records::Selection {
        let day = |day| period_with(PeriodKind::Day, day);

        records::Selection {
            from: self.from.map(|from| day(from).start(zone)),
            to: self.to.map(|to| day(to).next().start(zone)),
            ..records::Selection::default()
        }
    }

    pub fn reports(&self) -> reports::Selection {
        let kind = self.kind.unwrap_or_default();

        reports::Selection {
            kind,
            from: self.from.map(|day| period_with(kind, day)),
            to: self.to.map(|day| period_with(kind, day)),
        }
    }

    /// It ends with the records rather than today, so that an old import has something to show.
    pub fn within(&self, oldest: Date, newest: Date) -> Range {
        let to = self.to.unwrap_or(newest.max(self.from.unwrap_or(newest)));
        let from = self.from.unwrap_or(oldest.min(to));

        let is_long = from.saturating_add(DAYS_BEFORE_MONTHS.days()) < to;
        let kind = self.kind.unwrap_or(if is_long {
            PeriodKind::Month
        } else {
            PeriodKind::Day
        });
        let longest = match (kind, self.from) {
            (PeriodKind::Day, None) => (USUAL_DAYS - 1).days(),
            (PeriodKind::Day, Some(_)) => (MAX_DAYS - 1).days(),
            (PeriodKind::Month, None) => (USUAL_MONTHS - 1).months(),
            (PeriodKind::Month, Some(_)) => (MAX_MONTHS - 1).months(),
        };

        let last = period_with(kind, to);
        let earliest = last.first_day.saturating_sub(longest);
        Range {
            first: period_with(kind, from.max(earliest)),
            last,
            is_cut: self.from.is_some() && from < earliest,
        }
    }
}

impl Range {
    pub fn periods(&self) -> impl Iterator<Item = Period> {
        std::iter::successors(Some(self.first), |period| Some(period.next()))
            .take_while(|period| period.first_day <= self.last.first_day)
    }

    pub fn reports(&self) -> reports::Selection {
        reports::Selection {
            kind: self.first.kind,
            from: Some(self.first),
            to: Some(self.last),
        }
    }
}

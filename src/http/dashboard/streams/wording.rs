//! A stream's times and numbers as a reader of the page expects them.

use std::borrow::Borrow;

use jiff::tz::TimeZone;

use crate::http::pages::page::Page;
use crate::model::common::language::Language;
use crate::model::common::problem::Result;
use crate::model::common::time::Time;
use crate::model::metering::export::Dialect;
use crate::model::metering::report::period::{Period, PeriodKind};
use crate::model::metering::stream::Stream;

pub struct Wording<'a> {
    pub page: &'a Page,
    pub stream: &'a Stream,
    zone: TimeZone,
}

impl<'a> Wording<'a> {
    pub fn new(page: &'a Page, stream: &'a Stream) -> Result<Self> {
        Ok(Self {
            page,
            stream,
            zone: stream.zone()?,
        })
    }

    /// In the stream's zone, wherever the reader is. The month is a word, so that it cannot be taken for the day.
    pub fn time(&self, time: impl Borrow<Time>) -> String {
        let instant = time.borrow().timestamp();
        let local = self.zone.to_datetime(instant);
        let has_seconds = local.second() != 0 || local.subsec_nanosecond() != 0;
        let clock = local.strftime(if has_seconds { "%H:%M:%S" } else { "%H:%M" });
        let day = self.period(Period {
            kind: PeriodKind::Day,
            first_day: local.date(),
        });

        // Only the offset tells apart the two hours when clocks go back.
        if self.zone.to_ambiguous_timestamp(local).is_ambiguous() {
            return format!("{day}, {clock} (UTC{})", self.zone.to_offset(instant));
        }
        format!("{day}, {clock}")
    }

    pub fn period(&self, period: impl Borrow<Period>) -> String {
        let Period { kind, first_day } = *period.borrow();
        let (year, day) = (first_day.year(), first_day.day());
        let month = |names: &str| {
            let place = usize::from(first_day.month().unsigned_abs()) - 1;
            self.page
                .t(names)
                .split(' ')
                .nth(place)
                .unwrap_or_default()
                .to_owned()
        };

        match (kind, self.page.language) {
            (PeriodKind::Month, _) => format!("{} {year}", month("months")),
            (PeriodKind::Day, Language::English) => {
                format!("{} {day}, {year}", month("months-in-dates"))
            }
            (PeriodKind::Day, Language::Russian) => {
                format!("{day} {} {year}", month("months-in-dates"))
            }
        }
    }

    /// The day's number, or the start of the month's name.
    pub fn short_period(&self, period: Period) -> String {
        match period.kind {
            PeriodKind::Day => period.first_day.day().to_string(),
            PeriodKind::Month => self.period(period).chars().take(3).collect(),
        }
    }

    /// With every digit that was stored.
    pub fn reading(&self, number: impl Borrow<f64>) -> String {
        let number = *number.borrow();
        let plain = Dialect::Program.number(number);
        if plain.contains('e') {
            return Dialect::Spreadsheet(self.page.language).number(number);
        }

        let places = plain.split_once('.').map_or(0, |(_, digits)| digits.len());
        self.page.decimal(number, places)
    }

    /// Three places after a whole part would look like thousands.
    pub fn total(&self, number: f64) -> String {
        let is_fraction = number != 0.0 && number.abs() < 1.0;
        self.page.decimal(number, if is_fraction { 3 } else { 2 })
    }

    /// Empty if the value has none.
    pub fn unit(&self, name: &str) -> &str {
        let field = self.stream.fields.get(name);
        field
            .and_then(|field| field.unit.as_deref())
            .unwrap_or_default()
    }

    pub fn name_and_unit(&self, name: &str) -> String {
        match self.unit(name) {
            unit if name.contains(unit) => name.to_owned(),
            unit => format!("{name}, {unit}"),
        }
    }
}

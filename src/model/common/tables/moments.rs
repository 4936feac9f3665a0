//! Dates and times as people write them. Which number is the day is settled later, for the whole file.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime};
use jiff::tz::{Offset, TimeZone};

use super::scanner::{Place, Scanner, Spelling};
use crate::model::common::time::Time;
use crate::model::named_enum;

/// Years of two digits from this one on are in the 1900s.
const FIRST_SHORT_YEAR: i16 = 70;
const MAX_BYTES: usize = 100;

named_enum!(DateOrder { Dmy = "dmy", Mdy = "mdy", Ymd = "ymd" });

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WrittenDate {
    Plain(Date),
    /// As in `02/03/2023`, in the order of writing. The year may have two digits.
    Numbers(i16, i16, i16),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clock {
    /// Up to 24 hours, which is the end of the day.
    pub since_midnight: SignedDuration,
    pub offset: Option<Offset>,
    /// The cell went on to an end, as `00:00 - 00:15` does.
    pub opens_range: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moment {
    pub date: WrittenDate,
    pub clock: Option<Clock>,
}

impl WrittenDate {
    /// `None` if there is no such day.
    pub fn under(self, order: DateOrder) -> Option<Date> {
        let (year, month, day) = match (self, order) {
            (Self::Plain(date), _) => return Some(date),
            (Self::Numbers(day, month, year), DateOrder::Dmy)
            | (Self::Numbers(month, day, year), DateOrder::Mdy)
            | (Self::Numbers(year, month, day), DateOrder::Ymd) => (year, month, day),
        };

        Date::new(
            full_year(year),
            month.try_into().ok()?,
            day.try_into().ok()?,
        )
        .ok()
    }
}

pub(super) fn full_year(year: i16) -> i16 {
    match year {
        ..FIRST_SHORT_YEAR => 2000 + year,
        FIRST_SHORT_YEAR..100 => 1900 + year,
        _ => year,
    }
}

impl Moment {
    /// With `in_time_column`, a cell that could also be a number counts: `20240125`, `01.2024`, or
    /// seconds since 1970.
    pub fn parse(cell: &str, in_time_column: bool) -> Option<Self> {
        if cell.len() > MAX_BYTES {
            return None;
        }

        let mut scanner = Scanner(cell, Spelling::Any);
        match scanner.moment() {
            Some(moment) if scanner.0.is_empty() => Some(moment),
            _ if in_time_column => numeric_moment(cell),
            _ => None,
        }
    }

    /// The date with which a cell starts, whatever follows it.
    pub fn leading_date(cell: &str) -> Option<WrittenDate> {
        Scanner(cell, Spelling::Instant).date()
    }

    /// Only what names one instant: no month alone, no year of two digits, and no range.
    pub fn parse_instant(cell: &str) -> Option<Self> {
        let mut scanner = Scanner(cell, Spelling::Instant);
        let date = scanner.date()?;

        let mut clock = scanner
            .attempt(Scanner::clock_after_date)
            .unwrap_or(Clock::MIDNIGHT);
        clock.offset = scanner.attempt(Scanner::offset);
        // Go writes the zone's name after its offset.
        scanner.word(&["utc", "gmt"]);

        scanner.0.is_empty().then_some(Self {
            date,
            clock: Some(clock),
        })
    }

    /// What a clock on the wall showed.
    pub fn wall_time(self, order: DateOrder) -> Option<DateTime> {
        let midnight = DateTime::from(self.date.under(order)?);
        let since_midnight = self.clock.map(|clock| clock.since_midnight);

        midnight
            .checked_add(since_midnight.unwrap_or_default())
            .ok()
    }

    pub fn offset(self) -> Option<Offset> {
        self.clock?.offset
    }

    /// This moment at `offset`, unless it has its own.
    pub fn or_at(self, offset: Option<Offset>) -> Self {
        if offset.is_none() || self.offset().is_some() {
            return self;
        }

        let clock = Clock {
            offset,
            ..self.clock.unwrap_or(Clock::MIDNIGHT)
        };
        Self {
            clock: Some(clock),
            ..self
        }
    }
}

impl Clock {
    pub(super) const MIDNIGHT: Self = Self {
        since_midnight: SignedDuration::ZERO,
        offset: None,
        opens_range: false,
    };

    /// A cell that holds a time of day and no date.
    pub fn parse(cell: &str) -> Option<Self> {
        let mut scanner = Scanner(cell, Spelling::Any);
        let clock = scanner.clock(Place::Alone)?;

        scanner.0.is_empty().then_some(clock)
    }
}

/// `Z`, `+03:00`, `-0700`, `UTC` or `UTC+3`.
pub fn parse_offset(cell: &str) -> Option<Offset> {
    let mut scanner = Scanner(cell, Spelling::Any);
    let offset = scanner.offset()?;

    scanner.0.is_empty().then_some(offset)
}

/// The offset that a header such as `Time (UTC+3)` gives to the times under it.
pub fn offset_in(header: &str) -> Option<Offset> {
    let upper = header.to_ascii_uppercase();
    let start = upper.find("UTC").or_else(|| upper.find("GMT"))?;

    let (before, name) = header.split_at(start);
    let starts_word = !before.ends_with(char::is_alphabetic)
        || before.ends_with(char::is_lowercase) && name.starts_with(char::is_uppercase);
    starts_word.then(|| Scanner(&upper[start..], Spelling::Any).offset())?
}

fn numeric_moment(cell: &str) -> Option<Moment> {
    if let Some((month, year)) = cell.split_once('.').filter(|(_, year)| year.len() == 4) {
        let date = Date::new(year.parse().ok()?, month.parse().ok()?, 1).ok()?;
        return Some(Moment {
            date: WrittenDate::Plain(date),
            clock: None,
        });
    }
    if !cell.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }

    let since_1970 = |micros_each: i64| {
        let time = Time(cell.parse::<i64>().ok()? * micros_each);
        Some((
            TimeZone::UTC.to_datetime(time.timestamp()),
            Some(Offset::UTC),
        ))
    };
    let (wall_time, offset) = match cell.len() {
        8 => (Date::strptime("%Y%m%d", cell).ok()?.into(), None),
        // `2024012500` would be the year 2034 in seconds, so it is taken for a date and an hour.
        10 if cell.starts_with('1') => since_1970(1_000_000)?,
        10 => (DateTime::strptime("%Y%m%d%H", cell).ok()?, None),
        12 => (DateTime::strptime("%Y%m%d%H%M", cell).ok()?, None),
        13 => since_1970(1000)?,
        14 => (DateTime::strptime("%Y%m%d%H%M%S", cell).ok()?, None),
        _ => return None,
    };

    let clock = Clock {
        since_midnight: wall_time.duration_since(wall_time.start_of_day()),
        offset,
        opens_range: false,
    };
    Some(Moment {
        date: WrittenDate::Plain(wall_time.date()),
        clock: (cell.len() > 8).then_some(clock),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(cell: &str) -> Option<String> {
        let moment = Moment::parse(cell, true)?;
        let offset = moment.offset().map(|offset| offset.to_string());

        Some(format!(
            "{}{}",
            moment.wall_time(DateOrder::Dmy)?,
            offset.unwrap_or_default()
        ))
    }

    #[test]
    fn the_usual_spellings_are_read() {
        for (cell, meaning) in [
            ("25.01.2024", "2024-01-25T00:00:00"),
            ("25. 1. 2024 7.05", "2024-01-25T07:05:00"),
            ("25/01/24, 12:30 AM", "2024-01-25T00:30:00"),
            ("25 января 2024 г. 12:30", "2024-01-25T12:30:00"),
            ("25-Jan-24 12:30:00 pm", "2024-01-25T12:30:00"),
            ("Jan 25, 2024", "2024-01-25T00:00:00"),
            ("Март 2024", "2024-03-01T00:00:00"),
            ("2024-03", "2024-03-01T00:00:00"),
            ("03.2024", "2024-03-01T00:00:00"),
            ("2024-01-25 24:00", "2024-01-26T00:00:00"),
            ("2024-01-25T10:00-05:00", "2024-01-25T10:00:00-05"),
            ("2024-01-25 10:00:00 -0530", "2024-01-25T10:00:00-05:30"),
            (
                "2024-01-25T10:00:00.1234567Z",
                "2024-01-25T10:00:00.123456+00",
            ),
            ("25.01.2024 10:00 - 10:15", "2024-01-25T10:00:00"),
            ("25.01.2024 10:00 - 25.01.2024 10:15", "2024-01-25T10:00:00"),
            ("202401251030", "2024-01-25T10:30:00"),
            ("1706178600", "2024-01-25T10:30:00+00"),
        ] {
            assert_eq!(read(cell).as_deref(), Some(meaning), "{cell}");
        }
    }

    #[test]
    fn what_could_be_read_in_two_ways_or_none_is_refused() {
        for cell in [
            "2024-01-25 00:00-01:00",
            "2024-01-25 10:00 CST",
            "2024-02-30",
            "31.04.2024",
            "25.01.2024 24:15",
            "25.01.2024 13:00 PM",
            "25.01.202",
            "Jan-24",
            "12330",
        ] {
            assert_eq!(read(cell), None, "{cell}");
        }
    }
}

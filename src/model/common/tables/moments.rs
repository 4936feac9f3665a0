//! Dates and times as people write them. Which number is the day is settled later, for the whole file.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime};
use jiff::tz::{Offset, TimeZone};

use super::words;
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

fn full_year(year: i16) -> i16 {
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
    const MIDNIGHT: Self = Self {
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

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Alone,
    AfterDate,
    /// After the `T` of ISO 8601.
    InTimestamp,
    RangeEnd,
}

/// What a cell may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Spelling {
    Instant,
    /// An instant, a month or a range, perhaps with a year of two digits.
    Any,
}

/// What is left of a cell. A method that gives `None` leaves it anywhere.
#[derive(Clone, Copy)]
struct Scanner<'a>(&'a str, Spelling);

impl<'a> Scanner<'a> {
    fn take_while(&mut self, belongs: fn(char) -> bool) -> &'a str {
        let end = self
            .0
            .find(|letter| !belongs(letter))
            .unwrap_or(self.0.len());
        let (taken, rest) = self.0.split_at(end);
        self.0 = rest;
        taken
    }

    fn spaces(&mut self) -> bool {
        !self.take_while(char::is_whitespace).is_empty()
    }

    fn sign(&mut self, signs: &[char]) -> bool {
        let rest = self.0.strip_prefix(signs);
        self.0 = rest.unwrap_or(self.0);
        rest.is_some()
    }

    /// One of these words, in any case, after any spaces.
    fn word(&mut self, words: &[&str]) -> bool {
        let rest = self.0.trim_start();
        let is_next = |word: &&&str| {
            rest.get(..word.len())
                .is_some_and(|it| it.eq_ignore_ascii_case(word))
        };

        let found = words.iter().find(is_next);
        if let Some(word) = found {
            self.0 = &rest[word.len()..];
        }
        found.is_some()
    }

    /// A number with one of these counts of digits.
    fn number(&mut self, lengths: &[usize]) -> Option<i16> {
        let digits = self.take_while(|letter| letter.is_ascii_digit());
        lengths
            .contains(&digits.len())
            .then(|| digits.parse().ok())?
    }

    /// As it was written.
    fn year(&mut self) -> Option<i16> {
        match self.1 {
            Spelling::Instant => self.number(&[4]).filter(|year| *year >= 1000),
            Spelling::Any => self.number(&[2, 4]),
        }
    }

    /// The day that stands for a month alone.
    fn first_day(self) -> Option<i16> {
        (self.1 == Spelling::Any).then_some(1)
    }

    /// Moves on only if `read` succeeds.
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        let found = read(&mut ahead)?;
        *self = ahead;
        Some(found)
    }

    fn moment(&mut self) -> Option<Moment> {
        let date = self.date()?;
        let mut clock = self.attempt(Self::clock_after_date);

        if self.attempt(Self::range_end).is_some() {
            clock.get_or_insert(Clock::MIDNIGHT).opens_range = true;
        }

        Some(Moment { date, clock })
    }

    fn clock_after_date(&mut self) -> Option<Clock> {
        if self.sign(&['T', 't']) {
            return self.clock(Place::InTimestamp);
        }

        self.sign(&[',']);
        self.spaces().then(|| self.clock(Place::AfterDate))?
    }

    /// The second half of `01.01.2024 - 31.01.2024`.
    fn range_end(&mut self) -> Option<()> {
        self.word(&["-", "–", "—"]).then_some(())?;
        self.spaces();
        self.date()?;
        self.attempt(Self::clock_after_date);
        Some(())
    }

    fn date(&mut self) -> Option<WrittenDate> {
        let date = self
            .attempt(Self::year_first)
            .or_else(|| self.attempt(Self::three_numbers))
            .or_else(|| self.attempt(Self::month_and_year))
            .or_else(|| self.attempt(Self::named_month))?;
        self.word(&["г.", "г"]);

        Some(date)
    }

    fn date_sign(&mut self) -> Option<()> {
        self.sign(&['-', '.', '/']).then_some(())?;
        self.spaces();
        Some(())
    }

    /// `2024-01-25`, or `2024-01` for the first of the month.
    fn year_first(&mut self) -> Option<WrittenDate> {
        let year = self.number(&[4])?;
        let could_be_a_number = self.0.starts_with('.');
        self.date_sign()?;
        let month = self.number(&[1, 2])?;

        if self.0.is_empty() && !could_be_a_number {
            return plain(year, month, self.first_day()?);
        }
        self.date_sign()?;
        plain(year, month, self.number(&[1, 2])?)
    }

    fn three_numbers(&mut self) -> Option<WrittenDate> {
        let first = self.number(&[1, 2])?;
        self.date_sign()?;
        let second = self.number(&[1, 2])?;
        self.date_sign()?;

        Some(WrittenDate::Numbers(first, second, self.year()?))
    }

    /// `01/2024`.
    fn month_and_year(&mut self) -> Option<WrittenDate> {
        let month = self.number(&[1, 2])?;
        self.sign(&['/', '-']).then_some(())?;

        plain(self.number(&[4])?, month, self.first_day()?)
    }

    /// `25 января 2024`, `25-Jan-24`, `Jan 25, 2024` or `January 2024`.
    fn named_month(&mut self) -> Option<WrittenDate> {
        let between =
            |letter: char| letter.is_whitespace() || matches!(letter, '.' | ',' | '-' | '/');

        let day_before = self.attempt(|ahead| ahead.number(&[1, 2]));
        self.take_while(between);
        let name = Some(self.take_while(char::is_alphabetic)).filter(|name| !name.is_empty())?;
        self.take_while(between);
        self.0
            .starts_with(|letter: char| letter.is_ascii_digit())
            .then_some(())?;
        let month = words::month(name)?.into();

        if let Some(day) = day_before {
            return plain(full_year(self.year()?), month, day);
        }

        let day = self
            .attempt(|ahead| ahead.number(&[1, 2]))
            .or(self.first_day())?;
        self.take_while(between);
        plain(self.number(&[4])?, month, day)
    }

    fn clock(&mut self, place: Place) -> Option<Clock> {
        let signs: &[char] = if place == Place::AfterDate {
            &[':', '.']
        } else {
            &[':']
        };

        let hour = self.number(&[1, 2])?;
        self.sign(signs).then_some(())?;
        let minute = self.number(&[2]).filter(|minute| *minute < 60)?;
        let seconds = if self.sign(signs) {
            Some(self.seconds()?)
        } else {
            None
        };
        let hour = self.in_24_hours(hour)?;

        let since_midnight = SignedDuration::from_mins(i64::from(hour) * 60 + i64::from(minute))
            + seconds.unwrap_or_default();
        if since_midnight > SignedDuration::from_hours(24) {
            return None;
        }

        let mut clock = Clock {
            since_midnight,
            ..Clock::MIDNIGHT
        };
        if place == Place::RangeEnd || self.1 == Spelling::Instant {
            return Some(clock);
        }

        // What follows `00:00-01:00` could be an end or an offset. It is read only where one is usual.
        let is_dash_attached = self.0.starts_with('-');
        let is_dash_apart =
            self.0.trim_start().starts_with("- ") || self.0.trim_start().starts_with(['–', '—']);
        let ends_with_seconds = place == Place::AfterDate && self.0.matches(':').count() == 2;
        if is_dash_apart || is_dash_attached && (place == Place::Alone || ends_with_seconds) {
            clock.opens_range = self.attempt(Self::clock_range_end).is_some();
        } else if seconds.is_some()
            || place == Place::InTimestamp
            || !self.0.trim_start().starts_with('-')
        {
            clock.offset = self.attempt(Self::offset);
        }

        Some(clock)
    }

    fn clock_range_end(&mut self) -> Option<Clock> {
        self.word(&["-", "–", "—"]);
        self.spaces();
        let end = self.clock(Place::RangeEnd)?;

        self.0.is_empty().then_some(end)
    }

    /// To the microsecond.
    fn seconds(&mut self) -> Option<SignedDuration> {
        let whole = self.number(&[2]).filter(|seconds| *seconds < 60)?;
        let mut micros = 0;
        if self.sign(&['.', ',']) {
            let digits = self.take_while(|letter| letter.is_ascii_digit());
            micros = format!("{digits:0<6.6}").parse().ok()?;
        }

        Some(SignedDuration::from_secs(whole.into()) + SignedDuration::from_micros(micros))
    }

    fn in_24_hours(&mut self, hour: i16) -> Option<i16> {
        let is_on_the_dial = (1..=12).contains(&hour);

        if self.word(&["am", "a.m."]) {
            is_on_the_dial.then_some(hour % 12)
        } else if self.word(&["pm", "p.m."]) {
            is_on_the_dial.then_some(hour % 12 + 12)
        } else {
            self.word(&["uhr"]);
            Some(hour)
        }
    }

    fn offset(&mut self) -> Option<Offset> {
        let names_utc = self.word(&["z", "utc", "gmt"]);
        let direction = if self.word(&["+"]) {
            1
        } else if self.word(&["-", "−"]) {
            -1
        } else {
            return names_utc.then_some(Offset::UTC);
        };

        let mut seconds = match self.attempt(|ahead| ahead.number(&[4])) {
            Some(joined) => i32::from(joined / 100) * 3600 + i32::from(joined % 100) * 60,
            None => i32::from(self.number(&[1, 2])?) * 3600,
        };
        for unit in [60, 1] {
            if self.sign(&[':']) {
                seconds += i32::from(self.number(&[2])?) * unit;
            }
        }

        Offset::from_seconds(direction * seconds).ok()
    }
}

fn plain(year: i16, month: i16, day: i16) -> Option<WrittenDate> {
    let date = Date::new(year, month.try_into().ok()?, day.try_into().ok()?);
    date.ok().map(WrittenDate::Plain)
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

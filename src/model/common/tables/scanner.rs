//! Reading the parts of a date and a time, from left to right.

use jiff::SignedDuration;
use jiff::civil::Date;
use jiff::tz::Offset;

use super::moments::{Clock, Moment, WrittenDate, full_year};
use super::words;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Alone,
    AfterDate,
    /// After the `T` of ISO 8601.
    InTimestamp,
    RangeEnd,
}

/// What a cell may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    Instant,
    /// An instant, a month or a range, perhaps with a year of two digits.
    Any,
}

/// What is left of a cell. A method that gives `None` leaves it anywhere.
#[derive(Clone, Copy)]
pub struct Scanner<'a>(pub &'a str, pub Spelling);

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
    pub fn word(&mut self, words: &[&str]) -> bool {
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
    pub fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        let found = read(&mut ahead)?;
        *self = ahead;
        Some(found)
    }

    pub fn moment(&mut self) -> Option<Moment> {
        let date = self.date()?;
        let mut clock = self.attempt(Self::clock_after_date);

        if self.attempt(Self::range_end).is_some() {
            clock.get_or_insert(Clock::MIDNIGHT).opens_range = true;
        }

        Some(Moment { date, clock })
    }

    pub fn clock_after_date(&mut self) -> Option<Clock> {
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

    pub fn date(&mut self) -> Option<WrittenDate> {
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

    pub fn clock(&mut self, place: Place) -> Option<Clock> {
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
        let whole = match self.number(&[2])? {
            // RFC 3339 allows a leap second.
            60 if self.1 == Spelling::Instant => 59,
            60.. => return None,
            whole => whole,
        };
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

    pub fn offset(&mut self) -> Option<Offset> {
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

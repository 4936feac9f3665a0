//! An expiry, as spreadsheets and database tools write it. Without an offset it is in UTC.

use jiff::civil::{Date, Time as ClockTime};

use crate::model::common::language::Text;
use crate::model::common::time::Time;

const NEVER: [&str; 3] = ["", "never", "infinity"];
/// Many systems write a day of this year for never.
const LAST_YEAR: i16 = 9999;
/// An earlier one is a placeholder, such as 0001-01-01, or had two digits. It may mean never, or long ago.
const FIRST_YEAR: i16 = 1971;
const CLOCK_FORMATS: [&str; 6] = [
    "%H:%M:%S%.f",
    "%H:%M",
    "%I:%M:%S %p",
    "%I:%M %p",
    "%I:%M:%S%p",
    "%I:%M%p",
];
const WORDED_FORMATS: [&str; 5] = ["%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%b %d, %Y", "%B %d, %Y"];

/// `None` is never. A day alone means its start.
pub fn parse(text: &str) -> Result<Option<Time>, Text> {
    if NEVER.iter().any(|word| text.eq_ignore_ascii_case(word)) {
        return Ok(None);
    }
    if let Some(time) = unix_time(text) {
        return Ok(Some(time));
    }
    if let Some((date, clock)) = worded(text) {
        return at(date, clock);
    }

    let (date, clock) = text.split_once([' ', 'T']).unwrap_or((text, ""));
    at(parse_date(date.trim_end_matches(','))?, clock.trim())
}

/// A date with its month's name, and the time of day that follows it.
fn worded(text: &str) -> Option<(Date, &str)> {
    let clock_start = text.find(':').and_then(|colon| text[..colon].rfind(' '));
    let (date, clock) = text.split_at(clock_start.unwrap_or(text.len()));

    let parse = |format| Date::strptime(format, date.trim_end_matches(',')).ok();
    Some((WORDED_FORMATS.into_iter().find_map(parse)?, clock.trim()))
}

/// Seconds or milliseconds, told apart by their number of digits.
fn unix_time(text: &str) -> Option<Time> {
    let number = i64::try_from(text.parse::<u64>().ok()?).ok()?;

    match text.len() {
        10 => Some(Time::from_seconds(number)),
        13 => Some(Time(number * 1000)),
        _ => None,
    }
}

fn parse_date(text: &str) -> Result<Date, Text> {
    let parts: Vec<&str> = text.split(['-', '/', '.']).collect();
    let date = |year: &str, month: &str, day: &str| {
        Date::new(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?).ok()
    };

    let found = match parts[..] {
        [year, month, day] if year.len() == 4 => date(year, month, day),
        // Wherever dates have points, the day comes first.
        [day, month, year] if year.len() == 4 && text.contains('.') => date(year, month, day),
        [first, second, year] if year.len() == 4 => {
            match (date(year, first, second), date(year, second, first)) {
                (Some(one), Some(other)) if one != other => {
                    return Err(text!("error-import-date-ambiguous"));
                }
                (one, other) => one.or(other),
            }
        }
        _ => None,
    };

    found.ok_or_else(unreadable)
}

/// `clock` is the time of day with any offset, or empty.
fn at(date: Date, clock: &str) -> Result<Option<Time>, Text> {
    if date.year() == LAST_YEAR {
        return Ok(None);
    }
    if date.year() < FIRST_YEAR {
        return Err(unreadable());
    }

    let clock = clock
        .trim_end_matches("UTC")
        .trim_end_matches("GMT")
        .trim_end_matches('Z');
    let (clock, offset) = match clock.find(['+', '-']) {
        Some(start) => clock.split_at(start),
        None => (clock, "Z"),
    };

    let time_of_day = match clock.trim() {
        "" => Some(ClockTime::midnight()),
        clock => CLOCK_FORMATS
            .iter()
            .find_map(|format| ClockTime::strptime(format, clock).ok()),
    };
    let local = date.to_datetime(time_of_day.ok_or_else(unreadable)?);

    Time::parse(&format!("{local}{}", offset.trim()))
        .map(Some)
        .ok_or_else(unreadable)
}

fn unreadable() -> Text {
    text!("error-import-date")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_usual_spelling_gives_the_same_instant() {
        for text in [
            "2031-01-31T15:00:00Z",
            "2031-01-31T18:00:00+03:00",
            "2031-01-31 18:00:00.000+03",
            "2031-01-31 07:00:00.000000 -0800",
            "2031-01-31 15:00:00 UTC",
            "2031-01-31 15:00:00 +0000 UTC",
            "2031/01/31 15:00",
            "31.01.2031 15:00:00",
            "31/01/2031, 15:00",
            "1/31/2031 3:00 PM",
            "31 Jan 2031 15:00:00",
            "January 31, 2031, 3:00 PM",
            "1927638000",
            "1927638000000",
        ] {
            assert_eq!(
                parse(text).ok(),
                Some(Time::parse("2031-01-31T15:00:00Z")),
                "{text}"
            );
        }
    }

    #[test]
    fn a_day_is_its_start_and_some_words_mean_never() {
        for text in [
            "2031-02-03",
            "03.02.2031",
            "3 Feb 2031",
            "3 February 2031",
            "Feb 3, 2031",
        ] {
            assert_eq!(
                parse(text).ok(),
                Some(Time::parse("2031-02-03T00:00:00Z")),
                "{text}"
            );
        }
        for text in ["", "Never", "infinity", "9999-12-31 23:59:59"] {
            assert_eq!(parse(text).ok(), Some(None), "{text}");
        }
    }

    #[test]
    fn nothing_is_guessed() {
        for text in [
            "02/03/2031",
            "1/31/31",
            "47880",
            "0",
            "2031-02-30",
            "2031-01-31 15:00 MSK",
            "2031-01-31 25:00",
            "-infinity",
            "0001-01-01 00:00:00",
            "1970-01-01",
            "31-Mar-31",
        ] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}

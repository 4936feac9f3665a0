//! An expiry, as spreadsheets and database tools write it. Without an offset it is in UTC.

use jiff::tz::Offset;

use crate::model::common::language::Text;
use crate::model::common::tables::moments::{DateOrder, Moment};
use crate::model::common::time::Time;

const NEVER: [&str; 3] = ["", "never", "infinity"];
/// Many systems write a day of this year for never.
const LAST_YEAR: i16 = 9999;
/// An earlier one is a placeholder, such as 0001-01-01. It may mean never, or long ago.
const FIRST_YEAR: i16 = 1971;

/// `None` is never. A day alone means its start.
pub fn parse(text: &str) -> Result<Option<Time>, Text> {
    if NEVER.iter().any(|word| text.eq_ignore_ascii_case(word)) {
        return Ok(None);
    }
    if let Some(time) = unix_time(text) {
        return Ok(Some(time));
    }

    let date = Moment::leading_date(text).ok_or_else(unreadable)?;
    let day = date.under(DateOrder::Dmy).or(date.under(DateOrder::Mdy));
    match day.ok_or_else(unreadable)?.year() {
        ..FIRST_YEAR => return Err(unreadable()),
        LAST_YEAR => return Ok(None),
        _ => {}
    }

    let moment = Moment::parse_instant(text).ok_or_else(unreadable)?;
    let day_first = moment.wall_time(DateOrder::Dmy);
    // Wherever dates have points, the day comes first.
    let has_points = text.trim_start_matches(char::is_numeric).starts_with('.');
    let month_first = if has_points {
        None
    } else {
        moment.wall_time(DateOrder::Mdy)
    };

    let local = match (day_first, month_first) {
        (Some(one), Some(other)) if one != other => {
            return Err(text!("error-import-date-ambiguous"));
        }
        (one, other) => one.or(other).ok_or_else(unreadable)?,
    };

    let instant = moment.offset().unwrap_or(Offset::UTC).to_timestamp(local);
    Ok(Some(Time(
        instant.map_err(|_| unreadable())?.as_microsecond(),
    )))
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
            "2031-01-31 10:00-05:00",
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
        for text in [
            "",
            "Never",
            "infinity",
            "9999-12-31 23:59:59",
            "9999-12-31 24:00:00 CET",
        ] {
            assert_eq!(parse(text).ok(), Some(None), "{text}");
        }
    }

    #[test]
    fn a_leap_second_is_the_second_before_it() {
        assert_eq!(
            parse("2031-12-31T23:59:60Z").ok(),
            Some(Time::parse("2031-12-31T23:59:59Z"))
        );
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
            "2031-01",
            "January 2031",
            "01.01.2031 - 31.01.2031",
            "01/02/0031",
        ] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}

//! What a row's time turns out to mean beside the times of the rows before it.

use jiff::SignedDuration;

use super::time_columns::TimeColumns;
use crate::model::common::language::Text;
use crate::model::common::problem::Result;
use crate::model::common::tables::moments::{Moment, WrittenDate};
use crate::model::common::tables::row::Row;

const DAY: SignedDuration = SignedDuration::from_hours(24);

#[derive(Default)]
pub struct Sequence {
    /// The two latest, oldest first.
    earlier: [Option<Moment>; 2],
    /// Whether the first row named a whole month.
    is_of_months: Option<bool>,
}

fn since_midnight(moment: Moment) -> SignedDuration {
    moment
        .clock
        .map(|clock| clock.since_midnight)
        .unwrap_or_default()
}

impl Sequence {
    /// The row's time as it is meant.
    pub fn next(&mut self, row: &Row, moment: Moment, time: &TimeColumns) -> Result<Moment> {
        let refuse = |text: Text| {
            super::refuse(
                text.with("row", row.number)
                    .with("cell", time.written(row).as_str()),
            )
        };

        let is_month = names_whole_month(row.cell(time.date), moment);
        if *self.is_of_months.get_or_insert(is_month) != is_month {
            return Err(refuse(text!("import-other-precision")));
        }

        let [before, last] = self.earlier;
        let meant = match before.zip(last) {
            Some((before, last)) if before.date == moment.date && last.date == moment.date => {
                within_a_day([before, last, moment]).map_err(refuse)?
            }
            _ => moment,
        };

        self.earlier = [last, Some(meant)];
        Ok(meant)
    }
}

/// The meaning of the last of three consecutive rows that have one date.
fn within_a_day(moments: [Moment; 3]) -> Result<Moment, Text> {
    let [first, second, third] = moments.map(since_midnight);
    let [.., mut moment] = moments;

    // No clock changes twice in a day, so these are the ends of intervals, as in `01:00:00-02:00`.
    let offsets = moments.map(Moment::offset);
    if offsets[0] != offsets[1] && offsets[1] != offsets[2] && offsets[0] != offsets[2] {
        return Err(text!("import-moving-offset"));
    }
    if first.is_zero() && third < second && second + (second - third) == DAY {
        return Err(text!("import-midnight-above"));
    }

    if first < second && third.is_zero() {
        match &mut moment.clock {
            // `22:00, 23:00, 00:00` ends the day rather than starting it again.
            Some(clock) if second + (second - first) == DAY => clock.since_midnight = DAY,
            Some(_) => {}
            None => return Err(text!("import-other-precision")),
        }
    }

    Ok(moment)
}

/// Such as `January 2024` or `2024-01`.
pub fn names_whole_month(cell: &str, moment: Moment) -> bool {
    let is_first_of_month = matches!(moment.date, WrittenDate::Plain(date) if date.day() == 1);
    if !is_first_of_month || !since_midnight(moment).is_zero() {
        return false;
    }

    let numbers = cell
        .split(|letter: char| !letter.is_ascii_digit())
        .filter(|digits| !digits.is_empty());
    let has_month_name = cell.chars().filter(|letter| letter.is_alphabetic()).count() >= 3;

    numbers.clone().all(|digits| digits.len() <= 4)
        && numbers.count() + usize::from(has_month_name) < 3
}

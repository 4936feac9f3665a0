//! The readings that a stream's owner should look at again.

use crate::model::common::ids::RecordId;
use crate::model::common::problem::Result;
use crate::model::common::time::{DAY, Time};
use crate::model::metering::record::{Record, Values};
use crate::model::metering::report::Report;
use crate::model::metering::stream::{Stream, counters};

const MAX_DOUBTS: usize = 10;
/// A digit too many makes a reading at least this many times the one before.
const JUMP_FACTOR: f64 = 5.0;
/// A counter that has just started multiplies by itself.
const LEAST_BEFORE_JUMP: f64 = 10.0;
/// Readings this many seconds apart are typed by hand, and the use between them varies little.
const LEAST_STEADY_STEP: i64 = 6 * DAY;

pub struct Doubt {
    pub record: RecordId,
    pub name: String,
    pub value: f64,
    /// It has a message `doubt-…`.
    pub reason: &'static str,
}

/// Newest first. `newest` are the stream's last three records, in that order too.
pub fn find(stream: &Stream, reports: &[Report], newest: &[Record]) -> Result<Vec<Doubt>> {
    let mut doubts = last_jumps(stream, newest)?;

    for (name, field) in reports.iter().flat_map(|report| &report.fields) {
        let found = [
            ("glitch", field.findings.first_glitch),
            ("reset", field.findings.first_reset),
        ];

        doubts.extend(found.into_iter().filter_map(|(reason, reading)| {
            Some(Doubt {
                record: RecordId(stream.id, Time(reading?.at)),
                name: name.clone(),
                value: reading?.value,
                reason,
            })
        }));
    }

    doubts.sort_by_key(|doubt| std::cmp::Reverse(doubt.record.1));
    doubts.truncate(MAX_DOUBTS);
    Ok(doubts)
}

/// No later reading shows the last one to be a spike yet, so reports count it.
fn last_jumps(stream: &Stream, newest: &[Record]) -> Result<Vec<Doubt>> {
    let values = newest
        .iter()
        .map(|record| Values::from_stored(record.values.as_str()));
    let values: Vec<Values> = values.collect::<Result<_>>()?;

    let jump = |name: &str| {
        let reading = |place: usize| Some((newest.get(place)?.time, values[place].get(name)?));
        let (last, previous) = (reading(0)?, reading(1)?);

        let is_multiple = previous.1 >= LEAST_BEFORE_JUMP && last.1 >= JUMP_FACTOR * previous.1;
        let usual_rate = reading(2).and_then(|earlier| steady_rate(earlier, previous));
        let is_surge = usual_rate
            .zip(steady_rate(previous, last))
            .is_some_and(|(usual, rate)| rate >= JUMP_FACTOR * usual);

        (is_multiple || is_surge).then(|| Doubt {
            record: newest[0].id,
            name: name.to_owned(),
            value: last.1,
            reason: "jump",
        })
    };
    Ok(counters(&stream.fields).filter_map(jump).collect())
}

/// The growth a second, if there was any and the readings are far enough apart.
#[expect(
    clippy::cast_precision_loss,
    reason = "130 years of seconds fit in 53 bits"
)]
fn steady_rate((from, earlier): (Time, f64), (to, later): (Time, f64)) -> Option<f64> {
    let seconds = to.seconds() - from.seconds();
    (seconds >= LEAST_STEADY_STEP && later > earlier).then(|| (later - earlier) / seconds as f64)
}

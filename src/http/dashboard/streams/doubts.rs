//! The readings that a stream's owner should look at again.

use crate::model::common::ids::RecordId;
use crate::model::common::problem::Result;
use crate::model::common::time::Time;
use crate::model::metering::record::{Record, Values};
use crate::model::metering::report::FullReport;
use crate::model::metering::stream::{Stream, counters};

const MAX_DOUBTS: usize = 10;
/// A digit too many makes a reading at least this many times the one before.
const JUMP_FACTOR: f64 = 5.0;
/// A counter that has just started multiplies by itself.
const LEAST_BEFORE_JUMP: f64 = 10.0;

pub struct Doubt {
    pub record: RecordId,
    pub name: String,
    pub value: f64,
    /// It has a message `doubt-…`.
    pub reason: &'static str,
}

/// Newest first. `newest` are the stream's last two records, in that order too.
pub fn find(stream: &Stream, reports: &[FullReport], newest: &[Record]) -> Result<Vec<Doubt>> {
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
    let [last, previous] = newest else {
        return Ok(Vec::new());
    };
    let values = Values::from_stored(last.values.as_str())?;
    let before = Values::from_stored(previous.values.as_str())?;

    let jump = |name: &str| {
        let (value, before) = (values.get(name)?, before.get(name)?);

        (before >= LEAST_BEFORE_JUMP && value >= JUMP_FACTOR * before).then(|| Doubt {
            record: last.id,
            name: name.to_owned(),
            value,
            reason: "jump",
        })
    };
    Ok(counters(&stream.fields).filter_map(jump).collect())
}

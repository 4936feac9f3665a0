//! Settling a file's decimal mark.

use super::body::Tally;
use super::options::DecimalMark::{self, Comma, Point};
use super::survey::Profile;
use crate::model::common::problem::{Problem, Result};

/// What the cells of the chosen columns show.
pub struct Evidence<'a>(pub Vec<&'a Profile>);

impl Evidence<'_> {
    /// `None` if no number depends on one.
    pub fn settle(
        &self,
        named: Option<DecimalMark>,
        separator: Option<u8>,
    ) -> Result<Option<DecimalMark>> {
        if let Some(mark) = named {
            return match self.needing(other_than(mark)) {
                Some(Tally { row, cell, .. }) => Err(invalid!(
                    "decimal",
                    "import-other-decimal",
                    row = *row,
                    cell = cell.as_str()
                )),
                None => Ok(Some(mark)),
            };
        }

        let mark = match (self.needing(Comma), self.needing(Point)) {
            (Some(comma), Some(point)) => return Err(mixed(comma, point)),
            (Some(_), None) => Comma,
            (None, Some(_)) => Point,
            (None, None) => {
                return match (self.unclear(Comma), self.unclear(Point)) {
                    (None, None) => Ok(None),
                    // Where commas part the cells, points do not part thousands.
                    (None, Some(_)) if separator == Some(b',') => Ok(Some(Point)),
                    (Some(unclear), _) | (_, Some(unclear)) => Err(ask(unclear)),
                };
            }
        };

        // Beside `12,5`, a `12.345` is thousands, or else a slip that would be a thousand times too much.
        let groups_thousands = self.0.iter().any(|profile| profile.groups_thousands);
        match self.unclear(other_than(mark)) {
            Some(unclear) if !groups_thousands => Err(ask(unclear)),
            _ => Ok(Some(mark)),
        }
    }

    fn needing(&self, mark: DecimalMark) -> Option<&Tally> {
        first(self.0.iter().map(|profile| profile.evidence(mark).0))
    }

    fn unclear(&self, mark: DecimalMark) -> Option<&Tally> {
        first(self.0.iter().map(|profile| profile.evidence(mark).1))
    }
}

fn first<'a>(tallies: impl Iterator<Item = &'a Tally>) -> Option<&'a Tally> {
    tallies
        .filter(|tally| tally.any())
        .min_by_key(|tally| tally.row)
}

fn other_than(mark: DecimalMark) -> DecimalMark {
    match mark {
        Comma => Point,
        Point => Comma,
    }
}

fn ask(unclear: &Tally) -> Problem {
    let question = text!(
        "import-ask-decimal",
        row = unclear.row,
        cell = unclear.cell.as_str()
    );
    super::ask("decimal", question, &["comma".into(), "point".into()])
}

/// No parameter settles this, so it names none.
fn mixed(comma: &Tally, point: &Tally) -> Problem {
    problem!(
        InvalidRequest,
        "import-two-decimals",
        row = comma.row,
        cell = comma.cell.as_str(),
        other_row = point.row,
        other_cell = point.cell.as_str()
    )
}

//! Reading rows of which a few may be very large, within a number of bytes.

use crate::model::common::cursor::Rest;
use crate::store::rows::{FromRow, ToValue, Value};
use crate::store::{Reader, Result};

/// What one read of records or streams holds at most, but for the row that crosses the line.
pub const READ_BYTES: usize = 2 << 20;

/// Stands in for a value that was too large to give.
pub(super) const LEFT_OUT: &str = "{}";

/// The first rows of a result.
pub struct Portion<T> {
    pub rows: Vec<T>,
    pub rest: Rest,
}

impl<T> Portion<T> {
    /// The last row, if others may follow a read that asked for `limit`.
    pub fn last_before_more(&self, limit: usize) -> Option<&T> {
        if self.rest == Rest::Unread || self.rows.len() == limit {
            self.rows.last()
        } else {
            None
        }
    }

    pub(super) fn map<U>(self, change: impl FnMut(T) -> U) -> Portion<U> {
        Portion {
            rows: self.rows.into_iter().map(change).collect(),
            rest: self.rest,
        }
    }
}

/// SQL for the size of these columns together. Neither database loads a value to measure it.
pub(super) fn size_of(columns: &[&str]) -> String {
    let sizes: Vec<String> = columns
        .iter()
        .map(|column| format!("octet_length({column})"))
        .collect();

    format!("CAST({} AS BIGINT)", sizes.join(" + "))
}

/// SQL for a column that is given only if `size` is at most the parameter `largest`, and is
/// [`LEFT_OUT`] otherwise.
pub(super) fn unless_large(column: &str, size: &str, largest: &str) -> String {
    format!("CASE WHEN {size} <= {largest} THEN {column} ELSE '{LEFT_OUT}' END")
}

impl Reader {
    /// Up to `limit` rows, and at least one, ending once they pass `max_bytes`.
    ///
    /// After `values` the query takes the limit, and then the parameter of [`unless_large`]. Its
    /// last column is the row's size. Ordinary rows thus need one query, and large ones a second
    /// that asks for only as many as fit.
    pub(super) async fn all_within<T: FromRow>(
        &mut self,
        sql: &str,
        values: Vec<Value>,
        limit: usize,
        max_bytes: usize,
    ) -> Result<Portion<T>> {
        let with = |limit: usize, largest: usize| {
            [values.clone(), vec![limit.to_value(), largest.to_value()]].concat()
        };

        let largest = if limit > 1 {
            max_bytes / limit
        } else {
            usize::MAX
        };
        let mut found: Vec<(T, usize)> = self.all(sql, with(limit, largest)).await?;

        let fitting = count_fitting(&found, max_bytes);
        let mut ends_early = fitting < found.len();
        found.truncate(fitting);

        if found.iter().any(|(_, size)| *size > largest) {
            // One more, in case rows that were added in between have pushed others past the end.
            found = self
                .all(sql, with(limit.min(fitting + 1), usize::MAX))
                .await?;
            ends_early = found.len() > fitting;
            found.truncate(fitting);
        }

        Ok(Portion {
            rows: found.into_iter().map(|(row, _)| row).collect(),
            rest: if ends_early { Rest::Unread } else { Rest::None },
        })
    }
}

fn count_fitting<T>(rows: &[(T, usize)], max_bytes: usize) -> usize {
    let mut bytes = 0;

    for (index, (_, size)) in rows.iter().enumerate() {
        if bytes >= max_bytes {
            return index;
        }
        bytes += size;
    }

    rows.len()
}

//! Deleting many rows a step at a time. On SQLite every other write waits for a step.

use std::time::Duration;

use crate::model::common::time::uptime;
use crate::store::rows::Value;
use crate::store::{Result, Transaction};

/// A step begins no further statement on a table after this long.
const STEP_TIME: Duration = Duration::from_millis(25);

/// Some of one table's rows.
pub(super) struct Rows<'a> {
    pub table: &'a str,
    /// The columns of its primary key.
    pub key: &'a str,
    /// What follows `WHERE`. It takes one parameter, `$1`.
    pub condition: &'a str,
    /// Columns that an index has in order. Without them PostgreSQL may scan the table from its start
    /// for every statement.
    pub order: &'a str,
    /// How many to delete in one statement: fewer, the larger a row can be.
    pub at_once: usize,
}

pub(super) const SMALL_ROWS: usize = 500;
/// For rows of up to some hundreds of kilobytes.
pub(super) const LARGE_ROWS: usize = 32;

impl Rows<'_> {
    /// A query for the keys of the next `$2`.
    pub fn next_keys(&self) -> String {
        let Self {
            table,
            key,
            condition,
            order,
            ..
        } = self;
        format!("SELECT {key} FROM {table} WHERE {condition} ORDER BY {order} LIMIT $2")
    }

    /// A query that gives 1 if there is any, and otherwise 0. It takes 1 as `$2`.
    pub fn any(&self) -> String {
        format!("SELECT COUNT(*) FROM ({}) AS found", self.next_keys())
    }
}

impl Transaction {
    /// One step. True if no such row is left.
    pub(super) async fn delete_some(&mut self, rows: &Rows<'_>, parameter: &Value) -> Result<bool> {
        let Rows {
            table,
            key,
            condition,
            at_once,
            ..
        } = rows;
        let with_limit = |limit: usize| [vec![parameter.clone()], values![limit]].concat();

        // The condition again, since another transaction may have renewed a row that was chosen.
        // Wrapped, so that no database takes it for the way to find them.
        let sql = format!(
            "DELETE FROM {table} WHERE ({key}) IN ({}) AND CASE WHEN {condition} THEN 1 END = 1",
            rows.next_keys()
        );
        let ends_at = uptime() + STEP_TIME;
        while self.execute(&sql, with_limit(*at_once)).await? == *at_once as u64 {
            if uptime() > ends_at {
                return Ok(false);
            }
        }

        // Counted afresh, since another node may have deleted the rows that were chosen.
        Ok(self.count(&rows.any(), with_limit(1)).await? == 0)
    }
}

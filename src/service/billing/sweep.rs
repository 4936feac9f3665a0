//! Going through the credentials' counters for what is not yet written, a part at a time. Neither
//! the memory that a flush takes nor the time for which it holds a lock grows with their number.

use std::ops::Bound;
use std::sync::Arc;

use super::counters::{ByRow, UsageCounter, UsageCounters};
use super::flush::{Flush, ROWS_PER_TRANSACTION};
use crate::model::billing::daily::Tally;
use crate::model::billing::usage::Activity;
use crate::model::common::time::{MINUTE, Time};

/// A busy credential's last-seen times are written this often, not at every flush.
const LAST_SEEN_INTERVAL: i64 = 5 * MINUTE;
const COUNTERS_PER_STEP: usize = 2048;

pub(super) struct Sweep {
    what: Flush,
    now: Time,
    /// `None` once it has reached the end.
    from: Option<Bound<ByRow>>,
    /// What it has found, in the order of the rows. The caller takes them away.
    pub tallies: Vec<(Arc<UsageCounter>, Tally)>,
    pub activity: Vec<(Arc<UsageCounter>, Activity)>,
}

impl Sweep {
    pub fn new(what: Flush, now: Time) -> Self {
        Self {
            from: Some(UsageCounters::start_of(&what)),
            what,
            now,
            tallies: Vec::new(),
            activity: Vec::new(),
        }
    }

    pub fn is_done(&self) -> bool {
        self.from.is_none()
    }

    pub fn fills_a_transaction(&self) -> bool {
        self.tallies.len() >= ROWS_PER_TRANSACTION
    }

    /// Looks at the next counters. It forgets those that no cached credential holds and that have
    /// nothing left to write.
    pub fn step(&mut self, counters: &UsageCounters) {
        let Some(from) = self.from.take() else {
            return;
        };

        let mut credentials = counters.credentials.lock();
        let mut finished = Vec::new();
        for (index, entry) in credentials.range((from, Bound::Unbounded)).enumerate() {
            if self.what.leaves_out(&entry.0.account.account_id) {
                break;
            }

            if !self.collect(&entry.0) {
                finished.push(entry.clone());
            }

            if index + 1 == COUNTERS_PER_STEP || self.fills_a_transaction() {
                self.from = Some(Bound::Excluded(entry.clone()));
                break;
            }
        }

        for entry in &finished {
            credentials.remove(entry);
        }
    }

    /// False if the counter is no longer needed.
    fn collect(&mut self, counter: &Arc<UsageCounter>) -> bool {
        // Asked first: once nobody else holds the counter, its counts can no longer change.
        let in_use = Arc::strong_count(counter) > 1;

        let tally = counter.unwritten();
        let has_counts = tally != Tally::default();
        if has_counts {
            self.tallies.push((counter.clone(), tally));
        }

        let may_wait = in_use && matches!(self.what, Flush::Routine);
        let cutoff = if may_wait {
            self.now.plus(-LAST_SEEN_INTERVAL)
        } else {
            Time::MAX
        };
        let due = counter.due_activity(cutoff);
        if let Some(due) = due {
            self.activity.push((counter.clone(), due));
        }

        in_use || has_counts || due.is_some()
    }
}

//! The requests that wait for a commit, in an order that is fair to accounts.
//!
//! This is weighted fair queuing. A job is due once its account has been given all the work that it
//! asked for up to that job, as though every waiting account were served at the same rate. So a
//! small write overtakes another account's backlog, and one account's jobs keep their order.

use std::collections::{BTreeMap, HashMap};

use parking_lot::Mutex;
use tokio::sync::Notify;

use crate::model::common::ids::AccountId;

/// A group takes no further job that would make it heavier than this, so that no commit is long.
const GROUP_WEIGHT: u64 = 2 << 20;

pub struct FairQueue<T> {
    state: Mutex<State<T>>,
    filled: Notify,
}

struct State<T> {
    /// By when they are due, and then by arrival.
    waiting: BTreeMap<(u64, u64), Waiting<T>>,
    /// When each account's last job is due.
    last_due: HashMap<AccountId, u64>,
    /// When the latest job that was taken had been due.
    now: u64,
    arrivals: u64,
}

struct Waiting<T> {
    job: T,
    weight: u64,
}

impl<T> FairQueue<T> {
    pub fn new() -> Self {
        Self {
            state: Mutex::new(State {
                waiting: BTreeMap::new(),
                last_due: HashMap::new(),
                now: 0,
                arrivals: 0,
            }),
            filled: Notify::new(),
        }
    }

    /// `weight` is roughly the bytes that the job will write.
    pub fn push(&self, account_id: AccountId, weight: u64, job: T) {
        let state = &mut *self.state.lock();

        let last_due = state.last_due.entry(account_id).or_default();
        *last_due = state.now.max(*last_due) + weight;
        state.arrivals += 1;
        state
            .waiting
            .insert((*last_due, state.arrivals), Waiting { job, weight });

        self.filled.notify_one();
    }

    /// Waits for at least one job.
    pub async fn next_group(&self) -> Vec<T> {
        loop {
            let group = self.take_group();
            if !group.is_empty() {
                return group;
            }

            self.filled.notified().await;
        }
    }

    /// The jobs that are due first, or none if none waits.
    pub fn take_group(&self) -> Vec<T> {
        let state = &mut *self.state.lock();
        let mut group = Vec::new();
        let mut weight = 0;

        while let Some(next) = state.waiting.first_entry() {
            weight += next.get().weight;
            if weight > GROUP_WEIGHT && !group.is_empty() {
                break;
            }

            state.now = next.key().0;
            group.push(next.remove().job);
        }

        state.last_due.retain(|_, due| *due > state.now);
        group
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_job_overtakes_another_accounts_backlog_and_commits_without_it() {
        let queue = FairQueue::new();
        for job in ["large 1", "large 2", "large 3"] {
            queue.push("greedy".into(), 4 * GROUP_WEIGHT, job);
        }
        queue.push("greedy".into(), 100, "its own small one");
        assert_eq!(queue.take_group(), ["large 1"]);

        queue.push("modest".into(), 100, "small");

        assert_eq!(queue.take_group(), ["small"]);
        assert_eq!(queue.take_group(), ["large 2"]);
        assert_eq!(queue.take_group(), ["large 3"]);
        assert_eq!(queue.take_group(), ["its own small one"]);
        assert!(queue.state.lock().last_due.is_empty());
    }

    #[test]
    fn a_large_job_is_not_starved_by_small_ones() {
        let queue = FairQueue::new();
        queue.push("patient".into(), 4 * GROUP_WEIGHT, "large");

        let served = (0..10).any(|_| {
            queue.push("busy".into(), GROUP_WEIGHT / 2, "small");
            queue.take_group().contains(&"large")
        });

        assert!(served);
    }
}

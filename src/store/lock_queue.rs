//! Queuing for a row lock inside the process rather than inside the database.
//!
//! If a node froze with ten transactions queued for one row, PostgreSQL would hand the lock to one
//! after another and wait out each one's idle time-out. With one at a time, a frozen node delays a
//! revocation by a single time-out.

use std::sync::Arc;
use std::time::Duration;

use futures_util::future::BoxFuture;
use tokio::sync::{Mutex, OwnedMutexGuard};

use crate::store::{Result, StoreError};

/// Ids are hashed onto this many queues, so memory does not grow with the number of rows.
const STRIPES: usize = 1024;
const QUEUE_TIMEOUT: Duration = Duration::from_secs(10);

/// The front of a queue. Dropping it lets the next transaction go on.
pub type QueueGuard = OwnedMutexGuard<()>;

#[derive(Default)]
struct Stripe {
    row: Arc<Mutex<()>>,
    /// Ordinary callers pass through here one at a time, so at most one of them is ahead of an
    /// urgent caller.
    ordinary_callers: Arc<Mutex<()>>,
}

/// One process's queues for the locks on accounts, streams and the revocation counter.
pub struct LockQueues {
    stripes: Vec<Stripe>,
    revocation_counter: Arc<Mutex<()>>,
}

impl LockQueues {
    pub fn new() -> Self {
        Self {
            stripes: (0..STRIPES).map(|_| Stripe::default()).collect(),
            revocation_counter: Arc::default(),
        }
    }

    fn stripe(&self, id: &str) -> &Stripe {
        let hash = crc32fast::hash(id.as_bytes()) as usize;
        &self.stripes[hash % STRIPES]
    }

    /// Waits behind everyone who is queued for the row with this id.
    pub async fn at_row(&self, id: &str) -> Result<QueueGuard> {
        let _place = wait(&self.stripe(id).ordinary_callers).await?;
        self.urgently_at_row(id).await
    }

    /// Overtakes all but one of the ordinary callers that are waiting.
    pub async fn urgently_at_row(&self, id: &str) -> Result<QueueGuard> {
        wait(&self.stripe(id).row).await
    }

    pub async fn at_revocation_counter(&self) -> Result<QueueGuard> {
        wait(&self.revocation_counter).await
    }
}

fn wait(queue: &Arc<Mutex<()>>) -> BoxFuture<'_, Result<QueueGuard>> {
    Box::pin(async {
        let guard = tokio::time::timeout(QUEUE_TIMEOUT, queue.clone().lock_owned()).await;
        guard.map_err(|_| {
            StoreError::Unreachable(
                "earlier transactions on the same row did not finish in time".into(),
            )
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn an_urgent_caller_overtakes_all_but_one_of_a_backlog() {
        let lock_queues = LockQueues::new();
        let order = parking_lot::Mutex::new(Vec::new());
        let held = lock_queues.at_row("acct").await.unwrap();
        let take = async |name: &'static str| {
            let guard = if name == "roll" {
                lock_queues.urgently_at_row("acct").await
            } else {
                lock_queues.at_row("acct").await
            };
            order.lock().push(name);
            drop(guard.unwrap());
        };

        tokio::join!(biased; take("a"), take("b"), take("c"), take("roll"), async { drop(held) });

        assert_eq!(*order.lock(), ["a", "roll", "b", "c"]);
    }
}

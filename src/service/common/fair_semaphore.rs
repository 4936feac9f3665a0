//! A limited resource of which no one account, or address, can take everything.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use quick_cache::sync::Cache;
use tokio::sync::{AcquireError, OwnedSemaphorePermit, Semaphore};

use crate::model::common::problem::{Problem, Result};

const QUEUE_TIMEOUT: Duration = Duration::from_secs(20);
const TRACKED_ACCOUNTS: usize = 10_000;

/// A semaphore with a total, and a smaller limit for each account.
pub struct FairSemaphore {
    total: Arc<Semaphore>,
    per_account: usize,
    accounts: Cache<String, Arc<Semaphore>>,
}

/// Given back when it is dropped. The default holds nothing.
#[derive(Default)]
pub struct FairPermit {
    _permits: Option<[OwnedSemaphorePermit; 2]>,
}

impl FairSemaphore {
    pub(crate) fn new(total: usize, per_account: usize) -> Self {
        Self {
            total: Arc::new(Semaphore::new(total)),
            per_account,
            accounts: Cache::new(TRACKED_ACCOUNTS),
        }
    }

    /// Waits for `amount`, and refuses as rate-limited if that takes too long.
    pub async fn take(&self, account_id: &str, amount: u32) -> Result<FairPermit> {
        match tokio::time::timeout(QUEUE_TIMEOUT, self.acquire(account_id, amount)).await {
            Ok(permit) => permit.map_err(Problem::internal),
            Err(_) => Err(problem!(RateLimited, "error-busy").retry_after(1)),
        }
    }

    /// An account first waits for its own part, so its backlog never stands in the common queue.
    async fn acquire(&self, account_id: &str, amount: u32) -> Result<FairPermit, AcquireError> {
        let create = || Ok::<_, Infallible>(Arc::new(Semaphore::new(self.per_account)));
        let Ok(account) = self.accounts.get_or_insert_with(account_id, create);

        let own = account.acquire_many_owned(amount).await?;
        let common = self.total.clone().acquire_many_owned(amount).await?;

        Ok(FairPermit {
            _permits: Some([own, common]),
        })
    }
}

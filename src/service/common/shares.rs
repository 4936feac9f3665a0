//! A limited resource of which no one account, or address, can take everything.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::model::common::problem::{Problem, Result};

const PATIENCE: Duration = Duration::from_secs(20);
const TRACKED_ACCOUNTS: usize = 10_000;

pub struct Shares {
    total: Arc<Semaphore>,
    per_account: usize,
    accounts: quick_cache::sync::Cache<String, Arc<Semaphore>>,
}

/// Given back when it is dropped. The default holds nothing.
#[derive(Default)]
pub struct Share {
    _permits: Option<[OwnedSemaphorePermit; 2]>,
}

impl Shares {
    pub(crate) fn new(total: usize, per_account: usize) -> Self {
        Self {
            total: Arc::new(Semaphore::new(total)),
            per_account,
            accounts: quick_cache::sync::Cache::new(TRACKED_ACCOUNTS),
        }
    }

    /// An account first waits for its own part, so its backlog never stands in the common queue.
    pub async fn take(&self, account_id: &str, amount: u32) -> Result<Share> {
        let Ok(own) = self.accounts.get_or_insert_with(account_id, || {
            Ok::<_, Infallible>(Arc::new(Semaphore::new(self.per_account)))
        });
        let both = async {
            Ok([
                own.acquire_many_owned(amount).await?,
                self.total.clone().acquire_many_owned(amount).await?,
            ])
        };
        let permits: Result<_, tokio::sync::AcquireError> = tokio::time::timeout(PATIENCE, both)
            .await
            .map_err(|_| problem!(RateLimited, "error-busy").retry_after(1))?;
        Ok(Share {
            _permits: Some(permits.map_err(Problem::internal)?),
        })
    }
}

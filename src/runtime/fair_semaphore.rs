//! A limited resource of which no one account, or address, can take everything.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::model::common::problem::{Problem, Result};
use crate::runtime::keyed_semaphore::KeyedSemaphore;

const QUEUE_TIMEOUT: Duration = Duration::from_secs(20);

/// A semaphore with a total, and a smaller limit for each account.
pub struct FairSemaphore {
    total: Arc<Semaphore>,
    accounts: KeyedSemaphore<String>,
}

/// Given back when it is dropped. The default holds nothing.
#[derive(Default)]
pub struct FairPermit {
    _permits: Option<[OwnedSemaphorePermit; 2]>,
}

/// Which of the two limits was reached.
#[derive(Clone, Copy)]
pub enum Exhausted {
    Own,
    Total,
}

impl FairSemaphore {
    pub fn new(total: usize, per_account: usize) -> Self {
        Self {
            total: Arc::new(Semaphore::new(total)),
            accounts: KeyedSemaphore::new(per_account),
        }
    }

    /// Waits for `amount`, and refuses as rate-limited if that takes too long.
    pub async fn take(&self, owner: &str, amount: u32) -> Result<FairPermit> {
        match tokio::time::timeout(QUEUE_TIMEOUT, self.acquire(owner, amount)).await {
            Ok(permit) => permit,
            Err(_) => Err(problem!(RateLimited, "error-busy").retry_after(1)),
        }
    }

    /// An account first waits for its own part, so its backlog never stands in the common queue.
    async fn acquire(&self, owner: &str, amount: u32) -> Result<FairPermit> {
        let own = self.accounts.take(&owner.to_owned(), amount).await;
        let common = self.total.clone().acquire_many_owned(amount).await;

        Ok(FairPermit {
            _permits: Some([own, common.map_err(Problem::internal)?]),
        })
    }

    /// Takes `amount` only if it is free now.
    pub fn try_take(&self, owner: &str, amount: u32) -> Result<FairPermit, Exhausted> {
        let own = self.accounts.try_take(&owner.to_owned(), amount);
        let own = own.ok_or(Exhausted::Own)?;

        let common = self.total.clone().try_acquire_many_owned(amount);
        let common = common.map_err(|_| Exhausted::Total)?;

        Ok(FairPermit {
            _permits: Some([own, common]),
        })
    }
}

/// A [`FairSemaphore`] with a reserve that is used only once the rest is gone, and of which an account gets
/// little. So it takes many accounts, not two, to leave a newcomer with nothing.
pub struct WithReserve {
    pub main: FairSemaphore,
    pub reserve: FairSemaphore,
}

impl WithReserve {
    pub fn try_take(&self, owner: &str, amount: u32) -> Result<FairPermit, Exhausted> {
        match self.main.try_take(owner, amount) {
            Err(Exhausted::Total) => self
                .reserve
                .try_take(owner, amount)
                .map_err(|_| Exhausted::Total),
            result => result,
        }
    }
}

/// A number of bytes, as a semaphore counts them.
pub fn amount_of(bytes: usize) -> u32 {
    u32::try_from(bytes).unwrap_or(u32::MAX)
}

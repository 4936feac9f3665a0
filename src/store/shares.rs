//! Each party's share of the database connections.
//!
//! A party first waits for its own share. So however much it asks for at once, only a few of its
//! statements ever stand in the pool's queue, ahead of anybody else's.

use std::time::Duration;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use tokio::sync::OwnedSemaphorePermit;

use crate::model::common::party::Party;
use crate::runtime::keyed_semaphore::KeyedSemaphore;
use crate::store::{Result, StoreError};

const QUEUE_TIMEOUT: Duration = Duration::from_secs(6);

tokio::task_local! {
    static PARTY: Party;
}

/// Whatever `work` asks of the database counts against the party. Work outside any such call is the
/// hub's own, and waits only for the pool.
pub fn on_behalf_of<F: Future>(party: Party, work: F) -> impl Future<Output = F::Output> {
    PARTY.scope(party, work)
}

/// `None` for the hub's own work.
pub fn current_party() -> Option<Party> {
    PARTY.try_with(Party::clone).ok()
}

/// Held while a statement or a transaction runs. The hub's own work has none.
pub type SharePermit = Option<OwnedSemaphorePermit>;

pub struct Shares {
    reads: KeyedSemaphore<Party>,
    transactions: KeyedSemaphore<Party>,
}

impl Shares {
    /// For a pool of this size.
    pub fn new(connections: usize) -> Self {
        Self {
            reads: KeyedSemaphore::new((connections / 2).max(1)),
            transactions: KeyedSemaphore::new((connections / 4).max(1)),
        }
    }

    pub fn for_read(&self) -> BoxFuture<'_, Result<SharePermit>> {
        wait(&self.reads).boxed()
    }

    /// It comes before any lock queue, so that nobody waits for their share while holding up others.
    pub fn for_transaction(&self) -> BoxFuture<'_, Result<SharePermit>> {
        wait(&self.transactions).boxed()
    }
}

async fn wait(shares: &KeyedSemaphore<Party>) -> Result<SharePermit> {
    let Some(party) = current_party() else {
        return Ok(None);
    };

    match tokio::time::timeout(QUEUE_TIMEOUT, shares.take(&party, 1)).await {
        Ok(permit) => Ok(Some(permit)),
        Err(_) => Err(StoreError::Backlog),
    }
}

//! Queuing for a row lock inside the process rather than inside the database.
//!
//! If a node froze with ten transactions queued for one row, PostgreSQL would hand the lock to each in turn and wait
//! out each one's idle time-out. With one at a time, a frozen node delays a revocation by a single time-out.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{Mutex, OwnedMutexGuard};

use super::{Result, StoreError};

const STRIPES: usize = 1024;
const PATIENCE: Duration = Duration::from_secs(10);

pub type Turn = OwnedMutexGuard<()>;

pub struct Turns {
    rows: Vec<Arc<Mutex<()>>>,
    revocation_counter: Arc<Mutex<()>>,
}

impl Turns {
    pub fn new() -> Self {
        Self { rows: (0..STRIPES).map(|_| Arc::default()).collect(), revocation_counter: Arc::default() }
    }

    pub async fn at_row(&self, id: &str) -> Result<Turn> {
        wait(&self.rows[crc32fast::hash(id.as_bytes()) as usize % STRIPES]).await
    }

    pub async fn at_revocation_counter(&self) -> Result<Turn> {
        wait(&self.revocation_counter).await
    }
}

async fn wait(queue: &Arc<Mutex<()>>) -> Result<Turn> {
    let turn = tokio::time::timeout(PATIENCE, queue.clone().lock_owned()).await;
    turn.map_err(|_| StoreError::Unreachable("earlier transactions on the same row did not finish in time".into()))
}

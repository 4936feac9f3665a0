//! What every group uses.

pub(crate) mod batch_queue;
pub mod fair_semaphore;
mod locks;
pub mod metrics;
pub mod outbound;
pub mod rate;
pub mod reveals;
pub mod security_log;
pub mod shares;
pub mod sockets;
pub mod submissions;
pub mod throttle;

use crate::model::common::problem::{Problem, Result};
pub use crate::store::KeyedSemaphore;

/// Runs CPU-bound work off the async threads, and behind them.
pub(crate) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    crate::bulk::run(work).await.map_err(Problem::internal)?
}

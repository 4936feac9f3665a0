//! Threads for long computations, which give way to all others. A caller who keeps the cores busy
//! with large bodies then delays neither key checks nor the transaction that holds a lock.

use std::any::Any;
use std::sync::LazyLock;

use tokio::runtime::{Builder, Runtime};
use tokio::task::JoinError;

use crate::model::common::problem::{Problem, Result};

/// More than one account's shares can fill.
const MAX_THREADS: usize = 64;
const STACK_BYTES: usize = 512 << 10;

/// A tenth of an ordinary thread's share of a busy core.
static POOL: LazyLock<Runtime> = LazyLock::new(|| pool("bulk", 10));
/// A seventieth.
static LAST_POOL: LazyLock<Runtime> = LazyLock::new(|| pool("bulk-last", 19));

/// Only its blocking pool is used, which needs nobody to drive it.
fn pool(name: &str, niceness: i32) -> Runtime {
    Builder::new_current_thread()
        .thread_name(name)
        .max_blocking_threads(MAX_THREADS)
        .thread_stack_size(STACK_BYTES)
        .on_thread_start(move || lower_own_priority(niceness))
        .build()
        .expect("a runtime with no drivers opens nothing")
}

/// Elsewhere the call would slow the whole process.
fn lower_own_priority(niceness: i32) {
    if cfg!(target_os = "linux") {
        let _ = rustix::process::nice(niceness);
    }
}

/// Never wait for this while holding a lock that others need.
pub async fn run<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, JoinError> {
    run_in(&POOL, work).await
}

/// For the first step of work whose later steps hold a lock, and so cannot give way. While the cores
/// are busy, this step sets the pace of the whole.
pub async fn run_last<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, JoinError> {
    run_in(&LAST_POOL, work).await
}

/// The work and its result are boxed, since tokio's tasks are compiled anew for each type that they hold.
async fn run_in<T: Send + 'static>(
    pool: &Runtime,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, JoinError> {
    type Erased = Box<dyn Any + Send>;

    let work: Box<dyn FnOnce() -> Erased + Send> = Box::new(|| Box::new(work()));
    let result = pool.spawn_blocking(work).await?;

    Ok(*result.downcast().expect("it is what the work returned"))
}

/// Runs CPU-bound work off the async threads, and behind them.
pub async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    run(work).await.map_err(Problem::internal)?
}

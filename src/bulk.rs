//! Threads for long computations, which give way to all others. A caller who keeps the cores busy
//! with large bodies then delays neither key checks nor the transaction that holds a lock.

use std::sync::LazyLock;

use tokio::runtime::{Builder, Runtime};
use tokio::task::JoinError;

/// More than one account's shares can fill.
const MAX_THREADS: usize = 64;
const STACK_BYTES: usize = 512 << 10;

/// Only its blocking pool is used, which needs nobody to drive it.
static POOL: LazyLock<Runtime> = LazyLock::new(|| {
    Builder::new_current_thread()
        .thread_name("bulk")
        .max_blocking_threads(MAX_THREADS)
        .thread_stack_size(STACK_BYTES)
        .on_thread_start(lower_own_priority)
        .build()
        .expect("a runtime with no drivers opens nothing")
});

/// Elsewhere the call would slow the whole process.
fn lower_own_priority() {
    /// A tenth of an ordinary thread's share of a busy core.
    const NICENESS: i32 = 10;

    if cfg!(target_os = "linux") {
        let _ = rustix::process::nice(NICENESS);
    }
}

/// Never wait for this while holding a lock that others need.
pub async fn run<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, JoinError> {
    POOL.spawn_blocking(work).await
}

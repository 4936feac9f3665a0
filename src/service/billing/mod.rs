//! Usage, and the plans that price it. Requests are counted in memory and written in batches.

pub(crate) mod counters;
pub(crate) mod flush;
pub(crate) mod statements;

use self::counters::UsageCounters;

/// This group's part of the hub.
#[derive(Default)]
pub(super) struct State {
    counters: UsageCounters,
    /// Held while counts are being written, so that no two flushes write the same ones.
    flushing: tokio::sync::Mutex<()>,
}

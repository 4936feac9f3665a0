//! Usage, the plans that price and limit it, and the request log. Requests are counted in memory
//! and written in batches.

pub mod account_counter;
pub mod attribution;
pub mod counters;
pub mod daily;
pub mod flush;
pub mod request_log;
pub mod statements;
mod sweep;
pub mod synchronisation;

use std::sync::Arc;
use std::sync::atomic::AtomicI64;

use parking_lot::Mutex;

use self::account_counter::AccountCounter;
use self::counters::UsageCounters;

/// This group's part of the hub.
#[derive(Default)]
pub(super) struct State {
    counters: UsageCounters,
    request_log: request_log::State,
    /// The days before it have had their excess rows folded.
    next_day_to_fold: AtomicI64,
    /// The limited accounts that have made requests lately.
    watched: Mutex<Vec<Arc<AccountCounter>>>,
    /// Those of them that have only just come to be watched.
    woken: Mutex<Vec<Arc<AccountCounter>>>,
    /// Held while credentials' counts are being written, so that no two flushes write the same ones.
    flushing: tokio::sync::Mutex<()>,
    /// Held while accounts' counts are being written. Apart from `flushing`, so that a long flush does not hold up the limits.
    writing_requests: tokio::sync::Mutex<()>,
}

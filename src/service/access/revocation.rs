//! Why a revoked credential is dead at once although checks do no I/O.
//!
//! A poll of the log that began at `t` lets a process trust its caches until `t + TRUST_WINDOW`.
//! The revoker waits longer than that after its commit, so any cache that is still trusted by then
//! has seen the entry.

use std::time::Duration;

use super::cache::Eviction;
use crate::model::access::revocation::Subject;
use crate::model::common::problem::Result;
use crate::model::common::time::uptime;
use crate::service::Hub;
use crate::store::access::LogTail;
use crate::store::{Store, Transaction};

/// Part of the protocol between nodes and commands: changing it needs all of them stopped.
const TRUST_WINDOW: Duration = Duration::from_millis(250);
/// Covers clocks that tick at slightly different rates.
const MARGIN: Duration = Duration::from_millis(15);
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Commits, and returns once no process can still accept what depends on `subjects`.
pub async fn commit(mut tx: Transaction, subjects: &[Subject<'_>]) -> Result<()> {
    tx.log_revocation(subjects).await?;
    tx.commit().await?;

    outwait_caches().await;
    Ok(())
}

/// Also for finding something already revoked: whoever revoked it may still be waiting.
pub async fn outwait_caches() {
    tokio::time::sleep(TRUST_WINDOW + MARGIN).await;
}

/// Polls the log for as long as the hub runs. `log` is a connection pool of its own.
pub async fn follow(hub: Hub, log: Store) {
    let trust = &hub.access.door.trust;

    // `None` until the log has been read, and after a failure, when the database may have been
    // restored.
    let mut seen: Option<i64> = None;

    loop {
        let began = uptime();

        match log.read().revocations_after(seen.unwrap_or(i64::MAX)).await {
            Ok(tail) => {
                apply(&hub, seen, &tail);
                seen = Some(tail.latest);
                trust.extend_to(began + TRUST_WINDOW);
            }
            Err(error) => {
                if seen.take().is_some() {
                    tracing::warn!(
                        %error,
                        "the revocation log cannot be read; \
                         every check goes to the database until it can"
                    );
                    trust.evict(Eviction::Everything);
                }
            }
        }

        tokio::time::sleep(POLL_INTERVAL).await;
    }
}

/// Evicts what the entries after `seen` name, or everything if any of them is missing.
fn apply(hub: &Hub, seen: Option<i64>, tail: &LogTail) {
    let trust = &hub.access.door.trust;
    let expected = seen.and_then(|seen| usize::try_from(tail.latest - seen).ok());

    if expected != Some(tail.entries.len()) {
        trust.evict(Eviction::Everything);
    } else if !tail.entries.is_empty() {
        trust.evict(Eviction::DependentsOf(&tail.entries));
        hub.metrics
            .revocations_applied
            .add(tail.entries.len() as u64);
    }
}

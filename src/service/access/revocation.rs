//! Why a revoked credential is dead at once although checks do no I/O.
//!
//! A poll of the log that began at `t` lets a process trust its caches until `t + TRUST_WINDOW`. The revoker waits
//! longer than that after its commit, so any cache that is still trusted by then has seen the entry.

use std::time::Duration;

use crate::model::access::revocation::Revoked;
use crate::model::access::revocation::Subject;
use crate::model::common::problem::Result;
use crate::model::common::time::uptime;
use crate::service::Hub;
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

pub async fn follow(hub: Hub, log: Store) {
    // `None` until the log has been read, and after a failure, when the database may have been restored.
    let mut seen: Option<i64> = None;
    loop {
        let began = uptime();
        match log.read().revocations_after(seen.unwrap_or(i64::MAX)).await {
            Ok((latest, entries)) => {
                let complete =
                    seen.is_some_and(|seen| usize::try_from(latest - seen) == Ok(entries.len()));
                if !complete {
                    hub.door.evict(None);
                } else if !entries.is_empty() {
                    hub.door.evict(Some(&Revoked::from_log(&entries)));
                    hub.metrics.revocations_applied.add(entries.len() as u64);
                }
                seen = Some(latest);
                hub.door.trust.extend_to(began + TRUST_WINDOW);
            }
            Err(error) => {
                if seen.take().is_some() {
                    tracing::warn!(%error, "the revocation log cannot be read; every check goes to the database until it can");
                    hub.door.evict(None);
                }
            }
        }
        tokio::time::sleep(POLL_INTERVAL).await;
    }
}

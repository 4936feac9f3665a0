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
use crate::store::{Store, StoreError, Transaction};

/// Part of the protocol between nodes and commands: changing it needs all of them stopped.
const TRUST_WINDOW: Duration = Duration::from_millis(250);
/// Covers clocks that tick at slightly different rates.
const MARGIN: Duration = Duration::from_millis(15);
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Commits, and returns once no process can still accept what depends on `subjects`.
pub async fn commit(mut tx: Transaction, subjects: &[Subject<'_>]) -> Result<()> {
    tx.use_reserve();
    commit_if_room(tx, subjects).await
}

/// [`commit`] for a change that caches must hear of, but that ends nothing and may be large.
pub async fn commit_if_room(mut tx: Transaction, subjects: &[Subject<'_>]) -> Result<()> {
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

        match poll(&hub, &log, seen).await {
            Ok(None) => {
                tracing::error!(
                    "the master key was rotated, so this node stops; start it with the new one"
                );
                return hub.begin_to_stop();
            }
            Ok(Some(tail)) => {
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

/// `None` if the database is under another master key by now. A rotation refuses to run beside a
/// node, but cannot see one that is cut off.
async fn poll(hub: &Hub, log: &Store, seen: Option<i64>) -> Result<Option<LogTail>, StoreError> {
    let tail = log
        .read()
        .revocations_after(seen.unwrap_or(i64::MAX))
        .await?;

    let is_rotation = |entry: &String| *entry == Subject::MasterKey.log_name();
    if has_hole(seen, &tail) || tail.entries.iter().any(is_rotation) {
        let stored_tag = log.read().master_key_tag().await?;
        if stored_tag.is_some_and(|tag| tag != hub.vault.check_tag()) {
            return Ok(None);
        }
    }

    Ok(Some(tail))
}

fn has_hole(seen: Option<i64>, tail: &LogTail) -> bool {
    seen.and_then(|seen| usize::try_from(tail.latest - seen).ok()) != Some(tail.entries.len())
}

/// Evicts what the entries after `seen` name, or everything if any of them is missing.
fn apply(hub: &Hub, seen: Option<i64>, tail: &LogTail) {
    let trust = &hub.access.door.trust;

    if has_hole(seen, tail) {
        trust.evict(Eviction::Everything);
    } else if !tail.entries.is_empty() {
        trust.evict(Eviction::DependentsOf(&tail.entries));
        hub.metrics
            .revocations_applied
            .add(tail.entries.len() as u64);
    }
}

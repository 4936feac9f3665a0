//! Writing what was counted in memory to the database.

use std::mem::take;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::MutexGuard;
use tokio::task::spawn_blocking;

use super::account_counter::AccountCounter;
use super::counters::UsageCounter;
use super::sweep::Sweep;
use crate::model::billing::daily::Tally;
use crate::model::billing::owner::Requests;
use crate::model::billing::usage::Activity;
use crate::model::common::ids::AccountId;
use crate::model::common::problem::{Problem, Result};
use crate::service::Hub;
use crate::store::billing::{CredentialTally, SeenCredential};
use crate::store::{StoreError, Transaction};

const FLUSH_INTERVAL: Duration = Duration::from_secs(2);
/// Keeps each transaction short, since on SQLite other writes wait for it.
pub(super) const ROWS_PER_TRANSACTION: usize = 1024;
/// Last-seen times are sorted this many at a time, so that a transaction touches fewer pages.
const SORTED_ACTIVITY: usize = 32 * ROWS_PER_TRANSACTION;

/// How much to write.
pub enum Flush {
    /// All usage, and the last-seen times that are due.
    Routine,
    /// One account's, for a page that shows them.
    Account(AccountId),
    Everything,
}

impl Flush {
    pub(super) fn leaves_out(&self, account_id: &AccountId) -> bool {
        matches!(self, Self::Account(id) if id != account_id)
    }
}

pub async fn flush_regularly(hub: Hub) {
    loop {
        tokio::time::sleep(FLUSH_INTERVAL).await;

        if let Err(problem) = flush(&hub, Flush::Routine).await {
            tracing::warn!(%problem, "usage was not written; it stays counted in memory");
        }
    }
}

pub async fn flush(hub: &Hub, what: Flush) -> Result<()> {
    // A task of its own: dropped between its commit and its subtraction, it would count those
    // requests twice.
    let task = tokio::spawn(write(hub.clone(), what));
    task.await.map_err(Problem::internal)?
}

/// Brings an account's figures up to date for display. They are still worth showing if that fails.
pub async fn flush_for_display(hub: &Hub, account_id: &AccountId) {
    let _ = flush(hub, Flush::Account(account_id.to_owned())).await;
}

async fn write(hub: Hub, what: Flush) -> Result<()> {
    let _flushing = hub.billing.flushing.lock().await;
    let now = hub.clock.now();

    // With many accounts in use, reading all their counters would hold up checks for milliseconds.
    let (accounts, what) = {
        let hub = hub.clone();
        let read = move || (hub.billing.counters.unwritten_accounts(&what), what);
        spawn_blocking(read).await.map_err(Problem::internal)?
    };
    for accounts in accounts.chunks(ROWS_PER_TRANSACTION) {
        let writing = hub.billing.writing_requests.lock().await;
        write_requests(&hub, &writing, accounts).await?;
    }

    let mut sweep = Sweep::new(what, now);
    while !sweep.is_done() {
        sweep.step(&hub.billing.counters);

        if sweep.fills_a_transaction() || sweep.is_done() {
            write_daily(&hub, &take(&mut sweep.tallies), now.utc_day()).await?;
        }
        if sweep.activity.len() >= SORTED_ACTIVITY || sweep.is_done() {
            write_activity(&hub, take(&mut sweep.activity)).await?;
        }
        tokio::task::yield_now().await;
    }

    Ok(())
}

/// `accounts` are in the order of their ids.
pub(super) async fn write_requests(
    hub: &Hub,
    _writing: &MutexGuard<'_, ()>,
    accounts: &[Arc<AccountCounter>],
) -> Result<()> {
    let counts: Vec<(&AccountCounter, Requests)> = accounts
        .iter()
        .map(|account| (&**account, account.unwritten()))
        .filter(|(_, requests)| *requests != Requests::default())
        .collect();
    if counts.is_empty() {
        return Ok(());
    }

    let now = hub.clock.now();
    let month = now.utc_month();
    let mut tx = hub.store.begin_vital().await?;
    for (account, requests) in &counts {
        tx.add_usage(&account.account_id, &month, *requests, 0)
            .await?;
    }

    commit_counts(tx, || {
        for (account, requests) in &counts {
            account.mark_written(*requests, now);
        }
    })
    .await
}

async fn write_daily(hub: &Hub, tallies: &[(Arc<UsageCounter>, Tally)], day: i64) -> Result<()> {
    if tallies.is_empty() {
        return Ok(());
    }

    // An app's grants share a row.
    let rows = tallies.chunk_by(|left, right| left.0.row() == right.0.row());
    let counts: Vec<CredentialTally> = rows
        .map(|parts| {
            let (account_id, credential_id) = parts[0].0.row();
            CredentialTally {
                account_id,
                credential_id,
                tally: parts.iter().map(|(_, tally)| *tally).sum(),
            }
        })
        .collect();

    let mut tx = hub.store.begin_vital().await?;
    tx.add_daily_usage(day, &counts).await?;

    commit_counts(tx, || {
        for (counter, tally) in tallies {
            counter.mark_written(*tally);
        }
    })
    .await
}

async fn commit_counts(mut tx: Transaction, mark_written: impl FnOnce()) -> Result<()> {
    tx.flush().await?;
    let committed = tx.commit().await;

    // A commit whose answer was lost may have happened. Better to lose those requests than to bill
    // them twice.
    if matches!(committed, Ok(()) | Err(StoreError::Unreachable(_))) {
        mark_written();
    }

    Ok(committed?)
}

async fn write_activity(hub: &Hub, mut seen: Vec<(Arc<UsageCounter>, Activity)>) -> Result<()> {
    let sort = move || {
        seen.sort_unstable_by(|left, right| left.0.owner_id.cmp(&right.0.owner_id));
        seen
    };
    let seen = spawn_blocking(sort).await.map_err(Problem::internal)?;

    for part in seen.chunks(ROWS_PER_TRANSACTION) {
        write_some_activity(hub, part).await?;
    }
    Ok(())
}

async fn write_some_activity(hub: &Hub, seen: &[(Arc<UsageCounter>, Activity)]) -> Result<()> {
    let rows: Vec<SeenCredential> = seen
        .iter()
        .map(|(counter, activity)| SeenCredential {
            id: &counter.owner_id,
            account_id: &counter.account.account_id,
            kind: counter.owner_kind,
            activity: *activity,
        })
        .collect();

    let mut tx = hub.store.begin_vital().await?;
    tx.note_activity(&rows).await?;
    tx.commit().await?;

    for (counter, activity) in seen {
        counter.mark_activity_written(*activity);
    }

    Ok(())
}

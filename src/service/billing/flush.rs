//! Writing what was counted in memory to the database.

use std::sync::Arc;
use std::time::Duration;

use super::counters::{AccountRequests, UsageCounter};
use crate::model::billing::owner::OwnerKind;
use crate::model::billing::usage::{Activity, Usage};
use crate::model::common::problem::{Problem, Result};
use crate::service::Hub;
use crate::store::StoreError;
use crate::store::billing::SeenCredential;

const FLUSH_INTERVAL: Duration = Duration::from_secs(2);
/// Keeps each transaction short, since on SQLite other writes wait for it.
const ROWS_PER_TRANSACTION: usize = 1024;

/// How much to write.
pub enum Flush {
    /// All usage, and the last-seen times that are due.
    Routine,
    /// One account's, for a page that shows them.
    Account(String),
    Everything,
}

pub(crate) async fn flush_regularly(hub: Hub) {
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
pub(crate) async fn flush_for_display(hub: &Hub, account_id: &str) {
    let _ = flush(hub, Flush::Account(account_id.to_owned())).await;
}

async fn write(hub: Hub, what: Flush) -> Result<()> {
    let _flushing = hub.billing.flushing.lock().await;
    let now = hub.clock.now();

    // With many keys in use, reading all the counters would hold up checks for milliseconds.
    let unwritten = {
        let hub = hub.clone();
        tokio::task::spawn_blocking(move || hub.billing.counters.unwritten(&what, now))
            .await
            .map_err(Problem::internal)?
    };

    for accounts in unwritten.requests.chunks(ROWS_PER_TRANSACTION) {
        write_requests(&hub, accounts, &now.utc_month()).await?;
    }
    for activity in unwritten.activity.chunks(ROWS_PER_TRANSACTION) {
        write_activity(&hub, activity).await?;
    }

    Ok(())
}

async fn write_requests(hub: &Hub, accounts: &[AccountRequests], month: &str) -> Result<()> {
    let mut tx = hub.store.begin().await?;
    for account in accounts {
        tx.add_usage(&account.account_id, month, usage_of(account))
            .await?;
    }
    tx.flush().await?;
    let committed = tx.commit().await;

    // A commit whose answer was lost may have happened. Better to lose those requests than to bill
    // them twice.
    if matches!(committed, Ok(()) | Err(StoreError::Unreachable(_))) {
        for (counter, requests) in accounts.iter().flat_map(|account| &account.counts) {
            counter.mark_requests_written(*requests);
        }
    }

    Ok(committed?)
}

fn usage_of(account: &AccountRequests) -> Usage {
    let mut usage = Usage::default();
    for (counter, requests) in &account.counts {
        match counter.owner_kind {
            OwnerKind::PrivateKey | OwnerKind::Grant => usage.requests += requests,
            OwnerKind::PublishableKey => usage.publishable_requests += requests,
        }
    }

    usage
}

async fn write_activity(hub: &Hub, seen: &[(Arc<UsageCounter>, Activity)]) -> Result<()> {
    let rows: Vec<SeenCredential> = seen
        .iter()
        .map(|(counter, activity)| SeenCredential {
            id: &counter.owner_id,
            kind: counter.owner_kind,
            activity: *activity,
        })
        .collect();

    let mut tx = hub.store.begin().await?;
    tx.note_activity(&rows).await?;
    tx.commit().await?;

    for (counter, activity) in seen {
        counter.mark_activity_written(*activity);
    }

    Ok(())
}

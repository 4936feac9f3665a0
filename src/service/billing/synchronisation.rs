//! Holding a plan's limits over all nodes. Each writes the requests of its limited accounts several
//! times a second, and reads back the totals.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use super::account_counter::{AccountCounter, Due};
use super::flush::{ROWS_PER_TRANSACTION, write_requests};
use crate::model::billing::owner::Requests;
use crate::model::common::ids::AccountId;
use crate::model::common::problem::Result;
use crate::service::Hub;

const TICK: Duration = Duration::from_millis(250);
const GLANCES_PER_TICK: u32 = 5;

pub async fn run(hub: Hub) {
    loop {
        for _ in 0..GLANCES_PER_TICK {
            tokio::time::sleep(TICK / GLANCES_PER_TICK).await;
            catch_up(&hub).await;
        }

        for accounts in take_due(&hub).chunks(ROWS_PER_TRANSACTION) {
            // A task of its own, for the reason that a flush is one. The next flush reports a
            // failure; until it ends, each node limits by what it knows.
            let _ = tokio::spawn(synchronise(hub.clone(), accounts.to_vec())).await;
        }
    }
}

/// Synchronises every watched account at once, due or not. Tests call it rather than wait.
pub async fn run_now(hub: &Hub) -> Result<()> {
    catch_up(hub).await;

    // Only to let go of those that have gone quiet.
    take_due(hub);

    let mut watched = hub.billing.watched.lock().clone();
    watched.sort_unstable_by(|left, right| left.account_id.cmp(&right.account_id));
    synchronise(hub.clone(), watched).await
}

/// Reads what the other nodes accepted while this one was not watching. Done any later, it could not
/// be told from a burst that they are taking now.
async fn catch_up(hub: &Hub) {
    let woken = std::mem::take(&mut *hub.billing.woken.lock());

    for accounts in woken.chunks(ROWS_PER_TRANSACTION) {
        let _not_writing = hub.billing.writing_requests.lock().await;
        let _ = read_totals(hub, accounts).await;
    }
}

/// In the order of their ids.
fn take_due(hub: &Hub) -> Vec<Arc<AccountCounter>> {
    // Taken out, since a check locks this list while it holds an account's ledger.
    let mut watched = std::mem::take(&mut *hub.billing.watched.lock());
    let mut due = Vec::new();

    watched.retain(|account| match account.due(hub) {
        Due::Now => {
            due.push(account.clone());
            true
        }
        Due::Later => true,
        Due::Never => false,
    });
    hub.billing.watched.lock().append(&mut watched);

    due.sort_unstable_by(|left, right| left.account_id.cmp(&right.account_id));
    due
}

async fn synchronise(hub: Hub, accounts: Vec<Arc<AccountCounter>>) -> Result<()> {
    let writing = hub.billing.writing_requests.lock().await;
    write_requests(&hub, &writing, &accounts).await?;
    read_totals(&hub, &accounts).await
}

async fn read_totals(hub: &Hub, accounts: &[Arc<AccountCounter>]) -> Result<()> {
    let now = hub.clock.now();
    let ids: Vec<&AccountId> = accounts.iter().map(|account| &account.account_id).collect();
    let stored = hub.store.read().requests_of(&ids, &now.utc_month()).await?;
    let stored: HashMap<AccountId, Requests> = stored.into_iter().collect();

    for account in accounts {
        let requests = stored.get(&account.account_id).copied();
        account.observe(hub, requests.unwrap_or_default(), now);
    }

    Ok(())
}

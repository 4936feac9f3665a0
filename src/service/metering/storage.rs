//! A plan's limit on storage. Each node measures an account now and then, and adds what it takes in
//! between.

use std::time::Duration;

use tokio::sync::Mutex;

use crate::model::access::revocation::{Revoked, Subject};
use crate::model::common::ids::AccountId;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::uptime;
use crate::service::Hub;
use crate::service::access::Dependent;
use crate::service::billing::statements::plan_of;

const MEASURED_EVERY: Duration = Duration::from_secs(1);
/// Less than a revocation waits, so that deleting a stream makes room at once.
const MEASURED_WHILE_FULL_EVERY: Duration = Duration::from_millis(200);
/// Measuring a long backlog is slow, and may take no more than one part in this many of the time.
const REST_FACTOR: u32 = 20;

pub(super) struct Storage {
    account_id: AccountId,
    /// In bytes.
    limit: Option<i64>,
    estimate: Mutex<Option<Estimate>>,
}

struct Estimate {
    bytes: i64,
    /// In [`uptime`].
    measured_at: Duration,
    took: Duration,
}

impl Dependent for Storage {
    fn depends_on(&self, revoked: &Revoked) -> bool {
        revoked.includes(Subject::Account(&self.account_id))
    }
}

impl Estimate {
    fn is_recent(&self, limit: i64) -> bool {
        let interval = if self.bytes < limit {
            MEASURED_EVERY
        } else {
            MEASURED_WHILE_FULL_EVERY
        };
        uptime() < self.measured_at + interval.max(self.took * REST_FACTOR)
    }
}

/// In bytes.
pub async fn used(hub: &Hub, account_id: &AccountId) -> Result<i64> {
    Ok(hub.store.read().stored_bytes(account_id).await?)
}

/// Refuses a write if the account is at its limit already. `incoming` is about its size.
pub(super) async fn make_room(hub: &Hub, account_id: &AccountId, incoming: usize) -> Result<()> {
    let mut plans = hub.config.plans.values();
    if plans.all(|plan| plan.max_storage_mb.is_none()) {
        return Ok(());
    }

    let storage = hub
        .metering
        .storage
        .get_or_load(account_id.to_owned(), load(hub, account_id))
        .await?;
    let Some(limit) = storage.limit else {
        return Ok(());
    };

    let mut guard = storage.estimate.lock().await;
    let estimate = match guard.take() {
        Some(estimate) if estimate.is_recent(limit) => guard.insert(estimate),
        _ => guard.insert(measure(hub, account_id).await?),
    };
    if estimate.bytes >= limit {
        return Err(problem!(
            StorageFull,
            "error-storage-full",
            max = limit / 1_000_000
        ));
    }

    estimate.bytes += i64::try_from(incoming).unwrap_or_default();
    Ok(())
}

/// The bytes that the account may still store, and the refusal for any more. `None` without a limit.
pub(super) async fn room_left(hub: &Hub, account_id: &AccountId) -> Result<Option<(i64, Problem)>> {
    let Some(limit) = load(hub, account_id).await?.limit else {
        return Ok(None);
    };

    let refusal = problem!(StorageFull, "import-no-room", max = limit / 1_000_000);
    Ok(Some((limit - used(hub, account_id).await?, refusal)))
}

async fn load(hub: &Hub, account_id: &AccountId) -> Result<Storage> {
    let account = hub.store.read().account(account_id).await?;

    let plan = account.map(|account| plan_of(hub, &account)).transpose()?;

    Ok(Storage {
        account_id: account_id.to_owned(),
        limit: plan.and_then(|plan| plan.storage_bytes()),
        estimate: Mutex::default(),
    })
}

async fn measure(hub: &Hub, account_id: &AccountId) -> Result<Estimate> {
    let measured_at = uptime();
    let bytes = used(hub, account_id).await?;

    Ok(Estimate {
        bytes,
        measured_at,
        took: uptime().saturating_sub(measured_at),
    })
}

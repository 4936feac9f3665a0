//! Deleting expired rows and the data of what has been deleted. Any number of nodes may do it at
//! once.

use std::time::Duration;

use crate::model::common::problem::Result;
use crate::service::Hub;
use crate::service::billing::daily;
use crate::service::metering::imports;
use crate::service::oauth::self_registration;

const INTERVAL: Duration = Duration::from_mins(1);

/// Sweeps at intervals, and at once when something has been deleted.
pub(super) async fn run(hub: Hub) {
    loop {
        if let Err(problem) = sweep(&hub).await {
            tracing::warn!(%problem, "clean-up failed and will be tried again");
        }

        let _ = tokio::time::timeout(INTERVAL, hub.data_discarded.notified()).await;
    }
}

/// Deletes all that is due, in small steps so that no commit is long.
pub async fn sweep(hub: &Hub) -> Result<()> {
    // A step of each in turn, so that one account's large deletion holds up nobody else's.
    let mut more = true;
    while more {
        more = hub.store.purge_some_deleted().await?;
        more |= hub.store.purge_some_logs(hub.clock.now()).await?;
        more |= hub.store.purge_some_discarded().await?;
        more |= hub.store.purge_some_deliveries().await?;
        more |= hub.store.delete_some_expired(hub.clock.now()).await?;
        more |= daily::fold_some(hub).await?;
        more |= imports::advance_orphans(hub).await?;
        more |= self_registration::expire_some(hub).await?;
    }

    Ok(hub.store.delete_leftovers().await?)
}

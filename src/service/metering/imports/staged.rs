//! An import that is too large for one transaction.
//!
//! Its parts are first put aside, where no reader sees them. One commit then accepts them all, and
//! from there on they are moved into the stream, by any node if this one stops.

use super::part::{self, Changes};
use crate::model::common::ids::{AccountId, StreamId, new_id};
use crate::model::common::problem::Result;
use crate::model::common::time::Time;
use crate::model::metering::record::Record;
use crate::runtime::bulk::blocking;
use crate::service::Hub;
use crate::service::webhooks::outbox::Outbox;
use crate::store::Transaction;
use crate::store::metering::{ImportState, StagedImport};

/// Seconds. Each step renews it.
const LEASE: i64 = 30;

/// An import that this node is putting aside.
pub struct Staging {
    pub import: StagedImport,
    parts: usize,
}

impl Staging {
    pub async fn begin(
        hub: &Hub,
        account_id: &AccountId,
        stream: StreamId,
        replaces: bool,
        expected_parts: usize,
    ) -> Result<Self> {
        let import = StagedImport {
            id: new_id("imp_"),
            stream_id: stream,
            account_id: account_id.to_owned(),
            replaces,
            state: ImportState::Staging,
            parts: expected_parts,
            leased_until: hub.clock.now().plus(LEASE),
        };

        let mut tx = hub.store.begin().await?;
        tx.add(&import).await?;
        tx.commit().await?;

        Ok(Self { import, parts: 0 })
    }

    pub async fn add(&mut self, hub: &Hub, records: &[Record]) -> Result<()> {
        let lines = part::to_lines(records);
        self.parts += 1;

        let mut tx = hub.store.begin().await?;
        self.move_to(hub, &mut tx, ImportState::Staging).await?;
        tx.add_import_part(&self.import.id, self.parts, &lines)
            .await?;
        Ok(tx.commit().await?)
    }

    /// Once this is committed, the whole import will be stored.
    pub async fn accept(&mut self, hub: &Hub, tx: &mut Transaction) -> Result<()> {
        self.import.parts = self.parts;
        self.move_to(hub, tx, ImportState::Accepted).await
    }

    async fn move_to(&self, hub: &Hub, tx: &mut Transaction, state: ImportState) -> Result<()> {
        let import = StagedImport {
            state,
            ..renewed(hub, &self.import)
        };

        // This node stood still for so long that another has begun to clear the parts away.
        if !tx.advance_import(&import, ImportState::Staging).await? {
            return Err(problem!(Unavailable, "import-interrupted"));
        }
        Ok(())
    }

    /// Clears the parts away, unless the import was accepted after all. If this fails too, the janitor does it.
    pub async fn abandon(self, hub: &Hub) {
        let clearing = async {
            if let Some(import) = abandoned(hub, self.import).await? {
                finish(hub, &import).await?;
            }
            Result::<()>::Ok(())
        };

        if let Err(problem) = clearing.await {
            tracing::warn!(%problem, "the parts of a refused import are left for later");
        }
    }
}

fn renewed(hub: &Hub, import: &StagedImport) -> StagedImport {
    StagedImport {
        leased_until: hub.clock.now().plus(LEASE),
        ..import.clone()
    }
}

/// `None` if it is no longer being put aside.
async fn abandoned(hub: &Hub, mut import: StagedImport) -> Result<Option<StagedImport>> {
    import.state = ImportState::Abandoned;

    let mut tx = hub.store.begin().await?;
    let was_staging = tx.advance_import(&import, ImportState::Staging).await?;
    tx.commit().await?;

    Ok(was_staging.then_some(import))
}

/// Takes every step that is left. It gives the number of records that others wrote first.
pub async fn finish(hub: &Hub, import: &StagedImport) -> Result<usize> {
    let mut overtaken = 0;
    while let Some(conflicts) = step(hub, &renewed(hub, import)).await? {
        overtaken += conflicts;
    }

    Ok(overtaken)
}

/// Stores the next part of an accepted import, or drops that of an abandoned one. Any number of nodes
/// may do so at once. It gives the number of conflicts, and `None` once the import is gone.
async fn step(hub: &Hub, import: &StagedImport) -> Result<Option<usize>> {
    let stream = import.stream_id;
    let Some((number, lines)) = hub.store.read().first_import_part(&import.id).await? else {
        let mut tx = hub.store.begin().await?;
        tx.delete_import(&import.id).await?;
        tx.commit().await?;
        return Ok(None);
    };
    let records = blocking(move || part::from_lines(&lines, stream)).await?;

    let mut tx = hub.store.begin_at(&stream.to_string()).await?;
    let head = tx.lock_stream(&import.account_id, stream).await?;
    if !tx.take_import_part(&import.id, number).await? {
        return Ok(Some(0));
    }
    tx.advance_import(import, import.state).await?;

    let mut outbox = Outbox::new(hub);
    let mut changes = Changes::default();
    // The stream may have been deleted meanwhile.
    if import.state == ImportState::Accepted
        && let Some(head) = head
    {
        changes = Changes::of(&mut tx, stream, &records, import.replaces).await?;
        changes.store(hub, &mut tx, &mut outbox, head).await?;
    }
    tx.commit().await?;

    changes.make_known(hub, stream);
    Ok(Some(changes.conflicts.len()))
}

/// One step of each import that its node has left. True when there may be more to do.
pub async fn advance_orphans(hub: &Hub) -> Result<bool> {
    let orphans = hub
        .store
        .read()
        .imports_leased_until(hub.clock.now())
        .await?;
    let mut has_advanced = false;

    for import in orphans {
        let result = match import.state {
            ImportState::Staging => abandoned(hub, import).await.map(drop),
            ImportState::Accepted | ImportState::Abandoned => step(hub, &import).await.map(drop),
        };

        // On a full disk, the rest of the clean-up is what makes room.
        match result {
            Ok(()) => has_advanced = true,
            Err(problem) => tracing::warn!(%problem, "an unfinished import will be tried again"),
        }
    }

    Ok(has_advanced)
}

/// At the start. This node may be the one that left them, so it does not wait for their leases.
pub async fn resume_all(hub: Hub) {
    let resuming = async {
        for import in hub.store.read().imports_leased_until(Time::MAX).await? {
            if import.state == ImportState::Accepted {
                finish(&hub, &import).await?;
            }
        }
        Result::<()>::Ok(())
    };

    if let Err(problem) = resuming.await {
        tracing::warn!(%problem, "an unfinished import will be tried again");
    }
}

/// How much of the stream's current import is done, from 0 to 1. Putting a part aside and storing it count alike.
#[expect(
    clippy::cast_precision_loss,
    reason = "an import has a few thousand parts"
)]
pub async fn progress(hub: &Hub, stream: StreamId) -> Result<Option<f64>> {
    let Some((state, (parts, waiting))) = hub.store.read().import_under_way(stream).await? else {
        return Ok(None);
    };

    let parts = parts.max(waiting).max(1);
    let steps = if state == ImportState::Staging {
        waiting
    } else {
        2 * parts - waiting
    };
    Ok(Some(steps as f64 / (2 * parts) as f64))
}

//! Rotating refresh tokens by group commit: those that arrive while one commit is on its way to disk
//! go into the next one together.

use std::collections::HashMap;

use crate::model::common::ids::GrantId;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::model::oauth::grant::{Grant, REFRESH_IDLE_TTL, RefreshToken};
use crate::runtime::batch_queue::{BatchQueue, Callers};
use crate::service::Hub;
use crate::store::{StoreError, Transaction};

const ROTATIONS_PER_COMMIT: usize = 256;

/// A grant as it is after a rotation, with its new token.
pub(super) struct Rotation {
    pub grant: Grant,
    pub token: RefreshToken,
    pub family: Option<SecretHash>,
}

impl Rotation {
    /// The caller holds the grant's lock, and has read `now` since, so that no wait shortens the grace.
    pub async fn write(&self, tx: &mut Transaction, now: Time) -> Result<(), StoreError> {
        let grant = Grant {
            rotated_at: now,
            expires_at: Some(now.plus(REFRESH_IDLE_TTL)),
            ..self.grant.clone()
        };

        tx.save_refreshed_grant(&grant).await?;
        tx.replace_refresh_token(&self.token, self.family).await
    }
}

pub(in crate::service::oauth) struct RotationQueue(BatchQueue<Rotation, bool>);

impl RotationQueue {
    pub fn new() -> Self {
        Self(BatchQueue::new(1, ROTATIONS_PER_COMMIT))
    }
}

/// True once it is durable. False, with nothing written, if the grant has changed since it was read,
/// is gone, or is locked.
pub(super) async fn commit(hub: &Hub, rotation: Rotation) -> Result<bool> {
    let start = |rotations, callers| {
        tokio::spawn(commit_and_answer(hub.clone(), rotations, callers));
    };

    hub.oauth.rotations.0.run(rotation, start).await
}

async fn commit_and_answer(hub: Hub, rotations: Vec<Rotation>, callers: Callers<bool>) {
    let answers = match commit_group(&hub, &rotations).await {
        Ok(written) => written.into_iter().map(Ok).collect(),
        // The commit may have happened.
        Err(error @ StoreError::Unreachable(_)) => vec![Err(Problem::from(error)); rotations.len()],
        // Nothing was stored, so each may try alone.
        Err(_) => vec![Ok(false); rotations.len()],
    };

    callers.answer(answers);
}

/// It waits for no lock, so one account's slow transaction holds up nobody else's refresh.
async fn commit_group(hub: &Hub, rotations: &[Rotation]) -> Result<Vec<bool>, StoreError> {
    let ids: Vec<&GrantId> = rotations.iter().map(|each| &each.grant.id).collect();

    let mut tx = hub.store.begin().await?;
    let locked = tx.lock_free_grants(&ids).await?;
    let mut generations: HashMap<GrantId, i64> = locked.into_iter().collect();
    let now = hub.clock.now();

    let mut written = Vec::with_capacity(rotations.len());
    for rotation in rotations {
        // Taken out, so that of two rotations of one grant only the first is written.
        let stored = generations.remove(&rotation.grant.id);
        let follows = stored == Some(rotation.grant.generation - 1);
        if follows {
            rotation.write(&mut tx, now).await?;
        }
        written.push(follows);
    }

    tx.commit().await?;
    Ok(written)
}

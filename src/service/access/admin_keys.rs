//! The operator's keys: making, ending and checking them.

use std::sync::Arc;

use super::key_settings::parse_networks;
use super::origin::check_address;
use super::{Caller, Dependent, limiter_of, revocation};
use crate::model::access::admin_key::{ADMIN_KEY, Access, AdminKey};
use crate::model::access::revocation::{Revoked, Subject};
use crate::model::common::ids::new_id;
use crate::model::common::names::check_name;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::{Secret, SecretHash, is_well_formed};
use crate::model::common::security_event::EventKind;
use crate::model::identity::actor::Actor;
use crate::runtime::rate::Allowance;
use crate::service::Hub;
use crate::service::common::security_log;

impl Dependent for AdminKey {
    fn depends_on(&self, revoked: &Revoked) -> bool {
        revoked.includes(Subject::AdminKey(&self.id))
    }
}

/// Returns the key, and the only copy of its text.
pub async fn create(
    hub: &Hub,
    actor: &Actor,
    name: &str,
    access: Access,
    allowed_ips: &[String],
) -> Result<(AdminKey, Secret)> {
    check_name("name", name)?;

    let secret = Secret::generate(ADMIN_KEY);
    let key = AdminKey {
        id: new_id("adm"),
        name: name.trim().to_owned(),
        hash: secret.hash(),
        last_four: secret.last_four(),
        access,
        allowed_ips: parse_networks(allowed_ips)?,
        created_at: hub.clock.unique_now(),
        revoked_at: None,
    };

    let mut tx = hub.store.begin().await?;
    tx.add(&key).await?;
    security_log::record_for_hub(
        hub,
        &mut tx,
        actor,
        EventKind::AdminKeyCreated,
        &key.label(),
    )
    .await?;
    tx.commit().await?;

    Ok((key, secret))
}

pub async fn list(hub: &Hub) -> Result<Vec<AdminKey>> {
    Ok(hub.store.read().admin_keys().await?)
}

pub async fn revoke(hub: &Hub, actor: &Actor, id: &str) -> Result<()> {
    let mut tx = hub.store.begin().await?;
    tx.lock_hub().await?;
    let mut key = tx
        .admin_key(id)
        .await?
        .ok_or_else(super::keys::no_such_key)?;

    if key.revoked_at.is_none() {
        key.revoked_at = Some(hub.clock.now());
        tx.save(&key).await?;
        tx.delete_links_of_admin_key(id).await?;
        security_log::record_for_hub(
            hub,
            &mut tx,
            actor,
            EventKind::AdminKeyRevoked,
            &key.label(),
        )
        .await?;
    }

    revocation::commit(tx, &[Subject::AdminKey(id)]).await
}

/// The key, if it is alive and may be used from there.
pub async fn authenticate(hub: &Hub, token: &str, caller: Caller<'_>) -> Result<Arc<AdminKey>> {
    if !is_well_formed(ADMIN_KEY, token) {
        return Err(not_an_admin_key());
    }

    let door = &hub.access.door;
    let hash = SecretHash::of(token);
    let load = async {
        hub.store
            .read()
            .admin_key_by_hash(hash)
            .await?
            .ok_or_else(not_an_admin_key)
    };
    let key = match door.admin_keys.get(&hash) {
        Some(key) => key,
        None => {
            door.look_up(&door.admin_keys, hash, caller.address, load)
                .await?
        }
    };

    if key.revoked_at.is_some() {
        return Err(problem!(KeyRevoked, "error-admin-key-revoked"));
    }
    check_address(&key.allowed_ips, caller)?;

    Ok(key)
}

fn not_an_admin_key() -> Problem {
    problem!(InvalidToken, "error-not-admin-key")
}

/// Takes one request from the key's allowance.
pub fn throttle(hub: &Hub, key: &AdminKey) -> Allowance {
    limiter_of(hub, &key.id.as_str().into(), None, hub.config.rate_limit).take()
}

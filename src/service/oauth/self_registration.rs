//! Apps that register themselves (RFC 7591). Anybody can make one, so they are bounded and expire.

use std::net::IpAddr;

use super::clients::Client;
use super::fetcher::{self, MAX_BYTES};
use super::registration::{first_secret, no_such_app};
use crate::model::access::revocation::Subject;
use crate::model::common::ids::{AccountId, AppId};
use crate::model::common::network::visitor;
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::common::security_event::EventKind;
use crate::model::common::time::DAY;
use crate::model::identity::actor::Actor;
use crate::model::oauth::app::AppRecord;
use crate::model::oauth::client_keys::ClientKeys;
use crate::model::oauth::client_metadata::{AuthMethod, ClientMetadata, bad_metadata};
use crate::model::oauth::grant::REFRESH_IDLE_TTL;
use crate::service::Hub;
use crate::service::access::revocation;
use crate::service::common::security_log;
use crate::service::common::throttle::{self, Limit};
use crate::store::Transaction;

const UNUSED_TTL: i64 = DAY;
/// Beyond it the oldest make room, so that a flood cannot close the door for a day.
const MAX_UNUSED: i64 = 10_000;
/// In a throttle's window.
const PER_ADDRESS: i64 = 100;
/// A consent makes an app's row last, so one account may give only so many a day their first.
const FIRST_USES_PER_DAY: i64 = 100;

pub struct Registered {
    pub record: AppRecord,
    pub method: AuthMethod,
    pub secret: Option<Secret>,
}

pub(super) fn check_open(hub: &Hub) -> Result<()> {
    if !hub.config.client_registration {
        return Err(problem!(NotFound, "error-registration-closed"));
    }

    Ok(())
}

pub async fn register(hub: &Hub, json: &[u8], address: IpAddr) -> Result<Registered> {
    check_open(hub)?;
    if json.len() > MAX_BYTES {
        return Err(problem!(
            InvalidClientMetadata,
            "error-request-size",
            max = MAX_BYTES
        ));
    }

    let metadata = ClientMetadata::parse(json)?;
    let method = metadata
        .token_endpoint_auth_method
        .unwrap_or(AuthMethod::ClientSecretBasic);
    let (mut record, secret) = new_record(hub, metadata, method)?;
    record.app.id = AppId::generate();

    let limit = [Limit::new(
        hub,
        &format!("register {}", visitor(address)),
        PER_ADDRESS,
    )];
    throttle::check(hub, &limit).await?;

    let mut tx = hub.store.begin().await?;
    throttle::spend_in(hub, &mut tx, &limit).await?;
    add(&mut tx, &record).await?;
    tx.commit().await?;

    Ok(Registered {
        record,
        method,
        secret,
    })
}

/// With its secret, if it gets one, but no id yet.
pub(super) fn new_record(
    hub: &Hub,
    metadata: ClientMetadata,
    method: AuthMethod,
) -> Result<(AppRecord, Option<Secret>)> {
    let mut record = metadata.into_record(method)?;
    if let Some(ClientKeys::At(address)) = &record.policy.keys {
        fetcher::check_address(hub, address).map_err(bad_metadata)?;
    }

    record.app.created_at = hub.clock.unique_now();
    record.registration.expires_at = Some(record.app.created_at.plus(UNUSED_TTL));
    let secret = first_secret(&mut record.app, &record.policy, method.client_type());

    Ok((record, secret))
}

pub(super) async fn add(tx: &mut Transaction, record: &AppRecord) -> Result<()> {
    let excess = tx.count_unused_apps().await? + 1 - MAX_UNUSED;
    if excess > 0 {
        tx.delete_oldest_unused_apps(excess).await?;
    }

    Ok(tx.add_self_registered(record).await?)
}

/// Keeps an app that is getting a consent in `tx` from expiring.
pub(super) async fn note_consent(
    hub: &Hub,
    tx: &mut Transaction,
    client: &Client,
    account_id: &AccountId,
) -> Result<()> {
    if !client.app.is_self_registered() {
        return Ok(());
    }

    if !client.registration.is_used {
        let limit = Limit::new(hub, &format!("first use {account_id}"), FIRST_USES_PER_DAY);
        throttle::spend_in(hub, tx, &[limit.per(DAY)]).await?;
    }
    if !tx
        .note_app_used(&client.app.id, hub.clock.now().plus(REFRESH_IDLE_TTL))
        .await?
    {
        return Err(invalid!("client_id", "error-authorize-client"));
    }

    Ok(())
}

/// Newest first.
pub async fn list(hub: &Hub) -> Result<Vec<AppRecord>> {
    Ok(hub.store.read().self_registered_apps().await?)
}

/// Also ends every grant that any account gave it.
pub async fn delete(hub: &Hub, actor: &Actor, id: &AppId) -> Result<()> {
    let mut tx = hub.store.begin().await?;
    let record = tx
        .any_app(id)
        .await?
        .filter(|record| record.app.is_self_registered())
        .ok_or_else(no_such_app)?;

    tx.delete_app(None, id).await?;
    let label = record.registration.label(&record.app);
    security_log::record_for_hub(hub, &mut tx, actor, EventKind::AppDeleted, &label).await?;
    revocation::commit(tx, &[Subject::App(id)]).await?;

    hub.data_discarded.notify_one();
    Ok(())
}

/// True when there may be more to do.
pub async fn expire_some(hub: &Hub) -> Result<bool> {
    let now = hub.clock.now();
    let due = hub.store.read().some_apps_due(now).await?;
    if due.is_empty() {
        return Ok(false);
    }

    let mut tx = hub.store.begin().await?;
    for id in &due {
        tx.expire_app(id, now, now.plus(REFRESH_IDLE_TTL)).await?;
    }
    tx.commit().await?;

    Ok(true)
}

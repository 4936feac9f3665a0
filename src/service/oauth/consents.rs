//! Grants: starting one, ending one, and the account's list of connected apps.

use crate::model::access::revocation::Subject;
use crate::model::access::scope::Scopes;
use crate::model::common::problem::Result;
use crate::model::common::secret::{REFRESH_TOKEN, Secret};
use crate::model::common::security_event::{EventKind, Source};
use crate::model::common::time::Time;
use crate::model::oauth::grant::{Grant, REFRESH_IDLE_TTL, RefreshToken};
use crate::service::Hub;
use crate::service::access::revocation;
use crate::service::billing::flush;
use crate::service::common::security_log;
use crate::store::Transaction;

/// Names all of one app's grants for one account in the revocation log.
pub fn connection_id(account_id: &str, app_id: &str) -> String {
    Subject::Connection { account_id, app_id }
        .log_name()
        .into_owned()
}

/// A transaction holding the lock of an account that may still be acted for.
pub(super) async fn begin_for_active(hub: &Hub, account_id: &str) -> Result<Transaction> {
    let mut tx = hub.store.begin_at(account_id).await?;
    match tx.lock_account(account_id).await? {
        Some(account) if !account.disabled => Ok(tx),
        _ => Err(problem!(InvalidGrant, "error-account-disabled")),
    }
}

/// The grant and its first refresh token.
pub(super) async fn start(
    hub: &Hub,
    tx: &mut Transaction,
    app_id: &str,
    account_id: &str,
    scopes: Scopes,
) -> Result<(Grant, Secret)> {
    let now = hub.clock.now();
    let grant = Grant::new(
        app_id,
        account_id,
        scopes,
        now,
        Some(now.plus(REFRESH_IDLE_TTL)),
    );
    let token = Secret::generate(REFRESH_TOKEN);
    tx.add(&grant).await?;
    tx.add(&RefreshToken {
        hash: token.hash(),
        grant_id: grant.id.clone(),
        generation: grant.generation,
    })
    .await?;
    Ok((grant, token))
}

/// Commits `tx`, which holds the account's lock, and returns once the grant's tokens are dead everywhere.
pub(super) async fn revoke(
    hub: &Hub,
    mut tx: Transaction,
    source: Source,
    id: &str,
    app_name: &str,
    why: EventKind,
) -> Result<()> {
    let Some(grant) = tx.grant(id).await? else {
        drop(tx);
        revocation::outwait_caches().await;
        return Ok(());
    };
    tx.delete_grant(id).await?;
    security_log::record(hub, &mut tx, source, &grant.account_id, why, app_name).await?;
    revocation::commit(tx, &[Subject::Grant(id)]).await
}

pub struct Connection {
    pub app_id: String,
    pub app_name: String,
    /// Of all its grants together.
    pub scopes: Scopes,
    pub connected_at: Time,
    pub used_at: Option<Time>,
}

pub async fn connections(hub: &Hub, account_id: &str) -> Result<Vec<Connection>> {
    flush::flush_for_display(hub, account_id).await;
    let mut connections: Vec<Connection> = Vec::new();
    for (grant, app_name, used_at) in hub
        .store
        .read()
        .consents(account_id, hub.clock.now())
        .await?
    {
        if let Some(known) = connections
            .iter_mut()
            .find(|known| known.app_id == grant.app_id)
        {
            known.scopes = known.scopes.iter().chain(grant.scopes.iter()).collect();
            known.used_at = known.used_at.max(used_at);
        } else {
            connections.push(Connection {
                app_id: grant.app_id,
                app_name,
                scopes: grant.scopes,
                connected_at: grant.created_at,
                used_at,
            });
        }
    }
    Ok(connections)
}

pub async fn disconnect(hub: &Hub, source: Source, account_id: &str, app_id: &str) -> Result<()> {
    let (mut tx, _) = hub.begin_for(account_id).await?;
    // The id came from a URL, so it goes into the log only once it has proved to be an app's.
    if !tx.delete_consents(account_id, app_id).await? {
        drop(tx);
        revocation::outwait_caches().await;
        return Ok(());
    }
    let name = tx
        .client(app_id)
        .await?
        .map_or_else(|| app_id.to_owned(), |(app, _)| app.name);
    security_log::record(
        hub,
        &mut tx,
        source,
        account_id,
        EventKind::AppDisconnected,
        &name,
    )
    .await?;
    revocation::commit(tx, &[Subject::Connection { account_id, app_id }]).await
}

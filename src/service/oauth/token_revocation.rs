//! An app giving up a token (RFC 7009). Whatever is not its own token is ignored.

use std::net::IpAddr;

use super::clients::Client;
use super::consents;
use super::grant_types::refresh_token;
use crate::model::access::jwt::Claims;
use crate::model::access::revocation::Subject;
use crate::model::common::problem::Result;
use crate::model::common::secret::REFRESH_TOKEN;
use crate::model::common::security_event::EventKind;
use crate::model::common::time::Time;
use crate::model::identity::actor::Actor;
use crate::service::Hub;
use crate::service::access::{revocation, signing_keys};

/// An access token dies alone; a refresh token takes its whole grant with it.
pub async fn revoke(hub: &Hub, client: &Client, token: &str, address: IpAddr) -> Result<()> {
    if token.starts_with(REFRESH_TOKEN) {
        revoke_refresh_token(hub, client, token, address).await
    } else {
        revoke_access_token(hub, client, token).await
    }
}

async fn revoke_access_token(hub: &Hub, client: &Client, token: &str) -> Result<()> {
    // By signature rather than through the door, so that it also holds while the account is
    // disabled.
    if let Some((claims, _)) = signing_keys::verify::<Claims>(hub, token).await?
        && claims.client_id == client.client_id()
    {
        let mut tx = hub.store.begin().await?;
        if tx
            .revoke_token(&claims.jti, Time::from_seconds(claims.exp))
            .await?
        {
            return revocation::commit(tx, &[Subject::AccessToken(&claims.jti)]).await;
        }
    }

    revocation::outwait_caches().await;
    Ok(())
}

async fn revoke_refresh_token(
    hub: &Hub,
    client: &Client,
    token: &str,
    address: IpAddr,
) -> Result<()> {
    let grant = match refresh_token::find(hub, &mut hub.store.read(), &token.into()).await? {
        Some(found) if found.grant.app_id == client.app.id => found.grant,
        _ => {
            revocation::outwait_caches().await;
            return Ok(());
        }
    };

    let mut tx = hub.store.begin_at(&grant.account_id).await?;
    tx.lock_account(&grant.account_id).await?;

    let actor = &Actor::credential(&client.app.id, &client.label(), address);
    consents::revoke(hub, tx, actor, &grant.id, client, EventKind::GrantRevoked).await
}

//! Introspection (RFC 7662) and revocation (RFC 7009). To an app, another app's token is no token at all.

use std::net::IpAddr;

use super::clients::Client;
use super::consents;
use crate::model::access::revocation::Subject;
use crate::model::access::scope::Scopes;
use crate::model::common::problem::Result;
use crate::model::common::secret::{REFRESH_TOKEN, SecretHash};
use crate::model::common::security_event::{EventKind, Source};
use crate::model::common::time::Time;
use crate::model::oauth::grant::{Grant, RefreshToken};
use crate::service::Hub;
use crate::service::access::origin::Origin;
use crate::service::access::{self, CredentialKind, Principal, revocation};

enum Found {
    Access(Principal),
    Refresh(RefreshToken, Grant),
    Nothing,
}

async fn find(hub: &Hub, client: &Client, token: &str, address: IpAddr) -> Result<Found> {
    if token.starts_with(REFRESH_TOKEN) {
        let found = Box::pin(hub.store.read().refresh_token(SecretHash::of(token))).await?;
        let own = found.filter(|(_, grant)| grant.app_id == client.app.id);
        return Ok(own.map_or(Found::Nothing, |(token, grant)| {
            Found::Refresh(token, grant)
        }));
    }
    match access::identify(hub, token, address).await {
        Ok(principal)
            if principal.kind == CredentialKind::AccessToken
                && principal.app_id() == Some(&client.app.id) =>
        {
            Ok(Found::Access(principal))
        }
        Err(problem) if problem.is_outage() => Err(problem),
        _ => Ok(Found::Nothing),
    }
}

pub struct Active {
    pub account_id: String,
    pub scopes: Scopes,
    pub issued_at: Time,
    pub expires_at: Time,
    /// Only an access token has one.
    pub jti: Option<String>,
}

pub async fn introspect(
    hub: &Hub,
    client: &Client,
    token: &str,
    address: IpAddr,
) -> Result<Option<Active>> {
    if client.app.is_public() {
        return Err(problem!(InvalidClient, "error-introspect-public"));
    }
    let now = hub.clock.now();
    Ok(match find(hub, client, token, address).await? {
        Found::Access(principal) if principal.check_alive(now).is_ok() => {
            let Origin::AccessToken(token) = &principal.origin else {
                return Ok(None);
            };
            Some(Active {
                account_id: principal.account_id.to_string(),
                scopes: principal.scopes.clone(),
                issued_at: token.issued_at,
                expires_at: token.expires_at,
                jti: Some(token.grant.jti.clone()),
            })
        }
        Found::Refresh(token, grant)
            if token.generation == grant.generation && !grant.has_lapsed(now) =>
        {
            let account = Box::pin(hub.store.read().account(&grant.account_id))
                .await?
                .filter(|account| !account.disabled);
            account.map(|account| Active {
                account_id: account.id,
                scopes: grant
                    .scopes
                    .within(&hub.config.scopes.held(&account.granted_scopes)),
                issued_at: grant.rotated_at,
                expires_at: grant.expires_at.unwrap_or(now),
                jti: None,
            })
        }
        _ => None,
    })
}

/// An access token dies alone; a refresh token takes its whole grant with it.
pub async fn revoke(hub: &Hub, client: &Client, token: &str, address: IpAddr) -> Result<()> {
    // By signature rather than through the door, so that it also holds while the account is disabled.
    if let Some((claims, _)) = crate::service::access::signing_keys::verify(hub, token)
        .await?
        .filter(|(claims, _)| claims.client_id == client.app.id)
    {
        let mut tx = hub.store.begin().await?;
        if tx
            .revoke_token(&claims.jti, Time::from_seconds(claims.exp))
            .await?
        {
            return revocation::commit(tx, &[Subject::AccessToken(&claims.jti)]).await;
        }
    } else if let Found::Refresh(_, grant) = find(hub, client, token, address).await? {
        let mut tx = hub.store.begin_at(&grant.account_id).await?;
        tx.lock_account(&grant.account_id).await?;
        return consents::revoke(
            hub,
            tx,
            Source::Network(address),
            &grant.id,
            &client.app.name,
            EventKind::GrantRevoked,
        )
        .await;
    }
    revocation::outwait_caches().await;
    Ok(())
}

//! Introspection (RFC 7662). To an app, another app's token is no token at all.

use std::net::IpAddr;

use super::clients::Client;
use crate::model::access::scope::Scopes;
use crate::model::common::ids::AccountId;
use crate::model::common::problem::Result;
use crate::model::common::secret::{REFRESH_TOKEN, SecretHash};
use crate::model::common::time::Time;
use crate::service::access::origin::Origin;
use crate::service::{Hub, access};

/// What is told about a token that works.
pub struct Active {
    pub account_id: AccountId,
    pub scopes: Scopes,
    pub issued_at: Time,
    pub expires_at: Time,
    /// Only an access token has one.
    pub jti: Option<String>,
    /// The only service at which it works.
    pub service_url: Option<String>,
    /// The thumbprint of the key that it is bound to.
    pub dpop_key: Option<String>,
}

/// `None` unless the token is this app's own and works now.
pub async fn introspect(
    hub: &Hub,
    client: &Client,
    token: &str,
    address: IpAddr,
) -> Result<Option<Active>> {
    if client.app.is_public() {
        return Err(problem!(InvalidClient, "error-introspect-public"));
    }

    if token.starts_with(REFRESH_TOKEN) {
        // Boxed, so that the future of a warm access token stays small.
        Box::pin(refresh_token(hub, client, token)).await
    } else {
        access_token(hub, client, token, address).await
    }
}

async fn access_token(
    hub: &Hub,
    client: &Client,
    token: &str,
    address: IpAddr,
) -> Result<Option<Active>> {
    let principal = match access::identify(hub, token, address).await {
        Ok(principal) => principal,
        Err(problem) if problem.is_outage() => return Err(problem),
        Err(_) => return Ok(None),
    };

    let Origin::AccessToken(token) = principal.origin() else {
        return Ok(None);
    };
    if token.grant.app_id != client.app.id || principal.check_alive(hub.clock.now()).is_err() {
        return Ok(None);
    }

    Ok(Some(Active {
        account_id: principal.account_id.clone(),
        scopes: token
            .identity_scopes
            .iter()
            .chain(principal.scopes.iter())
            .collect(),
        issued_at: token.issued_at,
        expires_at: token.expires_at,
        jti: Some(token.grant.jti.clone()),

        service_url: token.service_url.clone(),
        dpop_key: token.dpop_key.clone(),
    }))
}

async fn refresh_token(hub: &Hub, client: &Client, token: &str) -> Result<Option<Active>> {
    let now = hub.clock.now();
    let Some(found) = hub
        .store
        .read()
        .refresh_token(SecretHash::of(token))
        .await?
    else {
        return Ok(None);
    };

    let grant = found.grant;
    if grant.app_id != client.app.id || grant.has_lapsed(now) {
        return Ok(None);
    }

    let account = match hub.store.read().account(&grant.account_id).await? {
        Some(account) if !account.disabled => account,
        _ => return Ok(None),
    };
    let held = hub.config.catalog.held(&account.granted_scopes);
    let mut permission = grant.permission();
    permission.scopes = permission.scopes.within(&held);

    Ok(Some(Active {
        account_id: account.id,
        scopes: permission.all_scopes(),
        issued_at: grant.rotated_at,
        expires_at: grant.expires_at.unwrap_or(now),
        jti: None,

        service_url: None,
        dpop_key: None,
    }))
}

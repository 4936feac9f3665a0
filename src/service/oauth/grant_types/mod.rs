//! The token endpoint: one file for each grant type.

pub(super) mod authorization_code;
pub(super) mod client_credentials;
pub(super) mod device_code;
pub(super) mod refresh_token;

use std::net::IpAddr;

use super::clients::Client;
use crate::model::access::jwt::{Claims, TokenType};
use crate::model::access::scope::Scopes;
use crate::model::common::ids::new_id;
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::oauth::grant::Grant;
use crate::model::oauth::permission::Permission;
use crate::model::oauth::token_request::TokenRequest;
use crate::service::Hub;
use crate::service::access::signing_keys;

/// What the token endpoint answers.
pub struct Tokens {
    pub access_token: Secret,
    /// Seconds.
    pub expires_in: i64,
    pub refresh_token: Option<Secret>,
    pub scopes: Scopes,
}

/// `address` is for the security log, should the request show that a code or a token was stolen.
pub(crate) async fn redeem(
    hub: &Hub,
    address: Option<IpAddr>,
    client: &Client,
    request: TokenRequest,
) -> Result<Tokens> {
    // Those that use the database are boxed, so that the one that does not has a small future.
    match request {
        TokenRequest::ClientCredentials(request) => {
            client_credentials::redeem(hub, client, request).await
        }
        TokenRequest::AuthorizationCode(request) => {
            Box::pin(authorization_code::redeem(hub, address, client, request)).await
        }
        TokenRequest::RefreshToken(request) => {
            Box::pin(refresh_token::redeem(hub, address, client, request)).await
        }
        TokenRequest::DeviceCode(request) => {
            Box::pin(device_code::redeem(hub, client, request)).await
        }
    }
}

/// An access token alone.
async fn issue(
    hub: &Hub,
    client: &Client,
    grant_id: &str,
    account_id: &str,
    Permission { scopes, audience }: Permission,
) -> Result<Tokens> {
    let now = hub.clock.now().seconds();
    let expires_in = hub.config.access_token_ttl;

    let claims = Claims {
        iss: hub.config.auth_url.clone(),
        aud: audience
            .service_url()
            .unwrap_or(&hub.config.api_url)
            .to_owned(),
        sub: account_id.to_owned(),
        client_id: client.app.id.clone(),
        scope: scopes.as_str().to_owned(),
        iat: now,
        exp: now + expires_in,
        jti: new_id("tok"),
        grant: grant_id.to_owned(),
    };
    let typ = audience.service_url().map(|_| TokenType::Access);
    let access_token = signing_keys::sign(hub, typ, claims).await?;

    Ok(Tokens {
        access_token,
        expires_in,
        refresh_token: None,
        scopes,
    })
}

async fn issue_with_refresh_token(
    hub: &Hub,
    client: &Client,
    grant: &Grant,
    permission: Permission,
    refresh_token: Secret,
) -> Result<Tokens> {
    let mut tokens = issue(hub, client, &grant.id, &grant.account_id, permission).await?;
    tokens.refresh_token = Some(refresh_token);

    Ok(tokens)
}

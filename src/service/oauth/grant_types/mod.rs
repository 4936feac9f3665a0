//! The token endpoint: one file for each grant type.

mod authorization_code;
mod client_credentials;
mod device_code;
pub(super) mod refresh_token;
pub(super) mod rotation_queue;

use std::net::IpAddr;

use super::clients::Client;
use super::openid::{self, Occasion};
use crate::model::access::jwt::{Claims, Confirmation, TokenType};
use crate::model::access::scope::Scopes;
use crate::model::common::ids::{AccountId, GrantId, new_id};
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
    pub id_token: Option<Secret>,
}

/// An app at the token endpoint.
#[derive(Clone, Copy)]
pub struct Redeemer<'a> {
    pub client: &'a Client,
    /// For the security log, should the request show that a code or a token was stolen.
    pub address: Option<IpAddr>,
    /// The thumbprint of the key that it has proved, which its tokens are bound to.
    pub dpop_key: Option<&'a str>,
}

impl Redeemer<'_> {
    /// A confidential app's refresh token is bound to its credentials already (RFC 9449 §5).
    fn key_for_refresh_token(self) -> Option<String> {
        let key = self.dpop_key?;
        self.client.app.is_public().then(|| key.to_owned())
    }

    fn holds(self, bound_to: Option<&str>) -> bool {
        bound_to.is_none() || bound_to == self.dpop_key
    }
}

pub async fn redeem(hub: &Hub, redeemer: Redeemer<'_>, request: TokenRequest) -> Result<Tokens> {
    if redeemer.client.policy.require_dpop && redeemer.dpop_key.is_none() {
        return Err(problem!(InvalidDpopProof, "error-dpop-required"));
    }

    // Those that use the database are boxed, so that the one that does not has a small future.
    match request {
        TokenRequest::ClientCredentials(request) => {
            client_credentials::redeem(hub, redeemer, request).await
        }
        TokenRequest::AuthorizationCode(request) => {
            Box::pin(authorization_code::redeem(hub, redeemer, request)).await
        }
        TokenRequest::RefreshToken(request) => {
            Box::pin(refresh_token::redeem(hub, redeemer, request)).await
        }
        TokenRequest::DeviceCode(request) => {
            Box::pin(device_code::redeem(hub, redeemer, request)).await
        }
    }
}

/// An access token alone.
async fn issue(
    hub: &Hub,
    redeemer: Redeemer<'_>,
    grant_id: &GrantId,
    account_id: &AccountId,
    permission: &Permission,
) -> Result<Tokens> {
    let scopes = permission.all_scopes();
    let service_url = permission.audience.service_url();
    let now = hub.clock.now().seconds();
    let expires_in = hub.config.access_token_ttl;

    let claims = Claims {
        iss: hub.config.auth_url.clone(),
        aud: service_url.unwrap_or(&hub.config.api_url).to_owned(),
        sub: account_id.to_owned(),
        client_id: redeemer.client.client_id().to_owned(),
        scope: scopes.as_str().to_owned(),
        iat: now,
        exp: now + expires_in,
        jti: new_id("tok"),
        grant: grant_id.to_owned(),
        cnf: redeemer.dpop_key.map(|key| Confirmation {
            jkt: key.to_owned(),
        }),
    };
    let typ = service_url.map(|_| TokenType::Access);
    let access_token = signing_keys::sign(hub, typ, claims).await?;

    Ok(Tokens {
        access_token,
        expires_in,
        refresh_token: None,
        scopes,
        id_token: None,
    })
}

/// What a person's consent yields at one request.
struct Consented<'a> {
    grant: &'a Grant,
    /// At most the grant's.
    permission: Permission,
    refresh_token: Secret,
    nonce: Option<String>,
}

async fn issue_for_consent(
    hub: &Hub,
    redeemer: Redeemer<'_>,
    consented: Consented<'_>,
) -> Result<Tokens> {
    let Consented {
        grant,
        permission,
        refresh_token,
        nonce,
    } = consented;
    let mut tokens = issue(hub, redeemer, &grant.id, &grant.account_id, &permission).await?;

    let occasion = Occasion {
        grant,
        identity_scopes: &permission.identity_scopes,
        access_token: &tokens.access_token,
        nonce,
    };
    tokens.id_token = openid::id_token(hub, redeemer.client, occasion).await?;
    tokens.refresh_token = Some(refresh_token);

    Ok(tokens)
}

//! The token endpoint's grants.

use crate::model::common::problem::Result;
use crate::model::identity::actor::Actor;
use crate::model::oauth::parameters::Parameters;
use crate::model::oauth::permission::Asked;
use crate::model::oauth::token_request::{CodeRequest, RefreshRequest, TokenRequest};
use crate::model::security_event::Source;
use crate::service::Hub;
use crate::service::oauth::clients::Client;
pub use crate::service::oauth::grant_types::Tokens;
use crate::service::oauth::grant_types::{self, Redeemer};

/// With no proof of a key, so these are Bearer tokens.
pub(super) async fn redeem(
    hub: &Hub,
    source: Option<Source>,
    client: &Client,
    request: TokenRequest,
) -> Result<Tokens> {
    let redeemer = Redeemer {
        client,
        address: source.and_then(|source| Actor::from(source).address),
        dpop_key: None,
    };

    Ok(grant_types::redeem(hub, redeemer, request).await?.tokens)
}

pub async fn exchange_code(
    hub: &Hub,
    source: Source,
    client: &Client,
    parameters: &Parameters,
) -> Result<Tokens> {
    let request = TokenRequest::AuthorizationCode(CodeRequest::parse(parameters)?);
    redeem(hub, Some(source), client, request).await
}

pub async fn refresh(
    hub: &Hub,
    source: Source,
    client: &Client,
    parameters: &Parameters,
) -> Result<Tokens> {
    let request = TokenRequest::RefreshToken(RefreshRequest::parse(parameters)?);
    redeem(hub, Some(source), client, request).await
}

pub async fn client_credentials(
    hub: &Hub,
    client: &Client,
    parameters: &Parameters,
) -> Result<Tokens> {
    let request = TokenRequest::ClientCredentials(Asked::parse(parameters)?);
    redeem(hub, None, client, request).await
}

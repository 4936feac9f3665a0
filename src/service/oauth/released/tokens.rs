//! The token endpoint's grants.

use crate::model::common::problem::Result;
use crate::model::identity::actor::Actor;
use crate::model::oauth::parameters::Parameters;
use crate::model::oauth::permission::Asked;
use crate::model::oauth::token_request::{CodeRequest, RefreshRequest};
use crate::model::security_event::Source;
use crate::service::Hub;
use crate::service::oauth::clients::Client;
pub use crate::service::oauth::grant_types::Tokens;
use crate::service::oauth::grant_types::{authorization_code, client_credentials, refresh_token};

pub async fn exchange_code(
    hub: &Hub,
    source: Source,
    client: &Client,
    parameters: &Parameters,
) -> Result<Tokens> {
    authorization_code::redeem(
        hub,
        Actor::from(source).address,
        client,
        CodeRequest::parse(parameters)?,
    )
    .await
    .map(|issued| issued.tokens)
}

pub async fn refresh(
    hub: &Hub,
    source: Source,
    client: &Client,
    parameters: &Parameters,
) -> Result<Tokens> {
    refresh_token::redeem(
        hub,
        Actor::from(source).address,
        client,
        RefreshRequest::parse(parameters)?,
    )
    .await
    .map(|issued| issued.tokens)
}

pub async fn client_credentials(
    hub: &Hub,
    client: &Client,
    parameters: &Parameters,
) -> Result<Tokens> {
    client_credentials::redeem(hub, client, Asked::parse(parameters)?)
        .await
        .map(|issued| issued.tokens)
}

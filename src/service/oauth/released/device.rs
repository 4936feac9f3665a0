//! The device grant.

use std::net::IpAddr;
use std::sync::Arc;

use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::identity::account::Account;
use crate::model::identity::actor::Actor;
use crate::model::oauth::DeviceCode;
use crate::model::oauth::authorization_request::Decision;
use crate::model::oauth::grant::Consenter;
use crate::model::oauth::parameters::Parameters;
use crate::model::oauth::permission::Asked;
use crate::model::oauth::token_request::{DevicePoll, TokenRequest};
use crate::service::Hub;
use crate::service::identity::accounts;
use crate::service::oauth::clients::Client;
use crate::service::oauth::device_authorization;
use crate::service::oauth::grant_types::Tokens;
use crate::service::oauth::scopes;

/// The device code and the user code.
pub async fn start(
    hub: &Hub,
    client: &Client,
    parameters: &Parameters,
    address: IpAddr,
) -> Result<(Secret, String)> {
    let asked = Asked::parse(parameters)?;
    let codes = device_authorization::start(hub, client, &asked, address).await?;

    Ok((codes.device_code, codes.user_code))
}

async fn look_up_for(
    hub: &Hub,
    account: &Account,
    address: IpAddr,
    user_code: &str,
) -> Result<device_authorization::Pending> {
    let pending = device_authorization::look_up(hub, &account.id, address, user_code).await?;
    scopes::check_held(hub, account, &pending.code.scopes)?;

    Ok(pending)
}

pub async fn look_up(
    hub: &Hub,
    account: &Account,
    address: IpAddr,
    user_code: &str,
) -> Result<(DeviceCode, Arc<Client>)> {
    let pending = look_up_for(hub, account, address, user_code).await?;
    Ok((pending.code.into(), pending.client))
}

/// The answer is taken as the first owner's.
pub async fn decide(
    hub: &Hub,
    account: &Account,
    address: IpAddr,
    user_code: &str,
    allow: bool,
) -> Result<()> {
    let pending = look_up_for(hub, account, address, user_code).await?;
    let decision = if allow {
        Decision::Allow
    } else {
        Decision::Deny
    };
    let owner = accounts::get(hub, &account.id).await?.owner;
    let consenter = Consenter {
        account_id: &account.id,
        user_id: &owner.id,
        authentication: None,
    };

    device_authorization::decide(hub, &Actor::visitor(address), consenter, pending, decision).await
}

pub async fn poll(hub: &Hub, client: &Client, parameters: &Parameters) -> Result<Tokens> {
    let request = TokenRequest::DeviceCode(DevicePoll::parse(parameters)?);
    super::tokens::redeem(hub, None, client, request).await
}

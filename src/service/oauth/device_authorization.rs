//! The device grant (RFC 8628), up to the person's answer: giving a device its codes, and taking
//! the one that is typed.

use std::net::IpAddr;
use std::sync::Arc;

use super::clients::{self, Client};
use super::{consents, scopes};
use crate::model::common::names::normal_code;
use crate::model::common::network::visitor;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::{DEVICE_CODE, Secret, SecretHash};
use crate::model::identity::actor::Actor;
use crate::model::oauth::authorization_request::Decision;
use crate::model::oauth::device::{
    DEVICE_CODE_TTL, DEVICE_POLL_INTERVAL, DeviceCode, DeviceStatus, generate_user_code,
};
use crate::model::oauth::grant::Consenter;
use crate::model::oauth::permission::Asked;
use crate::service::Hub;
use crate::service::common::throttle::{self, Limit};

const STARTS_PER_ADDRESS: i64 = 300;
const GUESSES_PER_PERSON: i64 = 10;
const GUESSES_PER_ADDRESS: i64 = 30;

pub struct Codes {
    /// What the device polls with.
    pub device_code: Secret,
    /// What the device shows, and the person types.
    pub user_code: String,
}

/// A device's request that nobody has answered yet.
pub struct Pending {
    pub code: DeviceCode,
    pub client: Arc<Client>,
}

pub(super) fn check_allowed(client: &Client) -> Result<()> {
    if !client.app.allow_device {
        return Err(problem!(
            UnauthorizedClient,
            "error-grant-not-allowed",
            grant = "device_code"
        ));
    }

    Ok(())
}

pub async fn start(hub: &Hub, client: &Client, asked: &Asked, address: IpAddr) -> Result<Codes> {
    check_allowed(client)?;
    let permission = scopes::for_consent(hub, &client.app, asked)?;

    let bucket = format!("device start {}", visitor(address));
    throttle::spend(hub, &[Limit::new(hub, &bucket, STARTS_PER_ADDRESS)]).await?;

    let codes = Codes {
        device_code: Secret::generate(DEVICE_CODE),
        user_code: generate_user_code(),
    };
    let stored = DeviceCode {
        hash: codes.device_code.hash(),
        user_code_hash: user_code_hash(hub, &codes.user_code),
        app_id: client.app.id.clone(),
        account_id: None,
        user_id: None,
        authentication: None,
        scopes: permission.scopes,
        identity_scopes: permission.identity_scopes,
        audience: permission.audience,
        status: DeviceStatus::Pending,
        poll_interval: DEVICE_POLL_INTERVAL,
        polled_at: None,
        expires_at: hub.clock.now().plus(DEVICE_CODE_TTL),
    };

    let mut tx = hub.store.begin().await?;
    tx.add(&stored).await?;
    tx.commit().await?;

    Ok(codes)
}

/// What a typed code asks for. Wrong ones count against the guesser, by id, and the address.
pub async fn look_up(
    hub: &Hub,
    guesser: &str,
    address: IpAddr,
    user_code: &str,
) -> Result<Pending> {
    let limits = [
        Limit::new(hub, &format!("user code {guesser}"), GUESSES_PER_PERSON),
        Limit::new(
            hub,
            &format!("user code {}", visitor(address)),
            GUESSES_PER_ADDRESS,
        ),
    ];
    throttle::spend(hub, &limits).await?;

    let hash = user_code_hash(hub, user_code);
    let code = hub
        .store
        .read()
        .pending_device_code(hash, hub.clock.now())
        .await?
        .ok_or_else(wrong_user_code)?;
    let client = match clients::by_app_id(hub, &code.app_id).await {
        Ok(client) => client,
        Err(problem) if problem.is_outage() => return Err(problem),
        Err(_) => return Err(wrong_user_code()),
    };

    let mut tx = hub.store.begin().await?;
    throttle::refund(&mut tx, &limits).await?;
    tx.commit().await?;

    Ok(Pending { code, client })
}

/// Stores the account's answer to a request that [`look_up`] found, and whose scopes it holds.
pub async fn decide(
    hub: &Hub,
    actor: &Actor,
    Consenter {
        account_id,
        user_id,
        authentication,
    }: Consenter<'_>,
    pending: Pending,
    decision: Decision,
) -> Result<()> {
    let Pending { mut code, client } = pending;
    code.account_id = Some(account_id.to_owned());
    code.user_id = Some(user_id.to_owned());
    code.authentication = authentication;
    code.status = match decision {
        Decision::Allow => DeviceStatus::Allowed,
        Decision::Deny => DeviceStatus::Denied,
    };

    let (mut tx, _) = hub.begin_as(actor, account_id).await?;
    if decision == Decision::Allow {
        consents::check_room(&mut tx, account_id).await?;
    }
    if !tx.decide_device_code(&code).await? {
        return Err(wrong_user_code());
    }
    if decision == Decision::Allow {
        consents::record_given(hub, &mut tx, actor, account_id, &client, &code.permission())
            .await?;
    }

    Ok(tx.commit().await?)
}

/// Keyed, because a code this short could be found from a plain hash.
fn user_code_hash(hub: &Hub, user_code: &str) -> SecretHash {
    hub.vault
        .keyed_hash("user code", normal_code(user_code).as_bytes())
}

fn wrong_user_code() -> Problem {
    invalid!("user_code", "error-user-code")
}

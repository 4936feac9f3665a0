//! The device grant (RFC 8628), for meters and command-line tools.

use std::net::IpAddr;
use std::sync::Arc;

use super::access_tokens::{Tokens, issue_for_consent};
use super::clients::{self, Client};
use super::{asked_scopes, check_held, consents};
use crate::model::common::names::normal_code;
use crate::model::common::network::visitor;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::{DEVICE_CODE, Secret, SecretHash};
use crate::model::common::security_event::{EventKind, Source};
use crate::model::identity::account::Account;
use crate::model::oauth::device::{
    DEVICE_CODE_TTL, DEVICE_POLL_INTERVAL, DeviceCode, DeviceStatus, generate_user_code,
};
use crate::model::oauth::parameters::Parameters;
use crate::service::Hub;
use crate::service::common::security_log;
use crate::service::common::throttle::{self, Limit};

const STARTS_PER_ADDRESS: i64 = 300;
const GUESSES_PER_ACCOUNT: i64 = 10;
const GUESSES_PER_ADDRESS: i64 = 30;

fn check_allowed(client: &Client) -> Result<()> {
    if client.app.allow_device {
        Ok(())
    } else {
        Err(problem!(
            UnauthorizedClient,
            "error-grant-not-allowed",
            grant = "device_code"
        ))
    }
}

/// Keyed, because a code this short could be found from a plain hash.
fn user_code_hash(hub: &Hub, user_code: &str) -> SecretHash {
    SecretHash::of(
        hub.vault
            .sign("user code", normal_code(user_code).as_bytes()),
    )
}

/// The device code and the user code.
pub async fn start(
    hub: &Hub,
    client: &Client,
    parameters: &Parameters,
    address: IpAddr,
) -> Result<(Secret, String)> {
    check_allowed(client)?;
    let scopes = asked_scopes(hub, parameters.get("scope")?)?;
    throttle::spend(
        hub,
        &[Limit::new(
            hub,
            &format!("device start {}", visitor(address)),
            STARTS_PER_ADDRESS,
        )],
    )
    .await?;
    let (device_code, user_code) = (Secret::generate(DEVICE_CODE), generate_user_code());
    let mut tx = hub.store.begin().await?;
    tx.add(&DeviceCode {
        hash: device_code.hash(),
        user_code_hash: user_code_hash(hub, &user_code),
        app_id: client.app.id.clone(),
        account_id: None,
        scopes,
        status: DeviceStatus::Pending,
        poll_interval: DEVICE_POLL_INTERVAL,
        polled_at: None,
        expires_at: hub.clock.now().plus(DEVICE_CODE_TTL),
    })
    .await?;
    tx.commit().await?;
    Ok((device_code, user_code))
}

fn wrong_user_code() -> Problem {
    invalid!("user_code", "error-user-code")
}

/// What a typed code asks for. Wrong ones count against the account and the address.
pub async fn look_up(
    hub: &Hub,
    account: &Account,
    address: IpAddr,
    user_code: &str,
) -> Result<(DeviceCode, Arc<Client>)> {
    let limits = [
        Limit::new(
            hub,
            &format!("user code {}", account.id),
            GUESSES_PER_ACCOUNT,
        ),
        Limit::new(
            hub,
            &format!("user code {}", visitor(address)),
            GUESSES_PER_ADDRESS,
        ),
    ];
    throttle::spend(hub, &limits).await?;
    let code = hub
        .store
        .read()
        .pending_device_code(user_code_hash(hub, user_code), hub.clock.now())
        .await?
        .ok_or_else(wrong_user_code)?;
    let client = clients::find(hub, &code.app_id).await.map_err(|problem| {
        if problem.is_outage() {
            problem
        } else {
            wrong_user_code()
        }
    })?;
    let mut tx = hub.store.begin().await?;
    throttle::refund(&mut tx, &limits).await?;
    tx.commit().await?;
    check_held(hub, account, &code.scopes)?;
    Ok((code, client))
}

pub async fn decide(
    hub: &Hub,
    account: &Account,
    address: IpAddr,
    user_code: &str,
    allow: bool,
) -> Result<()> {
    let (mut code, client) = look_up(hub, account, address, user_code).await?;
    code.status = if allow {
        DeviceStatus::Allowed
    } else {
        DeviceStatus::Denied
    };
    code.account_id = Some(account.id.clone());
    let (mut tx, _) = hub.begin_for(&account.id).await?;
    if !tx.decide_device_code(&code).await? {
        return Err(wrong_user_code());
    }
    if allow {
        let detail = format!("{}: {}", client.app.name, code.scopes.as_str());
        security_log::record(
            hub,
            &mut tx,
            Source::Network(address),
            &account.id,
            EventKind::ConsentGiven,
            &detail,
        )
        .await?;
    }
    Ok(tx.commit().await?)
}

pub async fn poll(hub: &Hub, client: &Client, parameters: &Parameters) -> Result<Tokens> {
    check_allowed(client)?;
    let unknown = || problem!(InvalidGrant, "error-device-code-unknown");
    let hash = SecretHash::of(parameters.required("device_code")?);
    let code = hub
        .store
        .read()
        .device_code(&client.app.id, hash)
        .await?
        .ok_or_else(unknown)?;
    if code.expires_at <= hub.clock.now() {
        return Err(problem!(ExpiredDeviceCode, "error-device-code-expired"));
    }
    match (code.status, &code.account_id) {
        (DeviceStatus::Allowed, Some(account_id)) => {
            let mut tx = consents::begin_for_active(hub, account_id).await?;
            if !tx.spend_device_code(hash).await? {
                return Err(unknown());
            }
            let (grant, refresh) = consents::start(
                hub,
                &mut tx,
                &client.app.id,
                account_id,
                code.scopes.clone(),
            )
            .await?;
            tx.commit().await?;
            issue_for_consent(hub, client, &grant, code.scopes, refresh).await
        }
        (DeviceStatus::Pending, _) => Err(keep_waiting(hub, &code).await?),
        _ => Err(problem!(AccessDenied, "error-access-denied")),
    }
}

async fn keep_waiting(hub: &Hub, code: &DeviceCode) -> Result<Problem> {
    let now = hub.clock.now();
    // A second of slack, since the network can bunch up polls that left on time.
    let early = code
        .polled_at
        .is_some_and(|last| now < last.plus(code.poll_interval - 1));
    let mut tx = hub.store.begin().await?;
    tx.note_device_poll(
        code.hash,
        now,
        code.poll_interval + if early { DEVICE_POLL_INTERVAL } else { 0 },
    )
    .await?;
    tx.commit().await?;
    Ok(if early {
        problem!(SlowDown, "error-slow-down")
    } else {
        problem!(AuthorizationPending, "error-authorization-pending")
    })
}

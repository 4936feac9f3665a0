//! The device grant's polling (RFC 8628 §3.4).

use super::{Consented, Redeemer, Tokens, issue_for_consent};
use crate::model::common::ids::AccountId;
use crate::model::common::problem::{Problem, Result};
use crate::model::oauth::device::{DEVICE_POLL_INTERVAL, DeviceCode, DeviceStatus};
use crate::model::oauth::grant::Grant;
use crate::model::oauth::token_request::DevicePoll;
use crate::service::Hub;
use crate::service::oauth::device_authorization::check_allowed;
use crate::service::oauth::{consents, resources};

pub async fn redeem(hub: &Hub, redeemer: Redeemer<'_>, request: DevicePoll) -> Result<Tokens> {
    let client = redeemer.client;
    check_allowed(client)?;

    let code = hub
        .store
        .read()
        .device_code(&client.app.id, request.device_code)
        .await?
        .ok_or_else(unknown_code)?;
    if code.expires_at <= hub.clock.now() {
        return Err(problem!(DeviceCodeExpired, "error-device-code-expired"));
    }

    match (code.status, &code.account_id) {
        (DeviceStatus::Allowed, Some(account_id)) => {
            spend(hub, redeemer, &code, account_id, &request).await
        }
        (DeviceStatus::Pending, _) => Err(keep_waiting(hub, &code).await?),
        _ => Err(problem!(AccessDenied, "error-access-denied")),
    }
}

async fn spend(
    hub: &Hub,
    redeemer: Redeemer<'_>,
    code: &DeviceCode,
    account_id: &AccountId,
    request: &DevicePoll,
) -> Result<Tokens> {
    let mut permission = code.permission();
    permission.audience = resources::for_token(hub, &code.audience, &request.resources)?;

    let mut tx = consents::begin_for_active(hub, account_id).await?;
    if !tx.spend_device_code(code.hash).await? {
        return Err(unknown_code());
    }

    let mut grant = Grant::consented(
        &redeemer.client.app,
        account_id,
        code.user_id.clone(),
        permission,
        hub.clock.now(),
    );
    grant.authentication = code.authentication;
    grant.dpop_key = redeemer.key_for_refresh_token();

    let refresh_token = consents::start(&mut tx, &grant).await?;
    tx.commit().await?;

    let consented = Consented {
        grant: &grant,
        permission: grant.permission(),
        refresh_token,
        nonce: None,
    };
    issue_for_consent(hub, redeemer, consented).await
}

/// Notes the poll, and returns the refusal to send. A poll that comes too soon lengthens the
/// interval (§3.5).
async fn keep_waiting(hub: &Hub, code: &DeviceCode) -> Result<Problem> {
    let now = hub.clock.now();

    // A second of slack, since the network can bunch up polls that left on time.
    let is_early = code
        .polled_at
        .is_some_and(|last| now < last.plus(code.poll_interval - 1));
    let (interval, refusal) = if is_early {
        (
            code.poll_interval + DEVICE_POLL_INTERVAL,
            problem!(SlowDown, "error-slow-down"),
        )
    } else {
        (
            code.poll_interval,
            problem!(AuthorizationPending, "error-authorization-pending"),
        )
    };

    let mut tx = hub.store.begin().await?;
    tx.note_device_poll(code.hash, now, interval).await?;
    tx.commit().await?;

    Ok(refusal)
}

fn unknown_code() -> Problem {
    problem!(InvalidGrant, "error-device-code-unknown")
}

//! The refresh token grant (RFC 6749 §6), with rotation and the detection of reuse (RFC 9700
//! §4.14).

use std::net::IpAddr;

use super::{Tokens, issue_with_refresh_token};
use crate::model::access::scope::Scopes;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::{RANDOM_BYTES, REFRESH_TOKEN, Secret};
use crate::model::common::security_event::EventKind;
use crate::model::common::time::Time;
use crate::model::identity::actor::Actor;
use crate::model::oauth::grant::{Grant, REFRESH_IDLE_TTL, RefreshToken};
use crate::model::oauth::token_request::RefreshRequest;
use crate::service::Hub;
use crate::service::oauth::clients::Client;
use crate::service::oauth::consents;
use crate::store::Transaction;

/// Where a presented token stands in its grant's succession of tokens.
#[derive(PartialEq, Eq)]
enum Standing {
    Current,
    /// Replaced a moment ago: two tabs raced, or a reply was lost.
    InGrace,
    /// Replaced earlier, so two parties hold this grant's tokens.
    Reused,
}

pub(crate) async fn redeem(
    hub: &Hub,
    address: Option<IpAddr>,
    client: &Client,
    request: RefreshRequest,
) -> Result<Tokens> {
    let hash = request.token.hash();
    let account_id = match hub.store.read().refresh_token(hash).await? {
        Some(found) if found.grant.app_id == client.app.id => found.grant.account_id,
        _ => return Err(unknown_token()),
    };

    // Read again under the lock, so that of two refreshes only one rotates.
    let mut tx = consents::begin_for_active(hub, &account_id).await?;
    let now = hub.clock.now();
    let found = tx.refresh_token(hash).await?.ok_or_else(unknown_token)?;
    let mut grant = found.grant;
    if grant.has_lapsed(now) {
        return Err(unknown_token());
    }

    let standing = standing(hub, &found.token, &grant, now);
    if standing == Standing::Reused {
        let actor = Actor::system(address);
        consents::revoke(
            hub,
            tx,
            &actor,
            &grant.id,
            &client.app,
            EventKind::RefreshTokenReused,
        )
        .await?;
        return Err(problem!(InvalidGrant, "error-refresh-reused"));
    }
    let scopes = scopes_to_issue(hub, &mut tx, &grant, request.scopes).await?;

    let refresh_token = if standing == Standing::InGrace {
        successor(hub, &request.token)
    } else if client.app.rotates_refresh() {
        rotate(hub, &mut tx, &mut grant, &request.token, now).await?
    } else {
        request.token
    };

    grant.expires_at = Some(now.plus(REFRESH_IDLE_TTL));
    tx.save(&grant).await?;
    tx.commit().await?;

    issue_with_refresh_token(hub, client, &grant, scopes, refresh_token).await
}

fn standing(hub: &Hub, token: &RefreshToken, grant: &Grant, now: Time) -> Standing {
    let grace_ends = grant.rotated_at.plus(hub.config.refresh_grace);

    if token.generation == grant.generation {
        Standing::Current
    } else if token.generation + 1 == grant.generation && now < grace_ends {
        Standing::InGrace
    } else {
        Standing::Reused
    }
}

async fn scopes_to_issue(
    hub: &Hub,
    tx: &mut Transaction,
    grant: &Grant,
    asked: Scopes,
) -> Result<Scopes> {
    let asked = if asked.is_empty() {
        grant.scopes.clone()
    } else {
        asked
    };
    if let Some(scope) = asked.first_outside(&grant.scopes) {
        return Err(problem!(
            InvalidScope,
            "error-scope-not-granted",
            scope = scope
        ));
    }

    // The operator may have taken a scope from the account since, and the reply must not promise
    // it.
    let account = tx
        .account(&grant.account_id)
        .await?
        .ok_or_else(unknown_token)?;
    let scopes = asked.within(&hub.config.scopes.held(&account.granted_scopes));
    if scopes.is_empty() {
        return Err(problem!(
            InvalidScope,
            "error-scope-not-held",
            scope = grant.scopes.as_str()
        ));
    }

    Ok(scopes)
}

/// Returns the new token. The caller saves the grant.
async fn rotate(
    hub: &Hub,
    tx: &mut Transaction,
    grant: &mut Grant,
    current: &Secret,
    now: Time,
) -> Result<Secret> {
    let next = successor(hub, current);
    grant.generation += 1;
    grant.rotated_at = now;

    tx.add(&grant.current_token(&next)).await?;
    tx.forget_refresh_token_at(current.hash(), now.plus(REFRESH_IDLE_TTL))
        .await?;

    Ok(next)
}

/// Derived rather than random, so that the reply within the grace period needs no stored secret.
fn successor(hub: &Hub, token: &Secret) -> Secret {
    let tag = hub.vault.sign("refresh token", token.expose().as_bytes());
    Secret::from_bytes(REFRESH_TOKEN, &tag[..RANDOM_BYTES])
}

fn unknown_token() -> Problem {
    problem!(InvalidGrant, "error-refresh-unknown")
}

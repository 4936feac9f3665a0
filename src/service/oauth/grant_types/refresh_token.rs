//! The refresh token grant (RFC 6749 §6), with rotation and the detection of reuse (RFC 9700
//! §4.14).

use super::rotation_queue::{self, Rotation};
use super::{Consented, Redeemer, Tokens, issue_for_consent};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::Secret;
use crate::model::common::security_event::EventKind;
use crate::model::common::time::HOUR;
use crate::model::identity::actor::Actor;
use crate::model::oauth::grant::{Grant, REFRESH_IDLE_TTL};
use crate::model::oauth::permission::{Asked, Permission};
use crate::model::oauth::rotation;
use crate::model::oauth::token_request::RefreshRequest;
use crate::service::Hub;
use crate::service::oauth::{consents, resources, scopes};
use crate::store::Reader;

/// A grant's expiry is moved at most once in this many seconds, unless its token rotates.
const EXPIRY_STEP: i64 = HOUR;

/// Where a presented token stands in its grant's succession of tokens.
enum Standing {
    Current,
    /// The current one, given here, replaced it.
    Previous(Secret),
    Earlier,
}

/// A token's grant, whether or not the token has been replaced.
pub(in crate::service::oauth) struct Found {
    pub grant: Grant,
    standing: Standing,
}

pub(in crate::service::oauth) async fn find(
    hub: &Hub,
    reader: &mut Reader,
    token: &Secret,
) -> Result<Option<Found>> {
    if let Some(current) = reader.refresh_token(token.hash()).await? {
        return Ok(Some(Found {
            grant: current.grant,
            standing: Standing::Current,
        }));
    }

    if let Some(family) = rotation::family(&hub.vault, token)
        && let Some(current) = reader.refresh_family(family).await?
    {
        let successor = rotation::successor(&hub.vault, token);
        let standing = if current.token.hash.matches(successor.expose()) {
            Standing::Previous(successor)
        } else {
            Standing::Earlier
        };
        return Ok(Some(Found {
            grant: current.grant,
            standing,
        }));
    }

    let Some(replaced) = reader.replaced_refresh_token(token.hash()).await? else {
        return Ok(None);
    };
    let standing = if replaced.token.generation + 1 == replaced.grant.generation {
        Standing::Previous(rotation::successor_without_family(&hub.vault, token))
    } else {
        Standing::Earlier
    };
    Ok(Some(Found {
        grant: replaced.grant,
        standing,
    }))
}

pub async fn redeem(hub: &Hub, redeemer: Redeemer<'_>, request: RefreshRequest) -> Result<Tokens> {
    let client = redeemer.client;
    let found = find(hub, &mut hub.store.read(), &request.token).await?;
    let found = found
        .filter(|found| found.grant.app_id == client.app.id)
        .ok_or_else(unknown_token)?;

    let Found { grant, standing } = found;

    let now = hub.clock.now();
    let is_good = matches!(standing, Standing::Current)
        && redeemer.holds(grant.dpop_key.as_deref())
        && !grant.has_lapsed(now);
    let expiry_is_recent = grant.expires_at > Some(now.plus(REFRESH_IDLE_TTL - EXPIRY_STEP));
    let rotates = client.app.rotates_refresh();
    if !is_good || !(rotates || expiry_is_recent) {
        return redeem_under_lock(hub, redeemer, &grant, request).await;
    }

    let permission =
        permission_to_issue(hub, &mut hub.store.read(), &grant, &request.asked).await?;
    let refresh_token = if rotates {
        let (next, rotation) = rotate(hub, redeemer, &grant, &request.token);
        if !rotation_queue::commit(hub, rotation).await? {
            return redeem_under_lock(hub, redeemer, &grant, request).await;
        }
        next
    } else {
        request.token
    };

    // If the grant is revoked from here on, the new token is dead with it.
    let consented = Consented {
        grant: &grant,
        permission,
        refresh_token,
        nonce: None,
    };
    issue_for_consent(hub, redeemer, consented).await
}

/// For all that is unusual: a race, a replaced token, a refusal, or an expiry that is due to move.
async fn redeem_under_lock(
    hub: &Hub,
    redeemer: Redeemer<'_>,
    grant: &Grant,
    request: RefreshRequest,
) -> Result<Tokens> {
    let client = redeemer.client;

    // Read again under the lock, so that of two refreshes only one rotates.
    let mut tx = consents::begin_for_active(hub, &grant.account_id).await?;
    tx.lock_grant(&grant.id).await?;
    let found = find(hub, &mut tx, &request.token).await?;
    let Found {
        mut grant,
        standing,
    } = found.ok_or_else(unknown_token)?;

    // Only that read waited for the lock. The last rotation is past, whatever its node's clock said.
    let now = hub.clock.now().max(grant.rotated_at);
    if grant.has_lapsed(now) {
        return Err(unknown_token());
    }

    let grace_ends = grant.rotated_at.plus(hub.config.refresh_grace);
    let holds_key = redeemer.holds(grant.dpop_key.as_deref());
    let given_before = match standing {
        Standing::Current if holds_key => None,
        Standing::Current => return Err(problem!(InvalidGrant, "error-dpop-other-key")),
        // Two tabs raced, or a reply was lost.
        Standing::Previous(successor) if now < grace_ends && holds_key => Some(successor),
        // Two parties hold this grant's tokens.
        Standing::Previous(_) | Standing::Earlier => {
            let actor = Actor::system(redeemer.address);
            let why = EventKind::RefreshTokenReused;
            consents::revoke(hub, tx, &actor, &grant.id, client, why).await?;
            return Err(problem!(InvalidGrant, "error-refresh-reused"));
        }
    };
    let permission = permission_to_issue(hub, &mut tx, &grant, &request.asked).await?;

    let refresh_token = if given_before.is_none() && client.app.rotates_refresh() {
        let (next, rotation) = rotate(hub, redeemer, &grant, &request.token);
        rotation.write(&mut tx, now).await?;
        next
    } else {
        grant.expires_at = Some(now.plus(REFRESH_IDLE_TTL));
        tx.save_refreshed_grant(&grant).await?;
        given_before.unwrap_or(request.token)
    };
    tx.commit().await?;

    let consented = Consented {
        grant: &grant,
        permission,
        refresh_token,
        nonce: None,
    };
    issue_for_consent(hub, redeemer, consented).await
}

async fn permission_to_issue(
    hub: &Hub,
    reader: &mut Reader,
    grant: &Grant,
    asked: &Asked,
) -> Result<Permission> {
    let account = reader.account(&grant.account_id).await?;
    let Some(account) = account.filter(|account| !account.disabled) else {
        return Err(problem!(InvalidGrant, "error-account-disabled"));
    };

    let mut permission = if scopes::is_blank(hub, &asked.scope) {
        grant.permission()
    } else {
        scopes::part_of(hub, grant, &asked.scope)?
    };
    permission.audience = resources::for_token(hub, &grant.audience, &asked.resources)?;

    // The operator may have taken a scope from the account since, and the reply must not promise
    // it.
    let held = hub.config.catalog.held(&account.granted_scopes);
    permission.scopes = permission.scopes.within(&held);
    if permission.all_scopes().is_empty() {
        return Err(problem!(
            InvalidScope,
            "error-scope-not-held",
            scope = grant.scopes.as_str()
        ));
    }

    Ok(permission)
}

/// The token that follows `current`, and what must be stored before it is given out.
fn rotate(
    hub: &Hub,
    redeemer: Redeemer<'_>,
    grant: &Grant,
    current: &Secret,
) -> (Secret, Rotation) {
    let next = rotation::successor(&hub.vault, current);
    let grant = Grant {
        dpop_key: redeemer.key_for_refresh_token(),
        generation: grant.generation + 1,
        ..grant.clone()
    };

    let rotation = Rotation {
        token: grant.current_token(&next),
        family: rotation::family(&hub.vault, &next),
        grant,
    };
    (next, rotation)
}

fn unknown_token() -> Problem {
    problem!(InvalidGrant, "error-refresh-unknown")
}

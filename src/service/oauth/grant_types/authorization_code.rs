//! The authorization code grant (RFC 6749 §4.1.3).

use super::{Consented, Redeemer, Tokens, issue_for_consent};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::Secret;
use crate::model::common::security_event::EventKind;
use crate::model::identity::actor::Actor;
use crate::model::oauth::code::{AuthorizationCode, check_verifier};
use crate::model::oauth::grant::Grant;
use crate::model::oauth::token_request::CodeRequest;
use crate::service::Hub;
use crate::service::oauth::clients::Client;
use crate::service::oauth::{consents, resources};

pub async fn redeem(hub: &Hub, redeemer: Redeemer<'_>, request: CodeRequest) -> Result<Tokens> {
    let client = redeemer.client;
    let app = &client.app;

    // Before anything is spent or revoked, so that someone who merely saw the code can do neither.
    let code = hub
        .store
        .read()
        .authorization_code(&app.id, request.code)
        .await?
        .ok_or_else(unknown_code)?;
    check_verifier(
        code.challenge.as_deref(),
        request.verifier.as_ref().map(Secret::expose),
    )?;
    if !redeemer.holds(code.dpop_key.as_deref()) {
        return Err(problem!(InvalidGrant, "error-dpop-other-key"));
    }

    // Read again under the lock, so that of two exchanges only one finds it unspent.
    let mut tx = consents::begin_for_active(hub, &code.account_id).await?;
    let mut code = tx
        .authorization_code(&app.id, request.code)
        .await?
        .ok_or_else(unknown_code)?;

    if let Some(grant_id) = &code.grant_id {
        let actor = Actor::system(redeemer.address);
        consents::revoke(hub, tx, &actor, grant_id, client, EventKind::CodeReused).await?;
        return Err(problem!(InvalidGrant, "error-code-reused"));
    }
    if code.expires_at <= hub.clock.now() {
        return Err(problem!(InvalidGrant, "error-code-expired"));
    }
    check_redirect_uri(client, &code, request.redirect_uri.as_deref())?;

    let mut permission = code.permission();
    permission.audience = resources::for_token(hub, &code.audience, &request.resources)?;

    let mut grant = Grant::consented(
        app,
        &code.account_id,
        code.user_id.clone(),
        permission,
        hub.clock.now(),
    );
    grant.authentication = code.authentication;
    grant.dpop_key = redeemer.key_for_refresh_token();

    let refresh_token = consents::start(&mut tx, &grant).await?;
    code.grant_id = Some(grant.id.clone());
    tx.save(&code).await?;
    consents::commit_ending_old_sign_ins(tx, &grant).await?;

    let consented = Consented {
        grant: &grant,
        permission: grant.permission(),
        refresh_token,
        nonce: code.nonce,
    };
    issue_for_consent(hub, redeemer, consented).await
}

/// It must be the one that the code was sent to, and the app must not have given it up since.
fn check_redirect_uri(
    client: &Client,
    code: &AuthorizationCode,
    given: Option<&str>,
) -> Result<()> {
    let given = match given {
        Some(given) => given,
        None if code.redirect_uri_named => return Err(invalid!("redirect_uri", "error-required")),
        None => &code.redirect_uri,
    };
    if given != code.redirect_uri || !client.may_return_to(given) {
        return Err(problem!(InvalidGrant, "error-code-redirect"));
    }

    Ok(())
}

fn unknown_code() -> Problem {
    problem!(InvalidGrant, "error-code-unknown")
}

//! The token endpoint's grants: authorization code, refresh token and client credentials.

use super::clients::Client;
use super::{asked_scopes, check_held, consents};
use crate::model::access::jwt::Claims;
use crate::model::access::scope::Scopes;
use crate::model::common::ids::new_id;
use crate::model::common::problem::Result;
use crate::model::common::secret::{RANDOM_BYTES, REFRESH_TOKEN, Secret, SecretHash};
use crate::model::common::security_event::{EventKind, Source};
use crate::model::oauth::code::check_verifier;
use crate::model::oauth::grant::{Grant, REFRESH_IDLE_TTL, RefreshToken};
use crate::model::oauth::parameters::Parameters;
use crate::service::Hub;
use crate::service::access::signing_keys;

pub struct Tokens {
    pub access_token: Secret,
    pub expires_in: i64,
    pub refresh_token: Option<Secret>,
    pub scopes: Scopes,
}

async fn issue(
    hub: &Hub,
    client: &Client,
    grant_id: &str,
    account_id: &str,
    scopes: Scopes,
) -> Result<Tokens> {
    let (now, expires_in) = (hub.clock.now().seconds(), hub.config.access_token_ttl);
    let claims = Claims {
        iss: hub.config.auth_url.clone(),
        aud: hub.config.api_url.clone(),
        sub: account_id.to_owned(),
        client_id: client.app.id.clone(),
        scope: scopes.as_str().to_owned(),
        iat: now,
        exp: now + expires_in,
        jti: new_id("tok"),
        grant: grant_id.to_owned(),
    };
    Ok(Tokens {
        access_token: signing_keys::sign(hub, claims).await?,
        expires_in,
        refresh_token: None,
        scopes,
    })
}

pub(super) async fn issue_for_consent(
    hub: &Hub,
    client: &Client,
    grant: &Grant,
    scopes: Scopes,
    refresh: Secret,
) -> Result<Tokens> {
    Ok(Tokens {
        refresh_token: Some(refresh),
        ..issue(hub, client, &grant.id, &grant.account_id, scopes).await?
    })
}

pub async fn exchange_code(
    hub: &Hub,
    source: Source,
    client: &Client,
    parameters: &Parameters,
) -> Result<Tokens> {
    let unknown = || problem!(InvalidGrant, "error-code-unknown");
    let (app, hash) = (&client.app, SecretHash::of(parameters.required("code")?));
    let code = hub
        .store
        .read()
        .authorization_code(&app.id, hash)
        .await?
        .ok_or_else(unknown)?;
    // Before anything is spent or revoked, so that someone who merely saw the code can do neither.
    check_verifier(code.challenge.as_deref(), parameters.get("code_verifier")?)?;

    let mut tx = consents::begin_for_active(hub, &code.account_id).await?;
    let mut code = tx
        .authorization_code(&app.id, hash)
        .await?
        .ok_or_else(unknown)?;
    if let Some(grant_id) = &code.grant_id {
        consents::revoke(hub, tx, source, grant_id, &app.name, EventKind::CodeReused).await?;
        return Err(problem!(InvalidGrant, "error-code-reused"));
    }
    if code.expires_at <= hub.clock.now() {
        return Err(problem!(InvalidGrant, "error-code-expired"));
    }
    let still_registered = app
        .redirect_uris
        .iter()
        .any(|uri| crate::model::oauth::redirect::matches(uri, &code.redirect_uri));
    if parameters.required("redirect_uri")? != code.redirect_uri || !still_registered {
        return Err(problem!(InvalidGrant, "error-code-redirect"));
    }
    let (grant, refresh) =
        consents::start(hub, &mut tx, &app.id, &code.account_id, code.scopes.clone()).await?;
    code.grant_id = Some(grant.id.clone());
    tx.save(&code).await?;
    tx.commit().await?;
    issue_for_consent(hub, client, &grant, code.scopes, refresh).await
}

/// Derived rather than random, so that the reply within the grace period needs no stored secret.
fn successor(hub: &Hub, token: &Secret) -> Secret {
    Secret::from_bytes(
        REFRESH_TOKEN,
        &hub.vault.sign("refresh token", token.expose().as_bytes())[..RANDOM_BYTES],
    )
}

pub async fn refresh(
    hub: &Hub,
    source: Source,
    client: &Client,
    parameters: &Parameters,
) -> Result<Tokens> {
    let unknown = || problem!(InvalidGrant, "error-refresh-unknown");
    let presented = Secret::from(parameters.required("refresh_token")?);
    let found = hub.store.read().refresh_token(presented.hash()).await?;
    let (_, grant) = found
        .filter(|(_, grant)| grant.app_id == client.app.id)
        .ok_or_else(unknown)?;

    let mut tx = consents::begin_for_active(hub, &grant.account_id).await?;
    let now = hub.clock.now();
    let (token, mut grant) = tx
        .refresh_token(presented.hash())
        .await?
        .filter(|(_, grant)| !grant.has_lapsed(now))
        .ok_or_else(unknown)?;
    let is_current = token.generation == grant.generation;
    let in_grace = token.generation + 1 == grant.generation
        && now < grant.rotated_at.plus(hub.config.refresh_grace);
    if !is_current && !in_grace {
        consents::revoke(
            hub,
            tx,
            source,
            &grant.id,
            &client.app.name,
            EventKind::RefreshTokenReused,
        )
        .await?;
        return Err(problem!(InvalidGrant, "error-refresh-reused"));
    }
    let scopes = parameters
        .get("scope")?
        .map(Scopes::parse)
        .filter(|scopes| !scopes.is_empty())
        .unwrap_or_else(|| grant.scopes.clone());
    if let Some(scope) = scopes.first_outside(&grant.scopes) {
        return Err(problem!(
            InvalidScope,
            "error-scope-not-granted",
            scope = scope
        ));
    }
    // The operator may have taken a scope from the account since, and the reply must not promise it.
    let account = tx.account(&grant.account_id).await?.ok_or_else(unknown)?;
    let scopes = scopes.within(&hub.config.scopes.held(&account.granted_scopes));
    if scopes.is_empty() {
        return Err(problem!(
            InvalidScope,
            "error-scope-not-held",
            scope = grant.scopes.as_str()
        ));
    }
    let rotate = is_current && client.app.rotates_refresh();
    let reply = if rotate || in_grace {
        successor(hub, &presented)
    } else {
        presented
    };
    if rotate {
        grant.generation += 1;
        grant.rotated_at = now;
        tx.add(&RefreshToken {
            hash: reply.hash(),
            grant_id: grant.id.clone(),
            generation: grant.generation,
        })
        .await?;
        tx.forget_refresh_token_at(token.hash, now.plus(REFRESH_IDLE_TTL))
            .await?;
    }
    grant.expires_at = Some(now.plus(REFRESH_IDLE_TTL));
    tx.save(&grant).await?;
    tx.commit().await?;
    issue_for_consent(hub, client, &grant, scopes, reply).await
}

/// Does no I/O while the client is cached.
pub async fn client_credentials(
    hub: &Hub,
    client: &Client,
    parameters: &Parameters,
) -> Result<Tokens> {
    let not_allowed = || {
        problem!(
            UnauthorizedClient,
            "error-grant-not-allowed",
            grant = "client_credentials"
        )
    };
    let grant_id = client.app.own_grant_id.as_deref().ok_or_else(not_allowed)?;
    let scopes = asked_scopes(hub, parameters.get("scope")?)?;
    check_held(hub, &client.owner, &scopes)?;
    issue(hub, client, grant_id, &client.owner.id, scopes).await
}

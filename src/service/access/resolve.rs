//! The cold path: building a credential from the database.

use super::credential::{Credential, CredentialKind, OAuthOrigin};
use super::signing_keys;
use crate::model::access::bearer::{Shape, unknown};
use crate::model::access::key::{Key, KeyKind};
use crate::model::access::scope::Scopes;
use crate::model::access::subscriber::{Parent, SubscriberToken};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::model::identity::account::Account;
use crate::service::Hub;
use crate::service::billing::counters::{self, Traffic};

pub async fn resolve(hub: &Hub, shape: Shape, token: &str, hash: SecretHash) -> Result<Credential> {
    match shape {
        Shape::Key => hub
            .store
            .read()
            .key_by_hash(hash)
            .await?
            .map(|found| from_key(hub, found))
            .ok_or_else(unknown),
        Shape::AccessToken => access_token(hub, token).await,
        Shape::SubscriberToken => subscriber_token(hub, token).await,
    }
}

fn from_key(hub: &Hub, (key, account): (Key, Account)) -> Credential {
    let held = hub.config.scopes.held(&account.granted_scopes);
    let (kind, scopes) = match key.kind {
        KeyKind::Secret => (CredentialKind::Secret, held),
        KeyKind::Publishable => (CredentialKind::Publishable, Scopes::publishable()),
        KeyKind::Restricted => (CredentialKind::Restricted, key.scopes.within(&held)),
    };
    let is_public = key.kind == KeyKind::Publishable;
    let traffic = if is_public {
        Traffic::Publishable
    } else {
        Traffic::Private
    };
    let rate = key.rate_limit.unwrap_or(hub.config.rate_limit);
    let counter = counters::of(hub, &key.id, &account.id, traffic, rate);
    Credential {
        id: counter.owner_id.clone(),
        kind,
        account_id: counter.account_id.clone(),
        scopes,
        is_public,
        streams: None,
        oauth: None,
        counter,
        allowed_ips: key.allowed_ips.into(),
        allowed_origins: key.allowed_origins.into(),
        account_disabled: account.disabled,
        revoked_from: key
            .revoked_at
            .map(|_| Time::MIN)
            .or(key.retires_at)
            .unwrap_or(Time::MAX),
        key_expires_at: key.expires_at.unwrap_or(Time::MAX),
        token_expires_at: Time::MAX,
    }
}

fn revoked() -> Problem {
    problem!(InvalidToken, "error-token-revoked")
}

/// Checked before the grant is looked for, since an expired token's grant may have been cleaned up.
fn check_unexpired(hub: &Hub, expires_at: Time) -> Result<()> {
    if expires_at <= hub.clock.now() {
        Err(problem!(TokenExpired, "error-token-expired"))
    } else {
        Ok(())
    }
}

async fn access_token(hub: &Hub, token: &str) -> Result<Credential> {
    let (claims, key) = signing_keys::verify(hub, token)
        .await?
        .ok_or_else(unknown)?;
    if claims.iss != hub.config.auth_url || claims.aud != hub.config.api_url {
        return Err(problem!(InvalidToken, "error-token-foreign"));
    }
    let expires_at = Time::from_seconds(claims.exp).min(key.trusted_until());
    check_unexpired(hub, expires_at)?;
    let mut credential = from_grant(
        hub,
        &claims.grant,
        claims.jti,
        key.kid,
        Time::from_seconds(claims.iat),
    )
    .await?;
    if *credential.account_id != claims.sub || credential.app_id() != Some(&claims.client_id) {
        return Err(unknown());
    }
    credential.scopes = Scopes::parse(&claims.scope).within(&credential.scopes);
    credential.token_expires_at = expires_at;
    Ok(credential)
}

async fn from_grant(
    hub: &Hub,
    grant_id: &str,
    jti: String,
    kid: String,
    issued_at: Time,
) -> Result<Credential> {
    let (grant, account, app_owner_id) = hub
        .store
        .read()
        .live_grant(grant_id, &jti)
        .await?
        .ok_or_else(revoked)?;
    let held = hub.config.scopes.held(&account.granted_scopes);
    let counter = counters::of(
        hub,
        &grant.id,
        &account.id,
        Traffic::Private,
        hub.config.rate_limit,
    );
    Ok(Credential {
        id: counter.owner_id.clone(),
        kind: CredentialKind::AccessToken,
        account_id: counter.account_id.clone(),
        scopes: if grant.is_apps_own() {
            held
        } else {
            grant.scopes.within(&held)
        },
        is_public: false,
        streams: None,
        oauth: Some(Box::new(OAuthOrigin {
            app_id: grant.app_id,
            app_owner_id,
            jti,
            kid,
            issued_at,
        })),
        counter,
        allowed_ips: Box::default(),
        allowed_origins: Box::default(),
        account_disabled: false,
        revoked_from: Time::MAX,
        key_expires_at: Time::MAX,
        token_expires_at: Time::MAX,
    })
}

async fn subscriber_token(hub: &Hub, token: &str) -> Result<Credential> {
    let token = SubscriberToken::decode(&hub.vault, token).ok_or_else(unknown)?;
    let parent = match token.parent {
        Parent::Key(id) => from_key(
            hub,
            hub.store.read().key_by_id(&id).await?.ok_or_else(unknown)?,
        ),
        Parent::AccessToken { grant, jti, kid } => {
            check_unexpired(hub, token.expires_at)?;
            hub.store
                .read()
                .unretired_signing_key(&kid)
                .await?
                .ok_or_else(revoked)?;
            from_grant(hub, &grant, jti, kid, Time::MIN).await?
        }
    };
    Ok(Credential {
        kind: CredentialKind::SubscriberToken,
        scopes: Scopes::default(),
        streams: Some(token.streams.into()),
        token_expires_at: token.expires_at,
        ..parent
    })
}

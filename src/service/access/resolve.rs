//! The cold path: building a credential from the database.

use std::sync::Arc;

use super::credential::{Holder, Terms};
use super::origin::{AccessTokenOrigin, GrantOrigin, KeyOrigin, Minter, Origin, SubscriberOrigin};
use super::{Credential, CredentialKind, imported, signing_keys};
use crate::model::access::bearer::{Shape, unknown};
use crate::model::access::jwt::Claims;
use crate::model::access::key::{Key, KeyKind};
use crate::model::access::scope::{Scope, Scopes};
use crate::model::access::subscriber::{Parent, SubscriberToken};
use crate::model::billing::owner::OwnerKind;
use crate::model::common::ids::{AccountId, AppId, GrantId, KeyId};
use crate::model::common::problem::{Code, Problem, Result};
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::model::identity::account::Account;
use crate::model::oauth::client_id::app_id;
use crate::service::Hub;
use crate::service::billing::attribution::{self, Attribution};
use crate::service::billing::counters::{self, Owner};
use crate::service::billing::statements::plan_of;
use crate::store::access::KeyWithAccount;

/// Also finds a key that is dead, so that its refusal can be cached and can say why.
/// `shape` holds the refusal for a token that is none of the hub's own.
pub async fn resolve(
    hub: &Hub,
    shape: Result<Shape>,
    token: &str,
    hash: SecretHash,
) -> Result<Credential> {
    let own = match shape {
        Ok(Shape::Key) => return key(hub, hash, unknown()).await,
        Ok(Shape::AccessToken) => access_token(hub, token).await,
        Ok(Shape::SubscriberToken) if hub.config.meter_api => subscriber_token(hub, token).await,
        Ok(Shape::SubscriberToken) => Err(switched_off()),
        Err(mistake) => Err(mistake),
    };

    match own {
        Err(refusal)
            if refusal.code == Code::InvalidToken && imported::may_be(hub, token).await? =>
        {
            key(hub, hash, refusal).await
        }
        own => own,
    }
}

/// `refusal` is for when there is none.
async fn key(hub: &Hub, hash: SecretHash, refusal: Problem) -> Result<Credential> {
    let found = hub.store.read().key_by_hash(hash).await?;
    key_credential(hub, found.ok_or(refusal)?).await
}

async fn minting_key(hub: &Hub, id: KeyId) -> Result<Arc<Credential>> {
    let load = async {
        let found = hub.store.read().key_by_id(&id).await?.ok_or_else(unknown)?;
        key_credential(hub, found).await
    };

    hub.access
        .door
        .minting_keys
        .get_or_load(id.clone(), load)
        .await
}

async fn key_credential(hub: &Hub, found: KeyWithAccount) -> Result<Credential> {
    if found.key.kind.is_public() && !hub.config.meter_api {
        return Err(switched_off());
    }

    let held = hub.config.catalog.held(&found.account.granted_scopes);
    let (kind, scopes) = match found.key.kind {
        KeyKind::Secret => (CredentialKind::Secret, held),
        KeyKind::Publishable => (CredentialKind::Publishable, Scopes::publishable()),
        KeyKind::Restricted => (CredentialKind::Restricted, found.key.scopes.within(&held)),
    };

    let rate = found.key.rate_limit.unwrap_or(hub.config.rate_limit);
    let owner = key_owner(&found.key);
    let holder = holder(hub, owner, rate, &found.account).await?;

    let origin = Origin::Key(KeyOrigin::new(found.key, &found.account));
    let scopes = hub.access.scopes.intern(&scopes);
    Ok(credential(kind, scopes, origin, holder))
}

async fn access_token(hub: &Hub, token: &str) -> Result<Credential> {
    let (claims, signing_key) = signing_keys::verify::<Claims>(hub, token)
        .await?
        .ok_or_else(unknown)?;
    let service_url = (claims.aud != hub.config.api_url).then_some(claims.aud);
    let is_ours = service_url
        .as_ref()
        .is_none_or(|url| hub.config.service_at(url).is_some());
    if claims.iss != hub.config.auth_url || !is_ours {
        return Err(problem!(InvalidToken, "error-token-foreign"));
    }

    let expires_at = Time::from_seconds(claims.exp).min(signing_key.trusted_until());
    let app_id = app_id(&claims.client_id);

    // An ended token never becomes a credential, but its signature says whose it was.
    let blame = |problem: Problem| {
        if !problem.is_outage() {
            note_ended_token(hub, &claims.sub, &claims.grant, &app_id);
        }
        problem
    };
    check_unexpired(hub, expires_at).map_err(blame)?;

    let grant = find_grant(hub, &claims.grant, claims.jti, signing_key.kid)
        .await
        .map_err(blame)?;
    if grant.holder.counter.account.account_id != claims.sub || grant.origin.app_id != app_id {
        return Err(unknown());
    }

    // Requiring DPoP ends the Bearer tokens that the app already has.
    if grant.requires_dpop && claims.cnf.is_none() {
        return Err(blame(revoked()));
    }

    let claimed = Scopes::parse(&claims.scope);
    let scopes = claimed.within(&grant.scopes);
    let origin = Origin::AccessToken(Box::new(AccessTokenOrigin {
        grant: grant.origin,
        service_url,
        dpop_key: claims.cnf.map(|key| key.jkt),
        identity_scopes: claimed.within(&grant.identity_scopes),
        issued_at: Time::from_seconds(claims.iat),
        expires_at,
    }));
    Ok(credential(
        CredentialKind::AccessToken,
        scopes,
        origin,
        grant.holder,
    ))
}

fn note_ended_token(hub: &Hub, account_id: &AccountId, grant_id: &GrantId, app_id: &AppId) {
    let owner = Owner {
        id: grant_id,
        kind: OwnerKind::Grant,
        account_id,
        app_id: Some(app_id),
    };

    attribution::note(Attribution {
        counter: counters::of(hub, owner),
        by_stranger: true,
    });
}

async fn subscriber_token(hub: &Hub, token: &str) -> Result<Credential> {
    let token = SubscriberToken::decode(&hub.vault, token).ok_or_else(unknown)?;

    let (minted_by, holder) = match token.parent {
        Parent::Key(id) => {
            let parent = minting_key(hub, id).await?;
            let Origin::Key(key) = parent.origin() else {
                return Err(unknown());
            };

            // The key may have been narrowed since it minted the token.
            if !parent.has(Scope::ReportsRead) {
                return Err(problem!(InvalidToken, "error-token-parent-narrowed"));
            }

            (Minter::Key(key.clone()), parent.holder.clone())
        }
        Parent::AccessToken { grant, jti, kid } => {
            check_unexpired(hub, token.expires_at)?;
            if hub
                .store
                .read()
                .unretired_signing_key(&kid)
                .await?
                .is_none()
            {
                return Err(revoked());
            }

            let grant = find_grant(hub, &grant, jti, kid).await?;
            (Minter::AccessToken(grant.origin), grant.holder)
        }
    };

    let origin = Origin::SubscriberToken(Box::new(SubscriberOrigin {
        minted_by,
        expires_at: token.expires_at,
    }));
    Ok(Credential {
        streams: Some(token.streams.into()),
        ..credential(
            CredentialKind::SubscriberToken,
            Scopes::default(),
            origin,
            holder,
        )
    })
}

/// The ids come from the counter, so that all of a grant's cached tokens share one copy of them.
fn credential(kind: CredentialKind, scopes: Scopes, origin: Origin, holder: Holder) -> Credential {
    let counter = &holder.counter;

    Credential {
        id: counter.owner_id.clone(),
        kind,
        account_id: counter.account.account_id.clone(),
        scopes,
        is_public: match counter.owner_kind {
            OwnerKind::PublishableKey => true,
            OwnerKind::PrivateKey | OwnerKind::Grant => false,
        },
        streams: None,
        origin: (!origin.is_plain_key()).then(|| Box::new(origin)),
        holder,
    }
}

fn key_owner(key: &Key) -> Owner<'_> {
    let kind = match key.kind {
        KeyKind::Publishable => OwnerKind::PublishableKey,
        KeyKind::Secret | KeyKind::Restricted => OwnerKind::PrivateKey,
    };

    Owner {
        id: &key.id,
        kind,
        account_id: &key.account_id,
        app_id: None,
    }
}

async fn holder(hub: &Hub, owner: Owner<'_>, rate: i64, account: &Account) -> Result<Holder> {
    let counter = counters::of(hub, owner);
    let plan = plan_of(hub, account)?.clone();

    // Here, so that a warm check needs no read.
    if plan.limits_requests() {
        counter.account.open_ledger(hub).await?;
    }

    let terms = Arc::new(Terms {
        plan,
        external_id: account.external_id.clone(),
        rate,
    });
    Ok(Holder {
        counter,
        terms: hub.access.terms.intern(&terms),
    })
}

struct FoundGrant {
    origin: GrantOrigin,
    /// The most that a token of this grant may hold.
    scopes: Scopes,
    identity_scopes: Scopes,
    requires_dpop: bool,
    holder: Holder,
}

async fn find_grant(hub: &Hub, grant_id: &GrantId, jti: String, kid: String) -> Result<FoundGrant> {
    let live = hub
        .store
        .read()
        .live_grant(grant_id, &jti)
        .await?
        .ok_or_else(revoked)?;
    let grant = live.grant;

    let held = hub.config.catalog.held(&live.account.granted_scopes);
    let scopes = if grant.is_apps_own() {
        held
    } else {
        grant.scopes.within(&held)
    };

    let owner = Owner {
        id: &grant.id,
        kind: OwnerKind::Grant,
        account_id: &grant.account_id,
        app_id: Some(&grant.app_id),
    };
    let rate = hub.config.rate_limit;
    let holder = holder(hub, owner, rate, &live.account).await?;

    let origin = GrantOrigin {
        app_id: grant.app_id,
        app_owner_id: live.app_owner_id,
        user_id: grant.user_id,
        jti,
        kid,
    };
    Ok(FoundGrant {
        origin,
        scopes,
        identity_scopes: grant.identity_scopes,
        requires_dpop: live.requires_dpop,
        holder,
    })
}

/// Checked before the grant is looked for, since an expired token's grant may have been cleaned up.
fn check_unexpired(hub: &Hub, expires_at: Time) -> Result<()> {
    if expires_at <= hub.clock.now() {
        return Err(problem!(TokenExpired, "error-token-expired"));
    }

    Ok(())
}

fn revoked() -> Problem {
    problem!(InvalidToken, "error-token-revoked")
}

fn switched_off() -> Problem {
    problem!(InvalidToken, "error-token-switched-off")
}

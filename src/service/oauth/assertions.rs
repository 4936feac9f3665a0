//! Client authentication by `private_key_jwt` (RFC 7523 §2.2).

use std::net::IpAddr;
use std::num::NonZeroU32;
use std::sync::Arc;

use super::clients::{self, Client};
use super::key_sets;
use crate::model::access::jose::{Jws, PublicKey};
use crate::model::common::problem::Result;
use crate::model::common::secret::SecretHash;
use crate::model::oauth::assertion::AssertionClaims;
use crate::model::oauth::client_keys::ClientKeys;
use crate::service::{Hub, access};

/// A second, on one node: attempts from one address, and rows for one account.
const MAX_RATE: i64 = 100;
/// Rows a minute for one address, from apps that registered themselves and have had no consent.
const MAX_FROM_STRANGER: NonZeroU32 = NonZeroU32::new(60).unwrap();

pub struct Assertion<'a> {
    pub jwt: &'a str,
    /// The form's, which may be left out.
    pub client_id: Option<&'a str>,
    pub endpoint_path: &'a str,
}

/// An assertion works once, on whichever node.
pub async fn authenticate(
    hub: &Hub,
    assertion: Assertion<'_>,
    address: IpAddr,
) -> Result<Arc<Client>> {
    access::throttle_visitor(hub, &"assertions".into(), address, MAX_RATE).check()?;

    let malformed = || problem!(InvalidClient, "error-assertion-malformed");
    let jws: Jws<AssertionClaims> = Jws::parse(assertion.jwt).ok_or_else(malformed)?;
    let claims = &jws.claims;
    if claims.iss != claims.sub
        || claims.jti.is_empty()
        || assertion.client_id.is_some_and(|id| id != claims.sub)
    {
        return Err(malformed());
    }

    claims.check_audience(&hub.config.auth_url, assertion.endpoint_path)?;
    let ends_at = claims.check_time(hub.clock.now())?;

    let client = clients::find_fresh(hub, &claims.sub, address).await?;
    if !is_signed_by(hub, &client, &jws, address).await? {
        return Err(problem!(InvalidClient, "error-assertion-signature"));
    }

    client.take_allowance()?;
    let owner = format!("assertions {}", client.party(address));
    access::limiter_of(hub, &owner.into(), None, MAX_RATE)
        .take()
        .check()?;

    if client.app.is_self_registered() && !client.registration.is_used {
        access::limiter_per_minute(hub, &"unused assertions".into(), address, MAX_FROM_STRANGER)
            .take()
            .check()
            .map_err(|_| problem!(RateLimited, "error-busy").retry_after(1))?;
    }

    let hash = SecretHash::of(format!("{} {}", client.app.id, claims.jti));
    let mut tx = hub.store.begin().await?;
    if !tx.spend_assertion(hash, ends_at).await? {
        return Err(problem!(InvalidClient, "error-assertion-replayed"));
    }
    tx.commit().await?;

    Ok(client)
}

async fn is_signed_by(
    hub: &Hub,
    client: &Client,
    jws: &Jws<'_, AssertionClaims>,
    address: IpAddr,
) -> Result<bool> {
    let fits = |key: &PublicKey| {
        let is_another = key.kid.is_some() && jws.header.kid.is_some() && key.kid != jws.header.kid;
        !is_another && jws.is_signed_by(key)
    };

    match &client.policy.keys {
        None => Ok(false),
        Some(ClientKeys::Listed(keys)) => Ok(keys.iter().any(fits)),
        Some(ClientKeys::At(url)) => key_sets::any_key(hub, url, address, fits).await,
    }
}

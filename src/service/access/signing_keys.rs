//! The keys that sign access tokens.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Dependent, revocation};
use crate::model::access::jwt::{Signer, SigningKey, TokenType, Unverified};
use crate::model::access::revocation::{Revoked, Subject};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::Secret;
use crate::runtime::bulk::blocking;
use crate::service::Hub;

/// The key that signs now.
pub struct Keyring(Signer);

impl Dependent for Keyring {
    fn depends_on(&self, revoked: &Revoked) -> bool {
        revoked.includes(Subject::CurrentSigningKey)
    }
}

/// With no `typ`, it is `ACCESS_TOKEN_TYP`.
pub async fn sign(
    hub: &Hub,
    typ: Option<TokenType>,
    claims: impl Serialize + Send + 'static,
) -> Result<Secret> {
    let keyring = hub
        .access
        .keyring
        .get_or_load((), load_keyring(hub))
        .await?;

    let sign = move || keyring.0.sign(typ, &claims).map(Secret::from);
    hub.access.signing.run(sign).await
}

async fn load_keyring(hub: &Hub) -> Result<Keyring> {
    let keys = list(hub).await?;
    let Some(current) = keys.iter().find(|key| key.superseded_at.is_none()) else {
        return Err(Problem::internal("there is no signing key"));
    };

    Signer::new(current, &hub.vault, &hub.config.access_token_typ).map(Keyring)
}

/// The claims and their key, if one of ours that is not retired signed the token.
pub async fn verify<T: DeserializeOwned>(
    hub: &Hub,
    token: &str,
) -> Result<Option<(T, SigningKey)>> {
    let Some(unverified) = Unverified::parse(token) else {
        return Ok(None);
    };

    // Read afresh, so that a key that another node has just made is known here.
    let Some(key) = hub
        .store
        .read()
        .unretired_signing_key(&unverified.kid)
        .await?
    else {
        return Ok(None);
    };

    Ok(unverified.verify(&key).map(|claims| (claims, key)))
}

async fn generate(hub: &Hub) -> Result<SigningKey> {
    let hub = hub.clone();
    blocking(move || SigningKey::generate(&hub.vault, hub.clock.unique_now())).await
}

/// Of nodes that start together, only the first stores its key.
pub async fn ensure_key(hub: &Hub) -> Result<()> {
    if !list(hub).await?.is_empty() {
        return Ok(());
    }
    let key = generate(hub).await?;

    let mut tx = hub.store.begin_vital().await?;
    tx.lock_hub().await?;
    if tx.signing_keys().await?.is_empty() {
        tx.add(&key).await?;
    }

    Ok(tx.commit().await?)
}

/// What a rotation does to the keys before it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EarlierKeys {
    /// Their live tokens go on working.
    KeepVerifying,
    /// Every token that they signed is dead at once.
    Retire,
}

/// Returns the new `kid`.
pub async fn rotate(hub: &Hub, fate: EarlierKeys) -> Result<String> {
    let key = generate(hub).await?;

    let mut tx = hub.store.begin_vital().await?;
    tx.lock_hub().await?;
    let mut earlier = tx.signing_keys().await?;
    earlier.retain(|old| old.retired_at.is_none());

    let mut subjects = vec![Subject::CurrentSigningKey];
    for old in &mut earlier {
        old.sealed_private_key = None;
        old.superseded_at.get_or_insert(key.created_at);
        if fate == EarlierKeys::Retire {
            old.retired_at = Some(key.created_at);
            subjects.push(Subject::SigningKey(&old.kid));
        }
        tx.save(old).await?;
    }

    tx.add(&key).await?;
    revocation::commit(tx, &subjects).await?;

    Ok(key.kid)
}

/// Newest first, retired ones included.
pub async fn list(hub: &Hub) -> Result<Vec<SigningKey>> {
    Ok(hub.store.read().signing_keys().await?)
}

/// The keys that a live token may name.
pub async fn published(hub: &Hub) -> Result<Vec<SigningKey>> {
    let mut keys = list(hub).await?;
    keys.retain(|key| key.retired_at.is_none() && hub.clock.now() < key.trusted_until());
    Ok(keys)
}

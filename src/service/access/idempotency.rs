//! `Idempotency-Key`: the reply is stored, sealed, in the transaction that did the work.

use super::Credential;
use crate::model::common::ids::AccountId;
use crate::model::common::json;
use crate::model::common::problem::Result;
use crate::model::common::secret::SecretHash;
use crate::model::common::time::DAY;
use crate::service::Hub;
use crate::store::access::StoredReply;
use crate::store::{StoreError, Transaction};

const MAX_KEY_LENGTH: usize = 255;
/// How long a repeat of a request gets the first reply.
const RETENTION: i64 = DAY;

/// What a POST answers.
#[derive(Clone)]
pub struct Reply {
    /// The status is 201 rather than 200.
    pub created: bool,
    pub json: String,
    /// This is the stored reply to an earlier request.
    pub replayed: bool,
}

impl Reply {
    pub fn new(created: bool, body: &impl serde::Serialize) -> Self {
        Self {
            created,
            json: json::to_string(body),
            replayed: false,
        }
    }
}

/// The default is a request without a key, for which nothing is looked up or stored.
#[derive(Clone, Default)]
pub struct Idempotency(Option<Keyed>);

#[derive(Clone)]
pub struct Keyed {
    /// Of the credential's id and the key, so that no credential gets another's reply.
    hash: SecretHash,
    /// Of the path and the body, to notice a key that is used for a different request.
    fingerprint: SecretHash,
    account_id: Option<AccountId>,
}

impl Keyed {
    fn replay(&self, hub: &Hub, stored: &StoredReply) -> Result<Reply> {
        if stored.fingerprint != self.fingerprint {
            return Err(problem!(Conflict, "error-idempotency-mismatch").at("Idempotency-Key"));
        }

        let owner = self.hash.to_hex();
        Ok(Reply {
            created: stored.created,
            json: hub.vault.open_text(&owner, &stored.sealed_body)?,
            replayed: true,
        })
    }
}

impl Idempotency {
    pub fn new(
        principal: &Credential,
        key: Option<&[u8]>,
        path: &str,
        body: &[u8],
    ) -> Result<Self> {
        Self::of_caller(&principal.id, Some(&principal.account_id), key, path, body)
    }

    /// The operator's key has no account.
    pub fn of_caller(
        credential_id: &str,
        account_id: Option<&AccountId>,
        key: Option<&[u8]>,
        path: &str,
        body: &[u8],
    ) -> Result<Self> {
        let Some(key) = key else {
            return Ok(Self(None));
        };
        if key.is_empty() || key.len() > MAX_KEY_LENGTH {
            return Err(invalid!(
                "Idempotency-Key",
                "error-idempotency-key",
                max = MAX_KEY_LENGTH
            ));
        }

        let scoped_key = [credential_id.as_bytes(), b" ", key].concat();
        let request = [path.as_bytes(), SecretHash::of(body).as_bytes()].concat();

        Ok(Self(Some(Keyed {
            hash: SecretHash::of(scoped_key),
            fingerprint: SecretHash::of(request),
            account_id: account_id.cloned(),
        })))
    }

    /// The earlier reply, or a conflict if the key was used for another request. The outer error is
    /// the database's.
    ///
    /// The caller holds the lock that its work needs, so a repeat that is still under way has
    /// finished by now.
    pub async fn earlier(
        &self,
        hub: &Hub,
        tx: &mut Transaction,
    ) -> Result<Option<Result<Reply>>, StoreError> {
        let Some(keyed) = &self.0 else {
            return Ok(None);
        };

        let stored = tx.stored_reply(keyed.hash, hub.clock.now()).await?;
        Ok(stored.map(|stored| keyed.replay(hub, &stored)))
    }

    /// Stores the reply, sealed, since it may hold a secret.
    pub async fn remember(
        &self,
        hub: &Hub,
        tx: &mut Transaction,
        reply: &Reply,
    ) -> Result<(), StoreError> {
        let Some(keyed) = &self.0 else {
            return Ok(());
        };

        let now = hub.clock.now();
        let stored = StoredReply {
            hash: keyed.hash,
            account_id: keyed.account_id.clone(),
            fingerprint: keyed.fingerprint,
            created: reply.created,
            sealed_body: hub.vault.seal(&keyed.hash.to_hex(), reply.json.as_bytes()),
            expires_at: now.plus(RETENTION),
        };

        tx.store_reply(&stored, now).await
    }

    /// Commits the work and its reply together.
    pub async fn commit(&self, hub: &Hub, mut tx: Transaction, reply: Reply) -> Result<Reply> {
        self.remember(hub, &mut tx, &reply).await?;
        tx.commit().await?;

        Ok(reply)
    }
}

//! `Idempotency-Key`: the reply is stored, sealed, in the transaction that did the work.

use super::Credential;
use crate::model::common::json;
use crate::model::common::problem::Result;
use crate::model::common::secret::SecretHash;
use crate::model::common::time::DAY;
use crate::service::Hub;
use crate::store::access::StoredReply;
use crate::store::{StoreError, Transaction};

const MAX_KEY_LENGTH: usize = 255;

/// What a POST answers.
#[derive(Clone)]
pub struct Reply {
    pub created: bool,
    pub json: String,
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
pub(crate) struct Keyed {
    hash: SecretHash,
    fingerprint: SecretHash,
    account_id: std::sync::Arc<str>,
}

impl Idempotency {
    pub fn new(
        principal: &Credential,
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
        Ok(Self(Some(Keyed {
            hash: SecretHash::of([principal.id.as_bytes(), b" ", key].concat()),
            fingerprint: SecretHash::of(
                [path.as_bytes(), SecretHash::of(body).as_bytes()].concat(),
            ),
            account_id: principal.account_id.clone(),
        })))
    }

    /// The earlier reply, or a conflict if the key was used for another request. The outer error is the database's.
    ///
    /// The caller holds the lock that its work needs, so a repeat that is still under way has finished by now.
    pub(crate) async fn earlier(
        &self,
        hub: &Hub,
        tx: &mut Transaction,
    ) -> Result<Option<Result<Reply>>, StoreError> {
        let Some(keyed) = &self.0 else {
            return Ok(None);
        };
        Ok(tx
            .stored_reply(keyed.hash, hub.clock.now())
            .await?
            .map(|stored| {
                if stored.fingerprint != keyed.fingerprint {
                    return Err(
                        problem!(Conflict, "error-idempotency-mismatch").at("Idempotency-Key")
                    );
                }
                Ok(Reply {
                    created: stored.created,
                    json: hub
                        .vault
                        .open_text(&keyed.hash.to_hex(), &stored.sealed_body)?,
                    replayed: true,
                })
            }))
    }

    pub(crate) async fn remember(
        &self,
        hub: &Hub,
        tx: &mut Transaction,
        reply: &Reply,
    ) -> Result<(), StoreError> {
        let Some(keyed) = &self.0 else { return Ok(()) };
        let now = hub.clock.now();
        let stored = StoredReply {
            hash: keyed.hash,
            account_id: keyed.account_id.to_string(),
            fingerprint: keyed.fingerprint,
            created: reply.created,
            sealed_body: hub.vault.seal(&keyed.hash.to_hex(), reply.json.as_bytes()),
            expires_at: now.plus(DAY),
        };
        tx.store_reply(&stored, now).await
    }

    pub(crate) async fn commit(
        &self,
        hub: &Hub,
        mut tx: Transaction,
        reply: Reply,
    ) -> Result<Reply> {
        self.remember(hub, &mut tx, &reply).await?;
        tx.commit().await?;
        Ok(reply)
    }
}

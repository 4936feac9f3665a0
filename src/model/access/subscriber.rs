//! Subscriber tokens. Anyone with a publishable key can mint them, so they are signed rather than
//! stored.

use serde::{Deserialize, Serialize};

use crate::model::common::ids::{GrantId, KeyId, StreamId};
use crate::model::common::json;
use crate::model::common::secret::{self, SUBSCRIBER_TOKEN, Secret};
use crate::model::common::time::Time;
use crate::model::common::vault::{TAG_BYTES, Vault};

pub const DEFAULT_TTL: i64 = 900;
pub const MAX_TTL: i64 = 3600;
/// Keeps the token short enough for a URL.
pub const MAX_STREAMS: usize = 100;
const PURPOSE: &str = "subscriber token";

/// What a token depends on. Revoking any part ends the token.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Parent {
    Key(KeyId),
    AccessToken {
        grant: GrantId,
        jti: String,
        kid: String,
    },
}

/// Permission to follow some streams' live feeds. It holds no scope.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SubscriberToken {
    pub parent: Parent,
    pub streams: Vec<StreamId>,
    pub expires_at: Time,
}

impl SubscriberToken {
    /// The tag, then the payload as a JSON array. It is signed but not encrypted.
    pub fn encode(&self, vault: &Vault) -> Secret {
        let streams: Vec<i64> = self.streams.iter().map(|stream| stream.0).collect();
        let nonce = u32::from_le_bytes(secret::random_bytes());
        let payload = json::to_string(&(&self.parent, streams, self.expires_at.0, nonce));

        let tag = vault.sign(PURPOSE, payload.as_bytes());
        Secret::from_bytes(SUBSCRIBER_TOKEN, &[&tag, payload.as_bytes()].concat())
    }

    /// `None` unless this vault signed it. The expiry and the parent are still to be checked.
    pub fn decode(vault: &Vault, token: &str) -> Option<Self> {
        let bytes = secret::decode(SUBSCRIBER_TOKEN, token)?;
        let (tag, payload) = bytes.split_at_checked(TAG_BYTES)?;
        if !vault.verify(PURPOSE, payload, tag) {
            return None;
        }

        let (parent, streams, expires_at, _nonce): (Parent, Vec<i64>, i64, u32) =
            serde_json::from_slice(payload).ok()?;

        Some(Self {
            parent,
            streams: streams.into_iter().map(StreamId).collect(),
            expires_at: Time(expires_at),
        })
    }
}

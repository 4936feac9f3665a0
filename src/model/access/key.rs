//! API keys.

use ipnet::IpNet;

use super::scope::Scopes;
use crate::model::common::ids::new_id;
use crate::model::common::secret::{self, Secret, SecretHash};
use crate::model::common::time::{DAY, Time};
use crate::model::named_enum;

/// How long a rolled key may go on working beside its successor.
pub const MAX_OVERLAP: i64 = 7 * DAY;
pub const MAX_RESTRICTED_KEYS: i64 = 10_000;
pub const MAX_RATE_LIMIT: i64 = 1_000_000_000;

named_enum!(KeyKind { Secret = "secret", Publishable = "publishable", Restricted = "restricted" });

named_enum!(KeyStatus {
    Active = "active",
    /// Rolled, and working until its overlap ends.
    Retiring = "retiring",
    Revoked = "revoked",
    Expired = "expired",
});

/// A key as it is stored.
#[derive(Clone, Debug)]
pub struct Key {
    pub id: String,
    pub account_id: String,
    pub kind: KeyKind,
    pub name: String,
    pub hash: SecretHash,
    pub last_four: String,
    /// Only a publishable key is kept as it is: it is public anyway.
    pub publishable_text: Option<String>,
    /// Only a restricted key has its own; the other kinds get theirs from the kind.
    pub scopes: Scopes,
    pub allowed_ips: Vec<IpNet>,
    pub allowed_origins: Vec<String>,
    /// Requests a second, where the key has a limit of its own.
    pub rate_limit: Option<i64>,
    pub created_at: Time,
    pub expires_at: Option<Time>,
    /// The end of a rolled key's overlap.
    pub retires_at: Option<Time>,
    /// Any value means dead now, so that no node's clock can put it off.
    pub revoked_at: Option<Time>,
}

impl Key {
    /// A key with no name, scopes or limits, and its secret.
    pub fn generate(account_id: &str, kind: KeyKind, now: Time) -> (Self, Secret) {
        let secret = Secret::generate(kind.prefix());

        let key = Self {
            id: new_id("key"),
            account_id: account_id.to_owned(),
            kind,
            name: String::new(),
            hash: secret.hash(),
            last_four: secret.last_four(),
            publishable_text: (kind == KeyKind::Publishable).then(|| secret.expose().to_owned()),
            scopes: Scopes::default(),
            allowed_ips: Vec::new(),
            allowed_origins: Vec::new(),
            rate_limit: None,
            created_at: now,
            expires_at: None,
            retires_at: None,
            revoked_at: None,
        };

        (key, secret)
    }

    pub fn status(&self, now: Time) -> KeyStatus {
        let passed = |time: Option<Time>| time.is_some_and(|time| time <= now);

        if self.revoked_at.is_some() || passed(self.retires_at) {
            KeyStatus::Revoked
        } else if passed(self.expires_at) {
            KeyStatus::Expired
        } else if self.retires_at.is_some() {
            KeyStatus::Retiring
        } else {
            KeyStatus::Active
        }
    }

    /// Enough to recognise the key, such as `eh_sk_…3f9a`.
    pub fn hint(&self) -> String {
        format!("{}…{}", self.kind.prefix(), self.last_four)
    }
}

impl KeyKind {
    pub const fn prefix(self) -> &'static str {
        match self {
            Self::Secret => secret::SECRET_KEY,
            Self::Publishable => secret::PUBLISHABLE_KEY,
            Self::Restricted => secret::RESTRICTED_KEY,
        }
    }
}

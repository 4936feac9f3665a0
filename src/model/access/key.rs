//! API keys.

use ipnet::IpNet;

use super::scope::Scopes;
use crate::model::common::brand::DEFAULT_KEY_PREFIX;
use crate::model::common::ids::{AccountId, KeyId};
use crate::model::common::secret::{self, Secret, SecretHash};
use crate::model::common::time::{DAY, Time};
use crate::model::named_enum;

/// How long a rolled key may go on working beside its successor.
pub const MAX_OVERLAP: i64 = 7 * DAY;
pub const MAX_RESTRICTED_KEYS: i64 = 10_000;
pub const MAX_RATE_LIMIT: i64 = 1_000_000_000;
/// Stands for the part of a key that is not stored.
const HIDDEN: char = '*';

named_enum!(KeyKind { Secret = "secret", Publishable = "publishable", Restricted = "restricted" });

named_enum!(KeyStatus {
    Active = "active",
    /// Rolled, and working until its overlap ends.
    Retiring = "retiring",
    Revoked = "revoked",
    Expired = "expired",
});

named_enum!(KeyLimit { Expiry = "expiry", Addresses = "addresses", Rate = "rate" });

/// A key as it is stored.
#[derive(Clone, Debug)]
pub struct Key {
    pub id: KeyId,
    pub account_id: AccountId,
    pub kind: KeyKind,
    pub name: String,
    pub hash: SecretHash,
    /// For a key that does not start with its kind's usual prefix, what it does start with comes
    /// first, and then [`HIDDEN`].
    pub last_four: String,
    /// Only a publishable key is kept as it is: it is public anyway.
    pub publishable_text: Option<String>,
    /// Only a restricted key has its own; the other kinds get theirs from the kind.
    pub scopes: Scopes,
    pub allowed_ips: Vec<IpNet>,
    pub allowed_origins: Vec<String>,
    /// Requests a second, where the key has a limit of its own.
    pub rate_limit: Option<i64>,
    /// Those that the operator set. A member can only narrow them.
    pub operator_limits: Vec<KeyLimit>,
    pub created_at: Time,
    pub expires_at: Option<Time>,
    /// The end of a rolled key's overlap.
    pub retires_at: Option<Time>,
    /// Any value means dead now, so that no node's clock can put it off.
    pub revoked_at: Option<Time>,
}

impl Key {
    /// A key with no name, scopes or limits, and its secret. `key_prefix` is the brand's.
    pub fn generate(
        key_prefix: &str,
        account_id: &AccountId,
        kind: KeyKind,
        now: Time,
    ) -> (Self, Secret) {
        let prefix = kind.prefix_under(key_prefix);
        let secret = Secret::generate(&prefix);

        let mut key = Self::blank(KeyId::generate(), account_id, kind, secret.hash(), now);
        key.set_visible_parts(&prefix, &secret.last_four());
        if kind.is_public() {
            key.publishable_text = Some(secret.expose().to_owned());
        }

        (key, secret)
    }

    /// With no name, scopes or limits, and nothing to recognise it by.
    pub fn blank(
        id: KeyId,
        account_id: &AccountId,
        kind: KeyKind,
        hash: SecretHash,
        now: Time,
    ) -> Self {
        Self {
            id,
            account_id: account_id.to_owned(),
            kind,
            name: String::new(),
            hash,
            last_four: String::new(),
            publishable_text: None,
            scopes: Scopes::default(),
            allowed_ips: Vec::new(),
            allowed_origins: Vec::new(),
            rate_limit: None,
            operator_limits: Vec::new(),
            created_at: now,
            expires_at: None,
            retires_at: None,
            revoked_at: None,
        }
    }

    pub fn set_visible_parts(&mut self, start: &str, end: &str) {
        self.last_four = if start == self.kind.prefix() {
            end.to_owned()
        } else {
            format!("{start}{HIDDEN}{end}")
        };
    }

    /// What may be shown of its start and of its end.
    pub fn visible_parts(&self) -> (&str, &str) {
        self.last_four
            .split_once(HIDDEN)
            .unwrap_or((self.kind.prefix(), &self.last_four))
    }

    /// Takes the name, the scopes and the limits of the key that it replaces.
    pub fn inherit_from(&mut self, old: &Self) {
        self.name.clone_from(&old.name);
        self.scopes = old.scopes.clone();
        self.allowed_ips.clone_from(&old.allowed_ips);
        self.allowed_origins.clone_from(&old.allowed_origins);
        self.rate_limit = old.rate_limit;
        self.operator_limits.clone_from(&old.operator_limits);
        self.expires_at = old.expires_at;
    }

    /// For a key in its overlap, whose successor was edited. It takes only what narrows it.
    pub fn narrow_to(&mut self, successor: &Self, default_rate: i64) {
        self.scopes = self.scopes.within(&successor.scopes);

        for limit in KeyLimit::ALL {
            if successor.is_within(self, *limit, default_rate) {
                match limit {
                    KeyLimit::Expiry => self.expires_at = successor.expires_at,
                    KeyLimit::Addresses => self.allowed_ips.clone_from(&successor.allowed_ips),
                    KeyLimit::Rate => self.rate_limit = successor.rate_limit,
                }
            }
        }
    }

    pub fn has(&self, limit: KeyLimit) -> bool {
        match limit {
            KeyLimit::Expiry => self.expires_at.is_some(),
            KeyLimit::Addresses => !self.allowed_ips.is_empty(),
            KeyLimit::Rate => self.rate_limit.is_some(),
        }
    }

    /// Whether, as to this limit, it allows nothing that `other` does not.
    pub fn is_within(&self, other: &Self, limit: KeyLimit, default_rate: i64) -> bool {
        let is_covered = |network| {
            other
                .allowed_ips
                .iter()
                .any(|wider: &IpNet| wider.contains(network))
        };

        match limit {
            KeyLimit::Rate => {
                self.rate_limit.unwrap_or(default_rate) <= other.rate_limit.unwrap_or(default_rate)
            }
            _ if !other.has(limit) => true,
            _ if !self.has(limit) => false,
            KeyLimit::Expiry => self.expires_at <= other.expires_at,
            KeyLimit::Addresses => self.allowed_ips.iter().all(is_covered),
        }
    }

    /// Its scopes and limits, for the security log.
    pub fn terms(&self) -> String {
        let mut terms = vec![self.scopes.as_str().to_owned()];

        if let Some(time) = self.expires_at {
            terms.push(format!("expires_at {time}"));
        }
        if let Some(rate) = self.rate_limit {
            terms.push(format!("rate_limit {rate}"));
        }
        if self.has(KeyLimit::Addresses) {
            let networks: Vec<String> = self.allowed_ips.iter().map(IpNet::to_string).collect();
            terms.push(format!("allowed_ips {}", networks.join(" ")));
        }

        terms.join(", ")
    }

    /// Neither revoked nor rolled.
    pub fn is_current(&self) -> bool {
        self.revoked_at.is_none() && self.retires_at.is_none()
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
        let (start, end) = self.visible_parts();
        format!("{start}…{end}")
    }
}

impl KeyKind {
    /// Whether its text is meant to be shown to strangers.
    pub const fn is_public(self) -> bool {
        match self {
            Self::Publishable => true,
            Self::Secret | Self::Restricted => false,
        }
    }

    /// Whether an account has one current key of this kind, which is rolled rather than revoked.
    pub const fn is_standard(self) -> bool {
        match self {
            Self::Secret | Self::Publishable => true,
            Self::Restricted => false,
        }
    }

    pub const fn prefix(self) -> &'static str {
        match self {
            Self::Secret => secret::SECRET_KEY,
            Self::Publishable => secret::PUBLISHABLE_KEY,
            Self::Restricted => secret::RESTRICTED_KEY,
        }
    }

    /// Such as `acme_sk_`, for the `key_prefix` `acme`.
    pub fn prefix_under(self, key_prefix: &str) -> String {
        format!("{key_prefix}{}", self.marker())
    }

    /// What follows the brand's part of the prefix, such as `_sk_`.
    pub fn marker(self) -> &'static str {
        &self.prefix()[DEFAULT_KEY_PREFIX.len()..]
    }
}

//! What the door knows about a credential, and the checks that need no I/O.

use std::sync::Arc;

use ipnet::IpNet;

use super::{Caller, Dependent};
use crate::model::access::revocation::{Revoked, Subject};
use crate::model::access::scope::{Scope, Scopes};
use crate::model::access::subscriber::Parent;
use crate::model::common::ids::StreamId;
use crate::model::common::network::is_within;
use crate::model::common::problem::Result;
use crate::model::common::time::Time;
use crate::service::billing::counters::UsageCounter;

crate::model::named_enum!(CredentialKind {
    Secret = "secret",
    Publishable = "publishable",
    Restricted = "restricted",
    AccessToken = "access_token",
    SubscriberToken = "subscriber_token",
});

pub type Principal = Arc<Credential>;

pub struct Credential {
    /// The key's id or the grant's. A subscriber token has its parent's.
    pub id: Arc<str>,
    pub kind: CredentialKind,
    pub account_id: Arc<str>,
    pub scopes: Scopes,
    /// The publishable key, or a token that it minted: strangers hold it.
    pub is_public: bool,
    /// The only streams that a subscriber token may follow.
    pub streams: Option<Box<[StreamId]>>,
    pub(in crate::service) oauth: Option<Box<OAuthOrigin>>,
    pub(in crate::service) counter: Arc<UsageCounter>,
    pub(super) allowed_ips: Box<[IpNet]>,
    pub(super) allowed_origins: Box<[String]>,
    pub(super) account_disabled: bool,
    /// When each way of ending takes effect; `Time::MAX` for never.
    pub(super) revoked_from: Time,
    pub(super) key_expires_at: Time,
    pub(super) token_expires_at: Time,
}

/// Where an access token comes from.
pub struct OAuthOrigin {
    pub app_id: String,
    pub app_owner_id: String,
    pub jti: String,
    pub kid: String,
    pub issued_at: Time,
}

impl Credential {
    pub fn app_id(&self) -> Option<&str> {
        self.oauth.as_ref().map(|oauth| oauth.app_id.as_str())
    }

    /// When it stops working by itself, if it ever does.
    pub fn expires_at(&self) -> Option<Time> {
        Some(
            self.revoked_from
                .min(self.key_expires_at)
                .min(self.token_expires_at),
        )
        .filter(|time| *time != Time::MAX)
    }

    /// False for a token, even one that a key minted.
    pub(super) fn is_key(&self) -> bool {
        !matches!(
            self.kind,
            CredentialKind::AccessToken | CredentialKind::SubscriberToken
        )
    }

    pub fn has(&self, scope: Scope) -> bool {
        self.require(scope.as_str()).is_ok()
    }

    pub fn require(&self, scope: &str) -> Result<()> {
        match self.kind {
            _ if self.scopes.contains(scope) => Ok(()),
            CredentialKind::SubscriberToken => Err(problem!(
                InsufficientScope,
                "error-scope-subscriber",
                scope = scope
            )),
            CredentialKind::Publishable => Err(problem!(
                InsufficientScope,
                "error-scope-publishable",
                scope = scope
            )),
            _ => Err(problem!(
                InsufficientScope,
                "error-scope-lacking",
                scope = scope
            )),
        }
    }

    /// Counts an accepted request towards the account's usage.
    pub fn count_request(&self) {
        self.counter.count_request();
    }

    pub(in crate::service) fn as_parent(&self) -> Parent {
        match &self.oauth {
            Some(oauth) => Parent::AccessToken {
                grant: self.id.to_string(),
                jti: oauth.jti.clone(),
                kid: oauth.kid.clone(),
            },
            None => Parent::Key(self.id.to_string()),
        }
    }

    pub(in crate::service) fn check_alive(&self, now: Time) -> Result<()> {
        if self.account_disabled {
            Err(problem!(KeyRevoked, "error-account-disabled"))
        } else if self.revoked_from <= now {
            Err(problem!(KeyRevoked, "error-key-revoked"))
        } else if self.token_expires_at <= now {
            Err(problem!(TokenExpired, "error-token-expired"))
        } else if self.key_expires_at <= now {
            Err(problem!(KeyExpired, "error-key-expired"))
        } else {
            Ok(())
        }
    }

    pub(super) fn check_caller(&self, caller: Caller) -> Result<()> {
        if !self.allowed_ips.is_empty() && !is_within(&self.allowed_ips, caller.address) {
            return Err(problem!(
                IpNotAllowed,
                "error-ip-not-allowed",
                address = caller.address.to_string().as_str()
            ));
        }
        match caller.origin {
            _ if self.allowed_origins.is_empty() => Ok(()),
            Some(origin) if self.allowed_origins.iter().any(|allowed| allowed == origin) => Ok(()),
            Some(origin) => Err(problem!(
                OriginNotAllowed,
                "error-origin-not-allowed",
                origin = origin
            )),
            None => Err(problem!(OriginNotAllowed, "error-origin-missing")),
        }
    }
}

impl Dependent for Credential {
    fn depends_on(&self, revoked: &Revoked) -> bool {
        if revoked.includes(Subject::Account(&self.account_id)) {
            return true;
        }

        let Some(grant) = &self.oauth else {
            return revoked.includes(Subject::Key(&self.id));
        };

        let subjects = [
            Subject::Grant(&self.id),
            Subject::App(&grant.app_id),
            Subject::Account(&grant.app_owner_id),
            Subject::Connection {
                account_id: &self.account_id,
                app_id: &grant.app_id,
            },
            Subject::AccessToken(&grant.jti),
            Subject::SigningKey(&grant.kid),
        ];
        subjects
            .into_iter()
            .any(|subject| revoked.includes(subject))
    }
}

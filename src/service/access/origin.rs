//! Where a credential comes from, which decides what can end it.

use std::sync::Arc;

use ipnet::IpNet;

use super::Caller;
use crate::model::access::key::Key;
use crate::model::access::scope::Scopes;
use crate::model::common::ids::{AccountId, AppId, UserId};
use crate::model::common::network::is_within;
use crate::model::common::problem::Result;
use crate::model::common::time::Time;
use crate::model::identity::account::Account;

pub enum Origin {
    Key(KeyOrigin),
    /// Boxed, like the next, since most cached credentials are keys and each takes the room of the
    /// largest variant.
    AccessToken(Box<AccessTokenOrigin>),
    SubscriberToken(Box<SubscriberOrigin>),
}

pub(super) static PLAIN_KEY: Origin = Origin::Key(KeyOrigin(None));

pub struct AccessTokenOrigin {
    pub grant: GrantOrigin,
    /// The only service at which it works. Without one, it was issued for the API.
    pub service_url: Option<String>,
    /// The thumbprint of the key that it is bound to.
    pub dpop_key: Option<String>,
    /// They open UserInfo and nothing else, so they are not among the credential's scopes.
    pub identity_scopes: Scopes,
    pub issued_at: Time,
    pub expires_at: Time,
}

pub struct SubscriberOrigin {
    pub minted_by: Minter,
    pub expires_at: Time,
}

/// What minted a subscriber token. The token ends with it, and keeps its restrictions.
pub enum Minter {
    Key(KeyOrigin),
    AccessToken(GrantOrigin),
}

/// What the door keeps of a key. Most keys are alive and have no restriction, and so keep nothing.
/// The rest share theirs with the subscriber tokens that they minted.
#[derive(Clone)]
pub struct KeyOrigin(Option<Arc<Restrictions>>);

/// An empty list allows everything.
#[derive(PartialEq)]
struct Restrictions {
    ips: Vec<IpNet>,
    origins: Vec<String>,
    account_disabled: bool,
    revoked: bool,
    /// The end of a roll's overlap.
    retires_at: Option<Time>,
    expires_at: Option<Time>,
}

static UNRESTRICTED: Restrictions = Restrictions {
    ips: Vec::new(),
    origins: Vec::new(),
    account_disabled: false,
    revoked: false,
    retires_at: None,
    expires_at: None,
};

/// The grant behind an access token, and what else revokes that token.
pub struct GrantOrigin {
    pub app_id: AppId,
    pub app_owner_id: Option<AccountId>,
    /// Who consented. An app's own grant has nobody.
    pub user_id: Option<UserId>,
    pub jti: String,
    pub kid: String,
}

/// The key or the grant at the root of a credential.
pub enum Root<'a> {
    Key(&'a KeyOrigin),
    Grant(&'a GrantOrigin),
}

impl Origin {
    pub(super) fn is_plain_key(&self) -> bool {
        matches!(self, Self::Key(KeyOrigin(None)))
    }

    pub fn root(&self) -> Root<'_> {
        match self {
            Self::Key(key) => Root::Key(key),
            Self::AccessToken(token) => Root::Grant(&token.grant),
            Self::SubscriberToken(token) => match &token.minted_by {
                Minter::Key(key) => Root::Key(key),
                Minter::AccessToken(grant) => Root::Grant(grant),
            },
        }
    }

    /// `None` for a key, which is no token.
    pub fn token_expires_at(&self) -> Option<Time> {
        match self {
            Self::Key(_) => None,
            Self::AccessToken(token) => Some(token.expires_at),
            Self::SubscriberToken(token) => Some(token.expires_at),
        }
    }
}

impl KeyOrigin {
    pub(super) fn new(key: Key, account: &Account) -> Self {
        let restrictions = Restrictions {
            ips: key.allowed_ips,
            origins: key.allowed_origins,
            account_disabled: account.disabled,
            revoked: key.revoked_at.is_some(),
            retires_at: key.retires_at,
            expires_at: key.expires_at,
        };

        Self((restrictions != UNRESTRICTED).then(|| Arc::new(restrictions)))
    }

    fn restrictions(&self) -> &Restrictions {
        self.0.as_deref().unwrap_or(&UNRESTRICTED)
    }

    pub(super) fn bytes(&self) -> usize {
        let Some(Restrictions { ips, origins, .. }) = self.0.as_deref() else {
            return 0;
        };

        let texts: usize = origins.iter().map(String::len).sum();
        size_of::<Restrictions>() + size_of_val(&ips[..]) + size_of_val(&origins[..]) + texts
    }

    /// When it stops working by itself, if it ever does.
    pub(super) fn ends_at(&self) -> Option<Time> {
        let key = self.restrictions();
        [key.retires_at, key.expires_at].into_iter().flatten().min()
    }

    pub(super) fn check_not_revoked(&self, now: Time) -> Result<()> {
        let key = self.restrictions();

        if key.account_disabled {
            return Err(problem!(KeyRevoked, "error-account-disabled"));
        }
        if key.revoked || key.retires_at.is_some_and(|time| time <= now) {
            return Err(problem!(KeyRevoked, "error-key-revoked"));
        }

        Ok(())
    }

    pub(super) fn check_not_expired(&self, now: Time) -> Result<()> {
        let expires_at = self.restrictions().expires_at;
        if expires_at.is_some_and(|time| time <= now) {
            return Err(problem!(KeyExpired, "error-key-expired"));
        }

        Ok(())
    }

    pub(super) fn check_address(&self, caller: Caller) -> Result<()> {
        check_address(&self.restrictions().ips, caller)
    }

    /// `site` is the request's `Origin`. An empty list allows every site, and requests that name
    /// none.
    pub(super) fn check_site(&self, site: Option<&str>) -> Result<()> {
        let origins = &self.restrictions().origins;
        if origins.is_empty() {
            return Ok(());
        }

        match site {
            Some(site) if origins.iter().any(|allowed| allowed == site) => Ok(()),
            Some(site) => Err(problem!(
                OriginNotAllowed,
                "error-origin-not-allowed",
                origin = site
            )),
            None => Err(problem!(OriginNotAllowed, "error-origin-missing")),
        }
    }
}

/// An empty list allows every address.
pub(super) fn check_address(allowed: &[IpNet], caller: Caller) -> Result<()> {
    if allowed.is_empty() || (!caller.is_relayed && is_within(allowed, caller.address)) {
        return Ok(());
    }

    let address = caller.address.to_string();
    if caller.is_relayed {
        return Err(problem!(
            IpNotAllowed,
            "error-ip-untrusted-proxy",
            address = address.as_str()
        ));
    }
    Err(problem!(
        IpNotAllowed,
        "error-ip-not-allowed",
        address = address.as_str()
    ))
}

//! An OpenID Connect provider through which people sign in, and what it says about them.

use serde::{Deserialize, Serialize};
use url::Url;

use crate::model::common::ids::UserId;
use crate::model::common::names::email_key;
use crate::model::common::network::is_loopback_url;
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::common::time::Time;

/// One `[sso.NAME]` of the settings file.
#[derive(Clone, Debug)]
pub struct Provider {
    pub name: String,
    pub label: String,
    pub issuer: String,
    pub client_id: String,
    pub client_secret: Secret,
    /// In ASCII. With none, any address passes.
    pub domains: Vec<String>,
    /// With `domains`, the ID token's `hd` must be one of them too. Anybody who once had a company's address
    /// can have a private Google account in which it stays verified.
    pub require_hd: bool,
}

impl Provider {
    pub fn check_admits(&self, identity: &Identity) -> Result<()> {
        let key = email_key(identity.email.as_deref().unwrap_or_default());
        let domain = key.rsplit_once('@').map_or("", |(_, domain)| domain);
        let has = |domain: &str| {
            self.domains
                .iter()
                .any(|listed| listed.eq_ignore_ascii_case(domain))
        };
        let is_listed = identity.email_verified && has(domain);

        if !self.domains.is_empty() && !is_listed {
            return Err(problem!(
                Forbidden,
                "error-sso-domain",
                name = self.label.as_str(),
                domains = self.domains.join(", ").as_str()
            ));
        }
        if !self.domains.is_empty()
            && self.require_hd
            && !identity.hosted_domain.as_deref().is_some_and(has)
        {
            return Err(problem!(
                Forbidden,
                "error-sso-private-account",
                name = self.label.as_str()
            ));
        }

        Ok(())
    }

    /// Whether the link's user is let in only for as long as this provider goes on vouching for them.
    pub fn binds(&self, link: &ProviderLink) -> bool {
        link.made_user && link.issuer == self.issuer && !self.domains.is_empty()
    }
}

/// Whether secrets may be sent there: over https, or to this machine.
pub fn is_safe_address(url: &Url) -> bool {
    url.scheme() == "https" || (url.scheme() == "http" && is_loopback_url(url.as_str()))
}

/// What a provider has asserted about a person.
#[derive(Clone, Serialize, Deserialize)]
pub struct Identity {
    pub subject: String,
    pub email: Option<String>,
    pub email_verified: bool,
    /// When they last signed in there, in seconds, if the provider says.
    pub auth_time: Option<i64>,
    /// The organisation that manages their account, as `hd` names it.
    pub hosted_domain: Option<String>,
}

impl Identity {
    pub fn proved_at(&self, now: Time) -> Option<Time> {
        self.auth_time
            .map(|seconds| Time::from_seconds(seconds).min(now))
    }
}

/// Ties a user to one issuer's subject.
#[derive(Clone)]
pub struct ProviderLink {
    pub id: String,
    pub user_id: UserId,
    pub issuer: String,
    pub subject: String,
    /// Only to show.
    pub email: String,
    pub created_at: Time,
    /// The user came to be by it, rather than linked it later.
    pub made_user: bool,
    /// When the provider last vouched for them.
    pub passed_at: Time,
}

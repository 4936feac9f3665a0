//! An app: a program that accounts can let act for them.

use super::client_keys::ClientKeys;
use crate::model::common::ids::{AccountId, AppId, GrantId};
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;

/// For one account.
pub const MAX_APPS: usize = 100;

/// How commands and forms name the two grants that an app must be allowed.
pub const CLIENT_CREDENTIALS: &str = "client_credentials";
pub const DEVICE_CODE: &str = "device_code";

#[derive(Clone, Debug, Default)]
pub struct App {
    /// The `client_id`, unless a document describes the app.
    pub id: AppId,
    /// `None` if it registered itself.
    pub account_id: Option<AccountId>,
    pub name: String,
    pub redirect_uris: Vec<String>,
    /// A public app has none.
    pub secret_hash: Option<SecretHash>,
    pub secret_last_four: String,
    pub rotate_refresh: bool,
    /// Whether it may use the device grant.
    pub allow_device: bool,
    /// The operator vouches for its redirect URIs, so a browser may be sent there unasked.
    pub made_by_operator: bool,
    /// What `client_credentials` tokens name as their grant, while that grant type is allowed.
    pub own_grant_id: Option<GrantId>,
    pub created_at: Time,
}

/// What an app's owner can set besides what [`App`] holds.
#[derive(Clone, Debug, Default)]
pub struct AppPolicy {
    /// Where a browser may go after signing out.
    pub logout_uris: Vec<String>,
    /// Its authorization requests must be pushed (RFC 9126).
    pub require_par: bool,
    /// Its tokens must be bound to a key (RFC 9449).
    pub require_dpop: bool,
    /// With these it authenticates by `private_key_jwt`, and its secret is one that nobody was shown.
    pub keys: Option<ClientKeys>,
}

/// The secret before the last roll.
#[derive(Clone, Copy, Debug, Default)]
pub struct OldSecret {
    pub hash: Option<SecretHash>,
    pub works_until: Time,
}

impl OldSecret {
    pub fn is_in_overlap(self, now: Time) -> bool {
        now < self.works_until
    }

    pub fn accepts(self, secret: &str, now: Time) -> bool {
        self.is_in_overlap(now) && self.hash.is_some_and(|hash| hash.matches(secret))
    }
}

/// What is kept only of an app that registered itself.
#[derive(Clone, Debug, Default)]
pub struct SelfRegistration {
    /// Those that it returns to. They are shown beside its name, which it chose itself.
    pub hosts: String,
    /// Somebody has consented to it.
    pub is_used: bool,
    /// When it is deleted, unless it has a grant then.
    pub expires_at: Option<Time>,
    /// Its `client_id`, if a document describes it.
    pub document_url: Option<String>,
    pub document_stale_at: Time,
}

impl SelfRegistration {
    pub fn client_id<'a>(&'a self, app: &'a App) -> &'a str {
        self.document_url.as_deref().unwrap_or(&app.id)
    }

    /// For the security log. A name that an app gave itself never stands alone.
    pub fn label(&self, app: &App) -> String {
        if app.is_self_registered() {
            format!("{} ({}; {})", app.name, self.hosts, self.client_id(app))
        } else {
            app.name.clone()
        }
    }

    /// A document can change where its app returns to, but not where it comes from.
    pub fn add_host_of(&mut self, document_url: &str) {
        let host = super::redirect::host_of(document_url);

        if self.hosts.is_empty() {
            self.hosts = host;
        } else if !self.hosts.split(", ").any(|listed| listed == host) {
            self.hosts = format!("{}, {host}", self.hosts);
        }
    }

    pub fn has_expired_unused(&self, now: Time) -> bool {
        !self.is_used && self.expires_at.is_some_and(|time| time <= now)
    }
}

/// All that is stored of an app.
#[derive(Clone, Debug, Default)]
pub struct AppRecord {
    pub app: App,
    pub policy: AppPolicy,
    pub old_secret: OldSecret,
    pub registration: SelfRegistration,
}

/// Whether an app can keep a secret (RFC 6749 §2.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClientType {
    Confidential,
    Public,
}

impl App {
    pub fn client_type(&self) -> ClientType {
        if self.is_public() {
            ClientType::Public
        } else {
            ClientType::Confidential
        }
    }

    pub fn is_self_registered(&self) -> bool {
        self.account_id.is_none()
    }

    pub fn is_public(&self) -> bool {
        self.secret_hash.is_none()
    }

    /// Changes with the secret and says nothing about it.
    pub fn secret_version(&self) -> String {
        self.secret_hash
            .map(|hash| SecretHash::of(hash.as_bytes()).to_hex())
            .unwrap_or_default()
    }

    /// Whether each refresh gives a new refresh token. A public app has no choice.
    pub fn rotates_refresh(&self) -> bool {
        self.is_public() || self.rotate_refresh
    }
}

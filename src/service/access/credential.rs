//! What the door knows about a credential, and the checks that need no I/O.

use std::sync::Arc;

use super::origin::{Origin, PLAIN_KEY, Root};
use super::{Caller, Dependent};
use crate::model::access::revocation::{Revoked, Subject};
use crate::model::access::scope::{Scope, Scopes};
use crate::model::access::subscriber::Parent;
use crate::model::billing::owner::Traffic;
use crate::model::billing::plan::Plan;
use crate::model::common::ids::{AccountId, AppId, GrantId, KeyId, StreamId, UserId};
use crate::model::common::party::Party;
use crate::model::common::problem::Result;
use crate::model::common::time::Time;
use crate::runtime::rate::Allowance;
use crate::service::Hub;
use crate::service::billing::attribution::Attribution;
use crate::service::billing::counters::UsageCounter;

/// What a token keeps beyond what a key does: the ids of everything that can end it.
const TOKEN_BYTES: usize = 400;

named_enum!(CredentialKind {
    Secret = "secret",
    Publishable = "publishable",
    Restricted = "restricted",
    AccessToken = "access_token",
    SubscriberToken = "subscriber_token",
});

impl CredentialKind {
    /// Whether its scopes are open to anybody who can read the page that holds it.
    pub fn has_public_scopes(self) -> bool {
        match self {
            Self::Publishable => true,
            // A subscriber token holds no scope at all.
            Self::Secret | Self::Restricted | Self::AccessToken | Self::SubscriberToken => false,
        }
    }
}

/// The credential that a request came with.
pub type Principal = Arc<Credential>;

/// A key or a token, as the door caches it.
pub struct Credential {
    /// The key's id or the grant's. A subscriber token has its parent's.
    pub id: Arc<str>,
    pub kind: CredentialKind,
    pub account_id: AccountId,
    pub scopes: Scopes,
    /// The publishable key, or a token that it minted: strangers hold it.
    pub is_public: bool,
    /// The only streams that a subscriber token may follow.
    pub streams: Option<Box<[StreamId]>>,
    /// `None` for a key without restrictions, so that most cached keys keep one word for it.
    pub(super) origin: Option<Box<Origin>>,
    pub(super) holder: Holder,
}

/// Whom a credential's requests are counted for. A subscriber token has its parent's.
#[derive(Clone)]
pub(super) struct Holder {
    pub counter: Arc<UsageCounter>,
    pub terms: Arc<Terms>,
}

/// What most of an account's credentials have in common.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Terms {
    pub plan: Arc<Plan>,
    pub external_id: Option<String>,
    /// The credential's own requests a second.
    pub rate: i64,
}

impl Credential {
    pub(in crate::service) fn origin(&self) -> &Origin {
        self.origin.as_deref().unwrap_or(&PLAIN_KEY)
    }

    pub fn key_id(&self) -> Option<KeyId> {
        match self.origin().root() {
            Root::Key(_) => Some(self.id.clone().into()),
            Root::Grant(_) => None,
        }
    }

    pub fn grant_id(&self) -> Option<GrantId> {
        match self.origin().root() {
            Root::Key(_) => None,
            Root::Grant(_) => Some(self.id.clone().into()),
        }
    }

    /// The app that it was issued to, unless it comes from a key.
    pub fn app_id(&self) -> Option<&AppId> {
        match self.origin().root() {
            Root::Key(_) => None,
            Root::Grant(grant) => Some(&grant.app_id),
        }
    }

    /// Whose share of the hub its requests use.
    pub fn party(&self) -> Party {
        let account_id = self.account_id.clone();

        match self.kind {
            CredentialKind::Secret | CredentialKind::Restricted => Party::Keys(account_id),
            CredentialKind::AccessToken => Party::Apps(account_id),
            CredentialKind::Publishable | CredentialKind::SubscriberToken => {
                Party::Viewers(account_id)
            }
        }
    }

    pub fn attribution(&self) -> Attribution {
        Attribution {
            counter: self.holder.counter.clone(),
            by_stranger: self.traffic() != Traffic::Private,
        }
    }

    /// When it stops working by itself, if it ever does.
    pub fn expires_at(&self) -> Option<Time> {
        let key_ends_at = match self.origin().root() {
            Root::Key(key) => key.ends_at(),
            Root::Grant(_) => None,
        };

        [key_ends_at, self.origin().token_expires_at()]
            .into_iter()
            .flatten()
            .min()
    }

    pub fn has(&self, scope: Scope) -> bool {
        self.scopes.contains(scope.as_str())
    }

    /// Refuses unless it holds the scope, with advice that fits its kind.
    pub fn require(&self, scope: &str) -> Result<()> {
        if self.scopes.contains(scope) {
            return Ok(());
        }

        Err(match self.kind {
            CredentialKind::SubscriberToken => {
                problem!(InsufficientScope, "error-scope-subscriber", scope = scope)
            }
            CredentialKind::Publishable => {
                problem!(InsufficientScope, "error-scope-publishable", scope = scope)
            }
            CredentialKind::Secret | CredentialKind::Restricted | CredentialKind::AccessToken => {
                problem!(InsufficientScope, "error-scope-lacking", scope = scope)
            }
        })
    }

    /// A guarded service never takes what strangers hold, whatever its scopes.
    pub fn require_for_service(&self, scopes: &Scopes) -> Result<()> {
        if self.kind.has_public_scopes() {
            return Err(problem!(
                InsufficientScope,
                "error-gateway-publishable",
                scope = scopes.as_str()
            ));
        }

        scopes.iter().try_for_each(|scope| self.require(scope))
    }

    /// What the operator's own systems call its account.
    pub fn external_id(&self) -> Option<&str> {
        self.holder.terms.external_id.as_deref()
    }

    pub fn plan_name(&self) -> &str {
        &self.holder.terms.plan.name
    }

    /// The user who consented, unless it comes from a key or from an app's own grant.
    pub fn user_id(&self) -> Option<&UserId> {
        match self.origin().root() {
            Root::Key(_) => None,
            Root::Grant(grant) => grant.user_id.as_ref(),
        }
    }

    pub(super) fn traffic(&self) -> Traffic {
        match self.kind {
            CredentialKind::Secret | CredentialKind::Restricted | CredentialKind::AccessToken => {
                Traffic::Private
            }
            CredentialKind::Publishable => Traffic::Publishable,
            CredentialKind::SubscriberToken if self.is_public => Traffic::Publishable,
            CredentialKind::SubscriberToken => Traffic::Subscriber,
        }
    }

    /// Refuses unless it may follow live feeds. A subscriber token's own streams are checked later.
    pub fn require_feeds(&self) -> Result<()> {
        match self.kind {
            CredentialKind::SubscriberToken => Ok(()),
            CredentialKind::Secret
            | CredentialKind::Publishable
            | CredentialKind::Restricted
            | CredentialKind::AccessToken => self.require(Scope::ReportsRead.as_str()),
        }
    }

    /// Counts an accepted request towards the account's usage, whatever its plan allows.
    pub fn count_request(&self) {
        let counter = &self.holder.counter;

        counter.account.count(self.traffic());
        counter.count_request();
    }

    /// Counts a request unless the plan refuses it. `allowance` becomes the plan's if that is the tighter.
    pub fn count_within_plan(&self, hub: &Hub, allowance: &mut Option<Allowance>) -> Result<()> {
        let counter = &self.holder.counter;
        let plan = &self.holder.terms.plan;
        if !plan.limits_requests() {
            self.count_request();
            return Ok(());
        }

        counter
            .account
            .admit(hub, plan, self.traffic(), allowance)?;
        counter.count_request();
        Ok(())
    }

    pub fn count_refusal(&self) {
        self.holder.counter.count_refusal();
    }

    /// How a subscriber token that it mints will name it.
    pub(in crate::service) fn as_parent(&self) -> Parent {
        match self.origin().root() {
            Root::Key(_) => Parent::Key(self.id.clone().into()),
            Root::Grant(grant) => Parent::AccessToken {
                grant: self.id.clone().into(),
                jti: grant.jti.clone(),
                kid: grant.kid.clone(),
            },
        }
    }

    /// A grant needs no check here: a revoked one is evicted, and is then not found.
    pub(in crate::service) fn check_alive(&self, now: Time) -> Result<()> {
        match self.origin().root() {
            Root::Key(key) => {
                key.check_not_revoked(now)?;
                self.check_token_not_expired(now)?;
                key.check_not_expired(now)
            }
            Root::Grant(_) => self.check_token_not_expired(now),
        }
    }

    fn check_token_not_expired(&self, now: Time) -> Result<()> {
        match self.origin().token_expires_at() {
            Some(time) if time <= now => Err(problem!(TokenExpired, "error-token-expired")),
            _ => Ok(()),
        }
    }

    /// Applies a key's allow-lists.
    pub(super) fn check_caller(&self, caller: Caller) -> Result<()> {
        match self.origin().root() {
            Root::Key(key) => {
                key.check_address(caller)?;
                key.check_site(caller.origin)
            }
            Root::Grant(_) => Ok(()),
        }
    }
}

impl Dependent for Credential {
    /// Measured, with its usage counter.
    const BYTES: usize = 400;

    fn depends_on(&self, revoked: &Revoked) -> bool {
        let includes_any =
            |subjects: &[Subject]| subjects.iter().any(|subject| revoked.includes(*subject));

        match self.origin().root() {
            Root::Key(_) => includes_any(&[
                Subject::Key(&self.id.clone().into()),
                Subject::Account(&self.account_id),
            ]),
            Root::Grant(grant) => {
                grant
                    .app_owner_id
                    .as_ref()
                    .is_some_and(|id| revoked.includes(Subject::Account(id)))
                    || includes_any(&[
                        Subject::Grant(&self.id.clone().into()),
                        Subject::Account(&self.account_id),
                        Subject::App(&grant.app_id),
                        Subject::Connection {
                            account_id: &self.account_id,
                            app_id: &grant.app_id,
                        },
                        Subject::AccessToken(&grant.jti),
                        Subject::SigningKey(&grant.kid),
                    ])
            }
        }
    }

    /// What is shared counts in full, since this may be the last entry that keeps it.
    fn extra_bytes(&self) -> usize {
        let restrictions = match self.origin().root() {
            Root::Key(key) => key.bytes(),
            Root::Grant(_) => 0,
        };

        let token = match self.origin() {
            Origin::Key(_) => 0,
            Origin::AccessToken(token) => {
                TOKEN_BYTES + token.service_url.as_deref().map_or(0, str::len)
            }
            Origin::SubscriberToken(_) => TOKEN_BYTES,
        };

        restrictions
            + token
            + self.scopes.as_str().len()
            + self.external_id().map_or(0, str::len)
            + self.streams.as_deref().map_or(0, size_of_val)
    }
}

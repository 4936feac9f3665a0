//! Client authentication.

use std::net::IpAddr;
use std::sync::Arc;

use super::documents;
use crate::model::access::revocation::{Revoked, Subject};
use crate::model::common::ids::AppId;
use crate::model::common::network::visitor;
use crate::model::common::party::Party;
use crate::model::common::problem::{Problem, Result};
use crate::model::identity::account::Account;
use crate::model::oauth::app::{App, AppPolicy, AppRecord, OldSecret, SelfRegistration};
use crate::model::oauth::client_id::{app_id, is_document_url};
use crate::model::oauth::redirect;
use crate::runtime::rate::Limiter;
use crate::service::Hub;
use crate::service::access::{self, Dependent};

/// An app as the OAuth endpoints cache it.
pub struct Client {
    pub app: App,
    /// For an app that registered itself, a stand-in with no id or name.
    /// `None` if it registered itself.
    pub owner: Option<Account>,
    pub policy: AppPolicy,
    pub registration: SelfRegistration,
    old_secret: OldSecret,
    /// It outlives this entry, or changing the app would refill its allowance.
    limiter: Arc<Limiter>,
}

impl Client {
    /// What the app calls itself, and what its tokens say.
    pub fn client_id(&self) -> &str {
        self.registration.client_id(&self.app)
    }

    /// Whose share of the hub its requests use.
    pub fn share(&self, address: IpAddr) -> Party {
        match &self.owner {
            Some(owner) => Party::Clients(owner.id.clone()),
            None => Party::Visitor(visitor(address)),
        }
    }

    /// Who answers for what its request makes the hub keep. Anybody can claim to be a public app.
    pub fn party(&self, address: IpAddr) -> Party {
        if self.app.is_public() {
            Party::Visitor(visitor(address))
        } else {
            self.share(address)
        }
    }

    pub(super) fn label(&self) -> String {
        self.registration.label(&self.app)
    }

    pub(super) fn take_allowance(&self) -> Result<()> {
        self.limiter.take().check()
    }

    /// Whether `uri` is one of its redirect URIs, as far as those must match.
    pub(super) fn may_return_to(&self, uri: &str) -> bool {
        self.is_among(&self.app.redirect_uris, uri)
    }

    pub(super) fn may_return_after_logout_to(&self, uri: &str) -> bool {
        self.is_among(&self.policy.logout_uris, uri)
    }

    fn is_among(&self, registered: &[String], uri: &str) -> bool {
        let matches = if self.app.is_public() || self.app.is_self_registered() {
            redirect::matches_for_public_app
        } else {
            redirect::matches
        };

        registered.iter().any(|registered| matches(registered, uri))
    }
}

impl Dependent for Client {
    fn depends_on(&self, revoked: &Revoked) -> bool {
        revoked.includes(Subject::App(&self.app.id))
            || self
                .owner
                .as_ref()
                .is_some_and(|owner| revoked.includes(Subject::Account(&owner.id)))
    }

    /// Strangers make these, and they expire by themselves.
    fn may_be_kept(&self) -> bool {
        !self.app.is_self_registered()
    }

    fn extra_bytes(&self) -> usize {
        let uris = self
            .app
            .redirect_uris
            .iter()
            .chain(&self.policy.logout_uris);
        let keys = self
            .policy
            .keys
            .as_ref()
            .map_or(0, |keys| keys.to_text().len());

        let owner = self.owner.as_ref().map_or(0, |owner| owner.name.len());

        uris.map(String::len).sum::<usize>() + keys + self.app.name.len() + owner
    }
}

fn refused() -> Problem {
    problem!(InvalidClient, "error-client")
}

/// The app as anybody may name it, with no proof of being it.
pub async fn find(hub: &Hub, id: &str) -> Result<Arc<Client>> {
    let client = by_app_id(hub, &app_id(id)).await?;
    if client.client_id() != id {
        return Err(refused());
    }

    Ok(client)
}

/// Like [`find`], but a document is fetched if the stored copy is stale or missing.
pub(super) async fn find_fresh(hub: &Hub, client_id: &str, caller: IpAddr) -> Result<Arc<Client>> {
    if is_document_url(client_id) {
        Box::pin(documents::refresh(hub, client_id, caller)).await?;
    }

    find(hub, client_id).await
}

pub(super) async fn by_app_id(hub: &Hub, id: &AppId) -> Result<Arc<Client>> {
    // Boxed only when it runs, so that the warm path's future stays small.
    let load = async { Box::pin(load(hub, id)).await };
    hub.oauth.clients.get_or_load(id.to_owned(), load).await
}

async fn load(hub: &Hub, id: &AppId) -> Result<Client> {
    let record = hub.store.read().any_app(id).await?.ok_or_else(refused)?;
    if record.registration.has_expired_unused(hub.clock.now()) {
        return Err(refused());
    }

    let owner = match &record.app.account_id {
        Some(account_id) => {
            let owner = hub.store.read().account(account_id).await?;
            Some(owner.filter(|owner| !owner.disabled).ok_or_else(refused)?)
        }
        None => None,
    };

    let AppRecord {
        app,
        policy,
        old_secret,
        registration,
    } = record;
    Ok(Client {
        app,
        owner,
        policy,
        registration,
        old_secret,
        limiter: access::limiter_of(hub, &id.into(), None, hub.config.rate_limit),
    })
}

/// A confidential app must give its secret; a public one must give none.
pub async fn authenticate(
    hub: &Hub,
    id: &str,
    secret: Option<&str>,
    address: IpAddr,
) -> Result<Arc<Client>> {
    // Any stored copy of a document will do here, so that its host's outage stops no refresh.
    let client = match find(hub, id).await {
        Err(problem) if is_document_url(id) && !problem.is_outage() => {
            find_fresh(hub, id, address).await?
        }
        found => found?,
    };

    if client.policy.keys.is_some() {
        return Err(problem!(InvalidClient, "error-assertion-required"));
    }

    let allowance = match (client.app.secret_hash, secret) {
        (Some(hash), Some(secret)) if hash.matches(secret) => client.limiter.take(),
        (Some(_), Some(secret)) if client.old_secret.accepts(secret, hub.clock.now()) => {
            client.limiter.take()
        }
        // Anybody can claim to be a public app, so each visitor has an allowance of their own.
        (None, None) => access::throttle_visitor(
            hub,
            &(&client.app.id).into(),
            address,
            hub.config.rate_limit,
        ),
        _ => return Err(refused()),
    };
    allowance.check()?;

    Ok(client)
}

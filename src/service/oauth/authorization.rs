//! Judging an authorization request, and carrying the account's answer back to the app.

use std::sync::Arc;

use super::clients::{self, Client};
use super::{consents, scopes};
use crate::model::access::scope::Scopes;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::{AUTHORIZATION_CODE, Secret};
use crate::model::identity::actor::Actor;
use crate::model::oauth::authorization_request::{AuthorizationRequest, ReplyTo};
use crate::model::oauth::code::{AuthorizationCode, CODE_TTL, require_challenge_if_public};
use crate::model::oauth::grant::Consenter;
use crate::model::oauth::parameters::describe;
use crate::model::oauth::permission::Permission;
use crate::model::oauth::redirect;
use crate::service::Hub;

/// A known app and one of its own redirect URIs. Without one, an error may only be shown, never
/// redirected.
pub struct Destination {
    pub client: Arc<Client>,
    pub redirect_uri: String,
    redirect_uri_named: bool,
    state: Option<String>,
}

/// A request that an account which holds its scopes can consent to.
pub struct CheckedRequest {
    /// The same as the permission's.
    pub scopes: Scopes,
    pub(crate) permission: Permission,
    challenge: Option<String>,
    nonce: Option<String>,
}

impl Destination {
    pub(crate) async fn find(hub: &Hub, reply_to: ReplyTo) -> Result<Self> {
        let client = match clients::find(hub, &reply_to.client_id).await {
            Ok(client) => client,
            Err(problem) if problem.is_outage() => return Err(problem),
            Err(_) => return Err(invalid!("client_id", "error-authorize-client")),
        };

        let redirect_uri_named = reply_to.redirect_uri.is_some();
        let redirect_uri = match (reply_to.redirect_uri, &client.app.redirect_uris[..]) {
            (Some(named), _) if client.app.may_return_to(&named) => named,
            (Some(_), _) => return Err(invalid!("redirect_uri", "error-authorize-redirect")),
            (None, [only]) => only.clone(),
            (None, _) => return Err(invalid!("redirect_uri", "error-required")),
        };

        Ok(Self {
            client,
            redirect_uri,
            redirect_uri_named,
            state: reply_to.state,
        })
    }

    /// Its errors go to [`Destination::refuse`].
    pub(crate) fn check(&self, hub: &Hub, request: AuthorizationRequest) -> Result<CheckedRequest> {
        require_challenge_if_public(request.challenge.as_deref(), &self.client.app)?;

        let permission = scopes::for_consent(hub, &request.asked)?;

        Ok(CheckedRequest {
            scopes: permission.scopes.clone(),
            permission,
            challenge: request.challenge,
            nonce: request.nonce,
        })
    }

    /// Anybody can register an app, so only one that the operator or this account chose gets a
    /// browser unasked.
    pub async fn is_trusted_by(&self, hub: &Hub, account_id: &str) -> Result<bool> {
        let app = &self.client.app;
        if app.made_by_operator || app.account_id == account_id {
            return Ok(true);
        }

        Ok(hub
            .store
            .read()
            .is_connected(account_id, &app.id, hub.clock.now())
            .await?)
    }

    /// Where to send the browser, with the error.
    pub fn refuse(&self, hub: &Hub, problem: &Problem) -> String {
        let description = describe(problem);
        self.reply(
            hub,
            &[
                ("error", problem.code.as_str()),
                ("error_description", &description),
            ],
        )
    }

    /// Where to send the browser when the person said no.
    pub fn deny(&self, hub: &Hub) -> String {
        self.refuse(hub, &problem!(AccessDenied, "error-access-denied"))
    }

    /// Where to send the browser, with a new code.
    pub(crate) async fn approve(
        &self,
        hub: &Hub,
        actor: &Actor,
        Consenter {
            account_id,
            user_id,
            authentication,
        }: Consenter<'_>,
        request: CheckedRequest,
    ) -> Result<String> {
        let app = &self.client.app;
        let code = Secret::generate(AUTHORIZATION_CODE);

        let (mut tx, _) = hub.begin_as(actor, account_id).await?;
        consents::check_room(&mut tx, account_id).await?;

        let stored = AuthorizationCode {
            hash: code.hash(),
            app_id: app.id.clone(),
            account_id: account_id.to_owned(),
            user_id: Some(user_id.to_owned()),
            authentication,
            scopes: request.scopes,
            identity_scopes: request.permission.identity_scopes,
            audience: request.permission.audience,
            redirect_uri: self.redirect_uri.clone(),
            redirect_uri_named: self.redirect_uri_named,
            challenge: request.challenge,
            nonce: request.nonce,
            expires_at: hub.clock.now().plus(CODE_TTL),
            grant_id: None,
        };
        // A double click gets a second code, but is one consent.
        if !tx.has_code_like(&stored, hub.clock.now()).await? {
            consents::record_given(hub, &mut tx, actor, account_id, app, &stored.permission())
                .await?;
        }
        tx.add(&stored).await?;
        tx.commit().await?;

        Ok(self.reply(hub, &[("code", code.expose())]))
    }

    fn reply(&self, hub: &Hub, outcome: &[(&str, &str)]) -> String {
        let mut reply = outcome.to_vec();
        if let Some(state) = &self.state {
            reply.push(("state", state));
        }
        // RFC 9207: an app that uses several servers can tell whose answer this is.
        reply.push(("iss", &hub.config.auth_url));

        redirect::with_reply(&self.redirect_uri, &reply)
    }
}

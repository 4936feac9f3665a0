//! Judging an authorization request, and carrying the account's answer back to the app.

use std::net::IpAddr;
use std::sync::Arc;

use super::clients::{self, Client};
use super::{consents, pushed_requests, scopes};
use crate::model::access::scope::Scopes;
use crate::model::common::ids::{AccountId, UserId};
use crate::model::common::problem::{Code, Problem, Result};
use crate::model::common::secret::{AUTHORIZATION_CODE, Secret};
use crate::model::identity::actor::Actor;
use crate::model::oauth::authorization_request::{AuthorizationRequest, Channel, ReplyTo};
use crate::model::oauth::client_id::is_document_url;
use crate::model::oauth::code::{AuthorizationCode, CODE_TTL, check_challenge_given};
use crate::model::oauth::demands::Prompt;
use crate::model::oauth::grant::Consenter;
use crate::model::oauth::parameters::describe;
use crate::model::oauth::permission::Permission;
use crate::model::oauth::redirect;
use crate::service::Hub;
use crate::service::common::throttle::{self, Limit};
use crate::store::Transaction;

/// For one user in a throttle's window. Any site can make their browser ask, and each takes a row.
const UNASKED_CODES: i64 = 300;
/// Of one user to one app. Past it the person is asked, so that no app fills an account by itself.
const UNASKED_GRANTS: i64 = 1000;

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
    /// A copy of the permission's.
    pub scopes: Scopes,
    pub permission: Permission,
    challenge: Option<String>,
    nonce: Option<String>,
    dpop_key: Option<String>,
    prompt: Prompt,
    channel: Channel,
}

impl Destination {
    pub async fn find(hub: &Hub, reply_to: ReplyTo, caller: IpAddr) -> Result<Self> {
        let client = match clients::find_fresh(hub, &reply_to.client_id, caller).await {
            Ok(client) => client,
            Err(problem) if problem.code != Code::InvalidClient => return Err(problem),
            Err(problem) if is_document_url(&reply_to.client_id) => {
                return Err(problem.recoded(Code::InvalidRequest));
            }
            Err(_) => return Err(invalid!("client_id", "error-authorize-client")),
        };

        let redirect_uri_named = reply_to.redirect_uri.is_some();
        let redirect_uri = match (reply_to.redirect_uri, &client.app.redirect_uris[..]) {
            (Some(named), _) if client.may_return_to(&named) => named,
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
    pub fn check(
        &self,
        hub: &Hub,
        request: AuthorizationRequest,
        channel: Channel,
    ) -> Result<CheckedRequest> {
        if self.client.policy.require_par && matches!(channel, Channel::Browser) {
            return Err(invalid!("request_uri", "error-par-required"));
        }
        check_challenge_given(request.challenge.as_deref(), &self.client.app)?;

        let permission = scopes::for_consent(hub, &self.client.app, &request.asked)?;

        Ok(CheckedRequest {
            scopes: permission.scopes.clone(),
            permission,
            challenge: request.challenge,
            nonce: request.nonce,
            dpop_key: request.dpop_key,
            prompt: request.demands.prompt,
            channel,
        })
    }

    /// Anybody can register an app, so only one that the operator or this account chose gets a
    /// browser unasked.
    pub async fn is_trusted_by(&self, hub: &Hub, account_id: &AccountId) -> Result<bool> {
        let app = &self.client.app;
        if app.made_by_operator || app.account_id.as_ref() == Some(account_id) {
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

    /// Where to send the browser with a refusal. A pushed request cannot be tried again.
    pub async fn decline(
        &self,
        hub: &Hub,
        user_id: &UserId,
        request: &CheckedRequest,
    ) -> Result<String> {
        if matches!(request.channel, Channel::Pushed(_)) {
            let mut tx = hub.store.begin().await?;
            pushed_requests::spend(hub, &mut tx, request.channel, user_id).await?;
            tx.commit().await?;
        }

        Ok(self.deny(hub))
    }

    /// Where to send the browser, with a new code.
    pub async fn approve(
        &self,
        hub: &Hub,
        actor: &Actor,
        consenter: Consenter<'_>,
        request: &CheckedRequest,
    ) -> Result<String> {
        let account_id = consenter.account_id;
        let (code, stored) = self.new_code(hub, consenter, request);
        let (mut tx, _) = hub.begin_as(actor, account_id).await?;
        pushed_requests::spend(hub, &mut tx, request.channel, consenter.user_id).await?;

        // A double click gets a second code, but is one consent.
        if !tx.has_code_like(&stored, hub.clock.now()).await? {
            consents::record_given(
                hub,
                &mut tx,
                actor,
                account_id,
                &self.client,
                &request.permission,
            )
            .await?;
        }

        self.send_code(hub, tx, &code, &stored).await
    }

    /// Approves without asking, or gives `None` unless the person's earlier consent covers the request.
    pub async fn approve_unasked(
        &self,
        hub: &Hub,
        actor: &Actor,
        consenter: Consenter<'_>,
        request: &CheckedRequest,
    ) -> Result<Option<String>> {
        if !self.may_skip_consent(request) {
            return Ok(None);
        }

        // Under the account's lock, so that a disconnection either ends this code or prevents it.
        let (mut tx, _) = hub.begin_as(actor, consenter.account_id).await?;
        let earlier = tx
            .permissions_given(consenter, &self.client.app.id, hub.clock.now())
            .await?;
        if !earlier
            .iter()
            .any(|given| given.covers(&request.permission))
        {
            return Ok(None);
        }

        if tx
            .count_grants_given(consenter, &self.client.app.id)
            .await?
            >= UNASKED_GRANTS
        {
            return Ok(None);
        }

        let limit = Limit::new(
            hub,
            &format!("unasked {}", consenter.user_id),
            UNASKED_CODES,
        );
        match throttle::spend_in(hub, &mut tx, &[limit]).await {
            Ok(()) => {}
            Err(problem) if problem.is_outage() => return Err(problem),
            Err(_) => return Ok(None),
        }

        pushed_requests::spend(hub, &mut tx, request.channel, consenter.user_id).await?;

        let (code, stored) = self.new_code(hub, consenter, request);
        self.send_code(hub, tx, &code, &stored).await.map(Some)
    }

    /// Anybody can pass for a public app, or register one. And a plain OAuth app counts on the page
    /// being shown.
    fn may_skip_consent(&self, request: &CheckedRequest) -> bool {
        let expects_it = request.permission.signs_in() || request.prompt.none;
        let app = &self.client.app;

        expects_it && !request.prompt.consent && !app.is_public() && !app.is_self_registered()
    }

    fn new_code(
        &self,
        hub: &Hub,
        consenter: Consenter<'_>,
        request: &CheckedRequest,
    ) -> (Secret, AuthorizationCode) {
        let code = Secret::generate(AUTHORIZATION_CODE);
        let stored = AuthorizationCode {
            hash: code.hash(),
            app_id: self.client.app.id.clone(),
            account_id: consenter.account_id.to_owned(),
            user_id: Some(consenter.user_id.to_owned()),
            authentication: consenter.authentication,
            scopes: request.scopes.clone(),
            identity_scopes: request.permission.identity_scopes.clone(),
            audience: request.permission.audience.clone(),
            redirect_uri: self.redirect_uri.clone(),
            redirect_uri_named: self.redirect_uri_named,
            challenge: request.challenge.clone(),
            nonce: request.nonce.clone(),
            dpop_key: request.dpop_key.clone(),
            expires_at: hub.clock.now().plus(CODE_TTL),
            grant_id: None,
        };

        (code, stored)
    }

    async fn send_code(
        &self,
        hub: &Hub,
        mut tx: Transaction,
        code: &Secret,
        stored: &AuthorizationCode,
    ) -> Result<String> {
        consents::check_room(&mut tx, &stored.account_id).await?;
        tx.add(stored).await?;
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

//! The authorization request, and the account's answer to it.

use std::sync::Arc;

use super::clients::{self, Client};
use super::{asked_scopes, check_held};
use crate::model::access::scope::Scopes;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::{AUTHORIZATION_CODE, Secret};
use crate::model::common::security_event::{EventKind, Source};
use crate::model::identity::account::Account;
use crate::model::oauth::code::{AuthorizationCode, CODE_TTL, check_challenge};
use crate::model::oauth::parameters::{Parameters, describe};
use crate::model::oauth::redirect;
use crate::service::Hub;
use crate::service::common::security_log;

/// A known app and one of its own redirect URIs. Without one, an error may only be shown, never redirected.
pub struct Destination {
    pub client: Arc<Client>,
    pub redirect_uri: String,
    state: Option<String>,
}

pub struct Request {
    pub scopes: Scopes,
    challenge: Option<String>,
}

pub async fn destination(hub: &Hub, parameters: &Parameters) -> Result<Destination> {
    let unknown = |problem: Problem| {
        if problem.is_outage() {
            problem
        } else {
            invalid!("client_id", "error-authorize-client")
        }
    };
    let client = clients::find(hub, parameters.required("client_id")?)
        .await
        .map_err(unknown)?;
    let redirect_uri = parameters.required("redirect_uri")?;
    if !client
        .app
        .redirect_uris
        .iter()
        .any(|registered| redirect::matches(registered, redirect_uri))
    {
        return Err(invalid!("redirect_uri", "error-authorize-redirect"));
    }
    let state = parameters.get("state").ok().flatten().map(str::to_owned);
    Ok(Destination {
        redirect_uri: redirect_uri.to_owned(),
        client,
        state,
    })
}

impl Destination {
    /// The rest of the request. Its errors go to [`Destination::refuse`].
    pub fn request(
        &self,
        hub: &Hub,
        parameters: &Parameters,
        account: &Account,
    ) -> Result<Request> {
        parameters.check_none_repeated()?;
        if parameters.required("response_type")? != "code" {
            return Err(problem!(UnsupportedResponseType, "error-response-type"));
        }
        if parameters
            .get("response_mode")?
            .is_some_and(|mode| mode != "query")
        {
            return Err(invalid!("response_mode", "error-choice", choices = "query"));
        }
        let challenge = parameters.get("code_challenge")?;
        check_challenge(
            challenge,
            parameters.get("code_challenge_method")?,
            &self.client.app,
        )?;
        let scopes = asked_scopes(hub, parameters.get("scope")?)?;
        check_held(hub, account, &scopes)?;
        Ok(Request {
            scopes,
            challenge: challenge.map(str::to_owned),
        })
    }

    /// Anybody can register an app, so only one that the operator or this account chose gets a browser unasked.
    pub async fn is_trusted_by(&self, hub: &Hub, account_id: &str) -> Result<bool> {
        let app = &self.client.app;
        if app.made_by_operator || app.account_id == account_id {
            return Ok(true);
        }
        Ok(hub
            .store
            .read()
            .consents(account_id, hub.clock.now())
            .await?
            .iter()
            .any(|(grant, ..)| grant.app_id == app.id))
    }

    pub fn refuse(&self, hub: &Hub, problem: &Problem) -> String {
        self.reply(
            hub,
            &[
                ("error", problem.code.as_str()),
                ("error_description", &describe(problem)),
            ],
        )
    }

    pub fn deny(&self, hub: &Hub) -> String {
        self.refuse(hub, &problem!(AccessDenied, "error-access-denied"))
    }

    /// Where to send the browser, with a new code.
    pub async fn allow(
        &self,
        hub: &Hub,
        source: Source,
        account_id: &str,
        request: Request,
    ) -> Result<String> {
        let app = &self.client.app;
        let code = Secret::generate(AUTHORIZATION_CODE);
        let (mut tx, _) = hub.begin_for(account_id).await?;
        let detail = format!("{}: {}", app.name, request.scopes.as_str());
        security_log::record(
            hub,
            &mut tx,
            source,
            account_id,
            EventKind::ConsentGiven,
            &detail,
        )
        .await?;
        tx.add(&AuthorizationCode {
            hash: code.hash(),
            app_id: app.id.clone(),
            account_id: account_id.to_owned(),
            scopes: request.scopes,
            redirect_uri: self.redirect_uri.clone(),
            challenge: request.challenge,
            expires_at: hub.clock.now().plus(CODE_TTL),
            grant_id: None,
        })
        .await?;
        tx.commit().await?;
        Ok(self.reply(hub, &[("code", code.expose())]))
    }

    fn reply(&self, hub: &Hub, outcome: &[(&str, &str)]) -> String {
        let mut reply = outcome.to_vec();
        reply.extend(self.state.as_deref().map(|state| ("state", state)));
        reply.push(("iss", &hub.config.auth_url));
        redirect::with_reply(&self.redirect_uri, &reply)
    }
}

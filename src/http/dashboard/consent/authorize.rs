//! The authorization endpoint.

use askama::Template;
use axum::response::{IntoResponse, Redirect, Response};

use super::{Consent, ConsentForm, consenter};
use crate::http::pages::form::Form;
use crate::http::pages::page::Page;
use crate::http::pages::paths;
use crate::http::pages::visit::Visit;
use crate::model::common::ids::AccountId;
use crate::model::common::problem::{Code, Problem, Result};
use crate::model::identity::actor::Actor;
use crate::model::identity::session::{Login, SignedIn};
use crate::model::oauth::authorization_request::Decision;
use crate::model::oauth::demands::Demands;
use crate::model::oauth::redirect::with_reply;
use crate::service::oauth::authorization::{CheckedRequest, Destination};
use crate::service::oauth::reauthentication::{self, Step};
use crate::service::oauth::{consents, pushed_requests};

#[derive(Template)]
#[template(path = "faulty_request.html")]
struct FaultyRequest<'a> {
    page: &'a Page,
    destination: &'a Destination,
    location: String,
}

pub async fn ask(visit: Visit) -> Result<Response> {
    answer(&visit, None, None).await
}

/// The request is read from the address again, so nothing is stored before consent and any node can
/// take it.
pub async fn decide(visit: Visit, Form(form): Form<ConsentForm>) -> Result<Response> {
    answer(
        &visit,
        Some(form.decision()?),
        form.account(&visit).as_ref(),
    )
    .await
}

/// With no decision yet, asks for one.
async fn answer(
    visit: &Visit,
    decision: Option<Decision>,
    account_id: Option<&AccountId>,
) -> Result<Response> {
    let hub = &visit.hub;
    let parameters = visit.parameters();
    let answering = decision.and(visit.user_id());
    let received = pushed_requests::receive(hub, &parameters, answering).await?;
    let destination = Destination::find(hub, received.reply_to, visit.address).await?;
    let demands = received
        .request
        .as_ref()
        .map(|request| request.demands.clone())
        .unwrap_or_default();

    // The pages read the app's languages from their address, which a pushed request's lacks.
    if let (Some(tags), None) = (&demands.ui_locales, decision)
        && parameters.all("ui_locales").next().is_none()
    {
        return Ok(go_to(&with_reply(&visit.target, &[("ui_locales", tags)])));
    }

    let checked = received
        .request
        .and_then(|request| destination.check(hub, request, received.channel));
    let call = Call {
        visit,
        destination,
        demands,
    };

    // Even an error waits for sign-in: anybody may register an app, and this must not be their
    // redirector.
    let Some(login) = visit.signed_in() else {
        return Ok(call.answer_signed_out(checked.ok().as_ref()));
    };

    let request = match checked {
        Ok(request) => request,
        Err(problem) => return call.refuse(problem).await,
    };
    let accounts = match call.next_stage(login, &request, account_id).await {
        Ok(Stage::Consent(accounts)) => accounts,
        Ok(Stage::Detour(step)) => return Ok(call.detour(step)),
        Err(problem) if problem.is_outage() => return Err(problem),
        Err(problem) => return call.refuse(problem).await,
    };

    match decision {
        Some(Decision::Allow) => call.allow(&accounts[0], &request).await,
        Some(Decision::Deny) => {
            let location = call
                .destination
                .decline(hub, &login.user.id, &request)
                .await?;
            Ok(go_to(&location))
        }
        None => call.ask_unless_given(accounts, &request).await,
    }
}

fn go_to(location: &str) -> Response {
    Redirect::to(location).into_response()
}

/// A request of a known app, with a place to answer to.
struct Call<'a> {
    visit: &'a Visit,
    destination: Destination,
    demands: Demands,
}

enum Stage {
    Detour(Step),
    /// With the accounts that the person may answer for, the current one first.
    Consent(Vec<SignedIn>),
}

impl Call<'_> {
    /// Only the operator's own apps may learn unasked that nobody is signed in.
    fn answer_signed_out(&self, request: Option<&CheckedRequest>) -> Response {
        let is_silent_sign_in = self.demands.prompt.none
            && request.is_some_and(|request| request.permission.signs_in());

        if is_silent_sign_in && self.destination.client.app.made_by_operator {
            let problem = problem!(LoginRequired, "error-login-required");
            return go_to(&self.destination.refuse(&self.visit.hub, &problem));
        }

        self.detour(Step::SignIn)
    }

    async fn next_stage(
        &self,
        login: &Login,
        request: &CheckedRequest,
        account_id: Option<&AccountId>,
    ) -> Result<Stage> {
        let Visit { hub, target, .. } = self.visit;

        let client = &self.destination.client;
        if let Some(step) =
            reauthentication::needed(hub, client, &self.demands, login, target).await?
        {
            return Ok(Stage::Detour(step));
        }

        consents::eligible_accounts(hub, login, &request.scopes, account_id)
            .await
            .map(Stage::Consent)
    }

    /// To a page that then leads back to this request.
    fn detour(&self, step: Step) -> Response {
        let visit = self.visit;
        let back = if self.demands.concern_the_session() {
            reauthentication::stamped(&visit.hub, &visit.target)
        } else {
            visit.target.clone()
        };

        let mut query = vec![("next", back.as_str())];
        let page = match (step, visit.signed_in()) {
            (Step::Prove, _) => paths::PROOF,
            (Step::SignIn, Some(_)) => "/sign-in?done=sign-in-again",
            (Step::SignIn, None) => visit.sign_in_page(),
        };
        if let Some(hint) = &self.demands.login_hint {
            query.push(("login_hint", hint));
        }

        go_to(&with_reply(page, &query))
    }

    async fn allow(&self, who: &SignedIn, request: &CheckedRequest) -> Result<Response> {
        let actor = Actor::member(who, self.visit.address);
        let location = self
            .destination
            .approve(&self.visit.hub, &actor, consenter(who), request)
            .await?;

        Ok(go_to(&location))
    }

    async fn ask_unless_given(
        &self,
        accounts: Vec<SignedIn>,
        request: &CheckedRequest,
    ) -> Result<Response> {
        let Self {
            visit, destination, ..
        } = self;

        let who = &accounts[0];
        let actor = Actor::member(who, visit.address);
        if let Some(location) = destination
            .approve_unasked(&visit.hub, &actor, consenter(who), request)
            .await?
        {
            return Ok(go_to(&location));
        }
        if self.demands.prompt.none {
            return self
                .refuse(problem!(ConsentRequired, "error-consent-required"))
                .await;
        }

        let page = &visit.page();
        page.show(&Consent {
            page,
            client: &destination.client,
            permission: &request.permission,
            accounts,
            returns_to: &destination.redirect_uri,
            user_code: "",
        })
    }

    /// Sends the browser back to an app that the account trusts. For any other, and where the fault is
    /// not the app's, the person reads why and chooses whether to go.
    async fn refuse(&self, problem: Problem) -> Result<Response> {
        let Self {
            visit, destination, ..
        } = self;
        let hub = &visit.hub;

        let code = match problem.code {
            Code::Forbidden if self.demands.prompt.none => Code::InteractionRequired,
            Code::Forbidden => Code::AccessDenied,
            code => code,
        };
        let location = destination.refuse(hub, &problem.clone().recoded(code));

        let is_trusted = match &visit.member {
            Some(who) => destination.is_trusted_by(hub, &who.account.id).await?,
            None => destination.client.app.made_by_operator,
        };
        if is_trusted && code != Code::AccessDenied {
            return Ok(go_to(&location));
        }

        let page = &visit.page_with(problem)?;
        page.show(&FaultyRequest {
            page,
            destination,
            location,
        })
    }
}

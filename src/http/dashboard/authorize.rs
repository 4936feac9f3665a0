//! The authorization endpoint.

use askama::Template;
use axum::response::{IntoResponse, Redirect, Response};

use super::consent::{Consent, ConsentForm, consenter};
use super::form::Form;
use super::page::Page;
use super::visit::Visit;
use crate::model::common::problem::{Code, Problem, Result};
use crate::model::identity::actor::Actor;
use crate::model::oauth::authorization_request::{AuthorizationRequest, Decision, ReplyTo};
use crate::model::oauth::parameters::Parameters;
use crate::service::oauth::authorization::Destination;
use crate::service::oauth::consents;

pub const PATH: &str = "/oauth/authorize";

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
    answer(&visit, Some(form.decision()?), form.account(&visit)).await
}

/// With no decision yet, asks for one.
async fn answer(
    visit: &Visit,
    decision: Option<Decision>,
    account_id: Option<&str>,
) -> Result<Response> {
    let hub = &visit.hub;
    let query = visit.target.split_once('?').map_or("", |(_, query)| query);
    let parameters = Parameters::parse(query.as_bytes());
    let destination = Destination::find(hub, ReplyTo::parse(&parameters)?).await?;

    // Even an error waits for sign-in: anybody may register an app, and this must not be their
    // redirector.
    let Some(login) = visit.signed_in() else {
        return Ok(visit.sign_in_first());
    };

    let checked = AuthorizationRequest::parse(&parameters)
        .and_then(|request| destination.check(hub, request));
    let request = match checked {
        Ok(request) => request,
        Err(problem) => return refuse(visit, &destination, problem).await,
    };
    let accounts = match consents::eligible_accounts(hub, login, &request.scopes, account_id).await
    {
        Ok(accounts) => accounts,
        Err(problem) if problem.is_outage() => return Err(problem),
        Err(problem) => return refuse(visit, &destination, problem).await,
    };

    let location = match decision {
        Some(Decision::Allow) => {
            let who = &accounts[0];
            destination
                .approve(
                    hub,
                    &Actor::member(who, visit.address),
                    consenter(who),
                    request,
                )
                .await?
        }
        Some(Decision::Deny) => destination.deny(hub),
        None => {
            let page = &visit.page();
            return page.show(&Consent {
                page,
                client: &destination.client,
                permission: &request.permission,
                accounts,
                returns_to: &destination.redirect_uri,
                user_code: "",
            });
        }
    };
    Ok(Redirect::to(&location).into_response())
}

/// Sends the browser back to an app that the account trusts. For any other, and where the fault is
/// not the app's, the person reads why and chooses whether to go.
async fn refuse(visit: &Visit, destination: &Destination, problem: Problem) -> Result<Response> {
    let hub = &visit.hub;
    let is_about_the_person = problem.code == Code::Forbidden;
    let location = if is_about_the_person {
        destination.refuse(hub, &problem.clone().recoded(Code::AccessDenied))
    } else {
        destination.refuse(hub, &problem)
    };

    if !is_about_the_person
        && let Some(who) = &visit.member
        && destination.is_trusted_by(hub, &who.account.id).await?
    {
        return Ok(Redirect::to(&location).into_response());
    }

    let page = &visit.page_with(problem)?;
    page.show(&FaultyRequest {
        page,
        destination,
        location,
    })
}

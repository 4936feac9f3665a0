//! Asking an account whether an app may act for it: in the browser flow, and for a device.

use askama::Template;
use axum::response::{IntoResponse, Redirect, Response};
use serde::Deserialize;

use super::form::{Form, Query, Text};
use super::member::Person;
use super::page::{Message, Page, done};
use super::visit::Visit;
use crate::model::common::problem::{Code, Problem, Result};
use crate::model::identity::actor::Actor;
use crate::model::identity::session::SignedIn;
use crate::model::oauth::authorization_request::{AuthorizationRequest, Decision, ReplyTo};
use crate::model::oauth::grant::Consenter;
use crate::model::oauth::openid::Authentication;
use crate::model::oauth::parameters::Parameters;
use crate::model::oauth::permission::Permission;
use crate::model::oauth::redirect::with_reply;
use crate::service::oauth::authorization::Destination;
use crate::service::oauth::clients::Client;
use crate::service::oauth::consents;
use crate::service::oauth::device_authorization::{self, Pending};

pub const PATH: &str = "/oauth/authorize";

#[derive(Template)]
#[template(path = "consent.html")]
struct Consent<'a> {
    page: &'a Page,
    client: &'a Client,
    permission: &'a Permission,
    /// Those that the person may answer for, the current one first.
    accounts: Vec<SignedIn>,
    /// One of these two is empty.
    returns_to: &'a str,
    user_code: &'a str,
}

impl Consent<'_> {
    /// The link that signs in as somebody else and comes back.
    fn switch_account(&self) -> String {
        with_reply("/sign-in", &[("next", &self.page.action)])
    }
}

#[derive(Template)]
#[template(path = "faulty_request.html")]
struct FaultyRequest<'a> {
    page: &'a Page,
    destination: &'a Destination,
    location: String,
}

#[derive(Template)]
#[template(path = "device.html")]
struct EnterUserCode<'a> {
    page: &'a Page,
    typed: &'a str,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ConsentForm {
    decision: Text,
    account: Text,
}

impl ConsentForm {
    /// The one that was chosen, or else the one that the form was shown in.
    fn account<'a>(&'a self, visit: &'a Visit) -> Option<&'a str> {
        let current = visit.member.as_ref().map(|who| who.account.id.as_str());
        self.account
            .filled()
            .or(visit.shown_account.as_deref())
            .or(current)
    }

    fn decision(&self) -> Result<Decision> {
        match &*self.decision {
            "allow" => Ok(Decision::Allow),
            "deny" => Ok(Decision::Deny),
            _ => Err(invalid!(
                "decision",
                "error-choice",
                choices = "allow, deny"
            )),
        }
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct DeviceQuery {
    user_code: Text,
}

fn consenter(who: &SignedIn) -> Consenter<'_> {
    Consenter {
        account_id: &who.account.id,
        user_id: &who.user.id,
        authentication: Some(Authentication::of(&who.session)),
    }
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

/// A device's request, and the accounts that the person may answer it for.
async fn look_up(
    person: &Person,
    user_code: &str,
    only: Option<&str>,
) -> Result<(Pending, Vec<SignedIn>)> {
    let hub = &person.hub;
    let login = &person.login;

    let pending =
        device_authorization::look_up(hub, &login.user.id, person.address, user_code).await?;
    let accounts = consents::eligible_accounts(hub, login, &pending.code.scopes, only).await?;
    Ok((pending, accounts))
}

/// Asks for the code, then for consent, and then says how it ended.
pub async fn device_form(person: Person, Query(query): Query<DeviceQuery>) -> Result<Response> {
    let page = &person.page();

    if let Some(outcome @ ("device-allowed" | "device-denied")) = person.query.done.filled() {
        return page.show(&Message {
            page,
            title: page.named(outcome, "title"),
            text: page.named(outcome, "text"),
            request_id: "",
        });
    }

    let Some(typed) = query.user_code.filled() else {
        return page.show(&EnterUserCode { page, typed: "" });
    };

    match look_up(&person, typed, None).await {
        Ok((pending, accounts)) => page.show(&Consent {
            page,
            client: &pending.client,
            permission: &pending.code.permission(),
            accounts,
            returns_to: "",
            user_code: typed,
        }),
        Err(problem) => {
            let page = &person.page_with(problem)?;
            page.show(&EnterUserCode { page, typed })
        }
    }
}

pub async fn decide_device(
    person: Person,
    Query(query): Query<DeviceQuery>,
    Form(form): Form<ConsentForm>,
) -> Result<Response> {
    let decision = form.decision()?;

    let (pending, accounts) = look_up(&person, &query.user_code, form.account(&person)).await?;
    let who = &accounts[0];
    let actor = Actor::member(who, person.address);
    device_authorization::decide(&person.hub, &actor, consenter(who), pending, decision).await?;

    let outcome = match decision {
        Decision::Allow => "device-allowed",
        Decision::Deny => "device-denied",
    };
    Ok(done("/device", outcome))
}

//! Asking an account whether an app may act for it: in the browser flow, and for a device.

use askama::Template;
use axum::response::{IntoResponse, Redirect, Response};
use serde::Deserialize;

use super::form::{Form, Query, Text};
use super::member::{AtLeast, Viewer};
use super::page::{Message, Page, done};
use super::visit::Visit;
use crate::model::access::scope::Scopes;
use crate::model::common::problem::{Problem, Result};
use crate::model::identity::session::SignedIn;
use crate::model::oauth::authorization_request::{AuthorizationRequest, Decision, ReplyTo};
use crate::model::oauth::grant::Consenter;
use crate::model::oauth::parameters::Parameters;
use crate::model::oauth::redirect::with_reply;
use crate::service::oauth::authorization::Destination;
use crate::service::oauth::clients::Client;
use crate::service::oauth::device_authorization;

pub const PATH: &str = "/oauth/authorize";

#[derive(Template)]
#[template(path = "consent.html")]
struct Consent<'a> {
    page: &'a Page,
    client: &'a Client,
    scopes: &'a Scopes,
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
}

impl ConsentForm {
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
    }
}

pub async fn ask(visit: Visit) -> Result<Response> {
    answer(&visit, None).await
}

/// The request is read from the address again, so nothing is stored before consent and any node can
/// take it.
pub async fn decide(visit: Visit, Form(form): Form<ConsentForm>) -> Result<Response> {
    answer(&visit, Some(form.decision()?)).await
}

/// With no decision yet, asks for one.
async fn answer(visit: &Visit, decision: Option<Decision>) -> Result<Response> {
    let hub = &visit.hub;
    let query = visit.target.split_once('?').map_or("", |(_, query)| query);
    let parameters = Parameters::parse(query.as_bytes());
    let destination = Destination::find(hub, ReplyTo::parse(&parameters)?).await?;

    // Even an error waits for sign-in: anybody may register an app, and this must not be their
    // redirector.
    let Some(who) = visit.signed_in() else {
        return Ok(visit.sign_in_first());
    };

    let checked = AuthorizationRequest::parse(&parameters)
        .and_then(|request| destination.check(hub, request, &who.account));
    let request = match checked {
        Ok(request) => request,
        Err(problem) => return refuse(visit, &destination, &who.account.id, problem).await,
    };

    let location = match decision {
        Some(Decision::Allow) => {
            destination
                .approve(hub, &visit.actor(), consenter(who), request)
                .await?
        }
        Some(Decision::Deny) => destination.deny(hub),
        None => {
            let page = &visit.page();
            return page.show(&Consent {
                page,
                client: &destination.client,
                scopes: &request.scopes,
                returns_to: &destination.redirect_uri,
                user_code: "",
            });
        }
    };
    Ok(Redirect::to(&location).into_response())
}

/// Sends the browser back to an app that the account trusts. For any other, the person chooses
/// whether to go.
async fn refuse(
    visit: &Visit,
    destination: &Destination,
    account_id: &str,
    problem: Problem,
) -> Result<Response> {
    let location = destination.refuse(&visit.hub, &problem);
    if destination.is_trusted_by(&visit.hub, account_id).await? {
        return Ok(Redirect::to(&location).into_response());
    }

    let page = &visit.page_with(problem)?;
    page.show(&FaultyRequest {
        page,
        destination,
        location,
    })
}

/// Asks for the code, then for consent, and then says how it ended.
pub async fn device_form(
    member: AtLeast<Viewer>,
    Query(query): Query<DeviceQuery>,
) -> Result<Response> {
    let page = &member.page();

    if let Some(outcome @ ("device-allowed" | "device-denied")) = member.query.done.filled() {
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

    let account = &member.who.account;
    match device_authorization::look_up(&member.hub, account, member.address, typed).await {
        Ok(pending) => page.show(&Consent {
            page,
            client: &pending.client,
            scopes: &pending.code.scopes,
            returns_to: "",
            user_code: typed,
        }),
        Err(problem) => {
            let page = &member.page_with(problem)?;
            page.show(&EnterUserCode { page, typed })
        }
    }
}

pub async fn decide_device(
    member: AtLeast<Viewer>,
    Query(query): Query<DeviceQuery>,
    Form(form): Form<ConsentForm>,
) -> Result<Response> {
    let hub = &member.hub;
    let who = &member.who;
    let decision = form.decision()?;

    let pending =
        device_authorization::look_up(hub, &who.account, member.address, &query.user_code).await?;
    device_authorization::decide(hub, &member.actor(), consenter(who), pending, decision).await?;

    let outcome = match decision {
        Decision::Allow => "device-allowed",
        Decision::Deny => "device-denied",
    };
    Ok(done("/device", outcome))
}

//! Asking an account whether an app may act for it: in the browser flow, and for a device.

use askama::Template;
use axum::response::{IntoResponse, Redirect, Response};

use super::page::{Message, Page, done};
use super::visit::{Member, Visit};
use crate::model::access::scope::Scopes;
use crate::model::common::problem::Result;
use crate::model::oauth::parameters::Parameters;
use crate::model::oauth::redirect::with_reply;
use crate::service::oauth::clients::Client;
use crate::service::oauth::{authorization, device_authorization};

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
    fn switch_account(&self) -> String {
        with_reply("/sign-in", &[("next", &self.page.action)])
    }
}

#[derive(Template)]
#[template(path = "faulty_request.html")]
struct FaultyRequest<'a> {
    page: &'a Page,
    destination: &'a authorization::Destination,
    location: String,
}

#[derive(Template)]
#[template(path = "device.html")]
struct EnterUserCode<'a> {
    page: &'a Page,
    typed: &'a str,
}

fn is_allowed(visit: &Visit) -> Result<bool> {
    match visit.form.text("decision") {
        "allow" => Ok(true),
        "deny" => Ok(false),
        _ => Err(invalid!(
            "decision",
            "error-choice",
            choices = "allow, deny"
        )),
    }
}

pub async fn ask(visit: Visit) -> Result<Response> {
    answer(&visit, None).await
}

/// The request is read from the address again, so nothing is stored before consent and any node can take it.
pub async fn decide(visit: Visit) -> Result<Response> {
    answer(&visit, Some(is_allowed(&visit)?)).await
}

async fn answer(visit: &Visit, allowed: Option<bool>) -> Result<Response> {
    let hub = &visit.hub;
    let parameters = Parameters::parse(
        visit
            .target
            .split_once('?')
            .map_or("", |(_, query)| query)
            .as_bytes(),
    );
    let destination = authorization::destination(hub, &parameters).await?;
    // Even an error waits for sign-in: anybody may register an app, and this must not be their redirector.
    let Some(who) = visit.signed_in() else {
        return Ok(visit.sign_in_first());
    };
    let location = match (destination.request(hub, &parameters, &who.account), allowed) {
        (Err(problem), _) if destination.is_trusted_by(hub, &who.account.id).await? => {
            destination.refuse(hub, &problem)
        }
        (Err(problem), _) => {
            let (location, page) = (
                destination.refuse(hub, &problem),
                &visit.page_with(problem)?,
            );
            return page.show(&FaultyRequest {
                page,
                destination: &destination,
                location,
            });
        }
        (Ok(_), Some(false)) => destination.deny(hub),
        (Ok(request), Some(true)) => {
            destination
                .allow(hub, visit.source(), &who.account.id, request)
                .await?
        }
        (Ok(request), None) => {
            let (page, client) = (&visit.page(), &*destination.client);
            return page.show(&Consent {
                page,
                client,
                scopes: &request.scopes,
                returns_to: &destination.redirect_uri,
                user_code: "",
            });
        }
    };
    Ok(Redirect::to(&location).into_response())
}

pub async fn device_form(member: Member) -> Result<Response> {
    let page = &member.page();
    if let Some(outcome @ ("device-allowed" | "device-denied")) = member.query.optional("done") {
        return page.show(&Message {
            page,
            title: page.named(outcome, "title"),
            text: page.named(outcome, "text"),
            request_id: "",
        });
    }
    let Some(typed) = member.query.optional("user_code") else {
        return page.show(&EnterUserCode { page, typed: "" });
    };
    match device_authorization::look_up(&member.hub, &member.who.account, member.address, typed)
        .await
    {
        Ok((code, client)) => page.show(&Consent {
            page,
            client: &client,
            scopes: &code.scopes,
            returns_to: "",
            user_code: typed,
        }),
        Err(problem) => {
            let page = &member.page_with(problem)?;
            page.show(&EnterUserCode { page, typed })
        }
    }
}

pub async fn decide_device(member: Member) -> Result<Response> {
    let allow = is_allowed(&member)?;
    device_authorization::decide(
        &member.hub,
        &member.who.account,
        member.address,
        member.query.text("user_code"),
        allow,
    )
    .await?;
    Ok(done(
        "/device",
        if allow {
            "device-allowed"
        } else {
            "device-denied"
        },
    ))
}

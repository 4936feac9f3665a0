//! Single sign-on: the way to a provider and back, and a person's linked providers.

use askama::Template;
use axum::extract::Path;
use axum::http::HeaderMap;
use axum::response::{IntoResponse, Redirect, Response};
use serde::Deserialize;

use crate::http::dashboard::sign_in;
use crate::http::pages::cookies::Name;
use crate::http::pages::form::{Form, Query, Text};
use crate::http::pages::member::{Fresh, Person};
use crate::http::pages::page::{Confirm, Page, done};
use crate::http::pages::paths;
use crate::http::pages::visit::Visit;
use crate::model::common::problem::Result;
use crate::model::identity::actor::Actor;
use crate::service::identity::sso::sign_in::{self as sso_sign_in, Entered, Outcome};
use crate::service::identity::sso::{self, Arrival, Callback, Departure, Purpose, links};

#[derive(Template)]
#[template(path = "address_taken.html")]
struct AddressTaken<'a> {
    page: &'a Page,
    provider: &'a str,
    email: String,
    claim: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct CallbackQuery {
    state: Text,
    code: Text,
    iss: Text,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ProviderForm {
    /// Its name in the settings.
    pub provider: Text,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ClaimForm {
    ticket: Text,
}

pub fn leave(visit: &Visit, departure: &Departure) -> Response {
    let mut response = Redirect::to(&departure.url).into_response();
    Name::SingleSignOn.set(&visit.hub.config, &mut response, &departure.ticket);
    response
}

pub async fn start(visit: Visit, Path(name): Path<String>) -> Result<Response> {
    let departure =
        sso::depart_to_sign_in(&visit.hub, &name, &visit.browser_id, visit.next()).await?;
    Ok(leave(&visit, &departure))
}

pub async fn callback(
    visit: Visit,
    Path(name): Path<String>,
    Query(query): Query<CallbackQuery>,
    headers: HeaderMap,
) -> Result<Response> {
    let hub = &visit.hub;
    let ticket = Name::SingleSignOn
        .read(&hub.config, &headers)
        .unwrap_or_default();
    let callback = Callback {
        state: &query.state,
        code: query.code.filled(),
        issuer: query.iss.filled(),
    };
    let arrival = sso::arrive(hub, &name, &visit.browser(), &ticket, callback).await?;

    let mut response = if arrival.purpose == Purpose::SignIn {
        finish_sign_in(&visit.clone().anonymous(), arrival).await?
    } else {
        finish_in_session(&visit, &arrival).await?
    };
    Name::SingleSignOn.set(&hub.config, &mut response, "");
    Ok(response)
}

async fn finish_sign_in(visit: &Visit, arrival: Arrival<'_>) -> Result<Response> {
    let provider = &arrival.provider.name;

    match sso_sign_in::finish(&visit.hub, arrival, &visit.browser()).await? {
        Outcome::Entered(entered) => enter(visit, entered).await,
        Outcome::AddressTaken { email, claim } => {
            let mut page = visit.page_with(problem!(Conflict, "error-sso-address-taken"))?;
            // This address has been spent.
            page.here = paths::SIGN_IN.into();
            page.show(&AddressTaken {
                page: &page,
                provider,
                email,
                claim,
            })
        }
    }
}

async fn finish_in_session(visit: &Visit, arrival: &Arrival<'_>) -> Result<Response> {
    let Some(login) = visit.signed_in() else {
        return Err(problem!(InvalidRequest, "error-ticket"));
    };
    links::finish(
        &visit.hub,
        &Actor::person(&login.user, visit.address),
        login,
        arrival,
    )
    .await?;

    Ok(match arrival.purpose {
        Purpose::Link(_) => done(paths::ACCOUNT, "linked"),
        Purpose::Prove(_) | Purpose::SignIn => Redirect::to(&arrival.next).into_response(),
    })
}

async fn enter(
    visit: &Visit,
    Entered {
        opened,
        secret_key,
        next,
    }: Entered,
) -> Result<Response> {
    sign_in::enter_with_key(visit, opened, secret_key.as_ref(), &next).await
}

pub async fn claim_address(visit: Visit, Form(form): Form<ClaimForm>) -> Result<Response> {
    let entered = sso_sign_in::claim_address(&visit.hub, &form.ticket, &visit.browser()).await?;
    enter(&visit, entered).await
}

pub async fn link(person: Fresh<Person>, Form(form): Form<ProviderForm>) -> Result<Response> {
    let departure = sso::depart_to_link(
        &person.hub,
        &form.provider,
        &person.browser_id,
        &person.login,
    )
    .await?;
    Ok(leave(&person, &departure))
}

pub async fn unlink_form(person: Fresh<Person>, Path(id): Path<String>) -> Result<Response> {
    let linked = links::list(&person.hub, &person.login.user.id).await?;
    let Some(link) = linked.iter().find(|link| link.id == id) else {
        return Err(problem!(NotFound, "error-no-provider"));
    };

    let page = &person.page();
    page.show(&Confirm::new(
        page,
        "unlink",
        &page.provider_label(&link.issuer),
        paths::ACCOUNT,
    ))
}

pub async fn unlink(person: Fresh<Person>, Path(id): Path<String>) -> Result<Response> {
    links::remove(&person.hub, &person.actor(), &person.login, &id).await?;
    Ok(done(paths::ACCOUNT, "saved"))
}

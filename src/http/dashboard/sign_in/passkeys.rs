//! A person's passkeys, and the challenges that pages' scripts fetch.

use askama::Template;
use axum::extract::Path;
use axum::response::Response;
use serde::Deserialize;

use super::recovery::Link;
use crate::http::edge::json::json_response;
use crate::http::pages::form::{Form, Query, Text};
use crate::http::pages::member::{Fresh, Person};
use crate::http::pages::page::{Confirm, Page, done};
use crate::http::pages::paths;
use crate::http::pages::visit::Visit;
use crate::model::common::problem::Result;
use crate::model::identity::passkey;
use crate::model::identity::session::browser_name;
use crate::service::identity::passkeys;
use crate::service::identity::webauthn::{self, Answer};

#[derive(Template)]
#[template(path = "passkey.html")]
struct PasskeyPage<'a> {
    page: &'a Page,
    is_new: bool,
    name: &'a str,
}

/// The fields that `passkey.js` fills in, and a passkey's name.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct PasskeyForm {
    ticket: Text,
    credential: Text,
    name: Text,
}

impl PasskeyForm {
    /// `None` if the form that was sent is not a passkey's.
    pub fn answer<'a>(&'a self, visit: &'a Visit) -> Option<Answer<'a>> {
        Some(Answer {
            browser_id: &visit.browser_id,
            ticket: &self.ticket,
            credential: self.credential.filled()?,
        })
    }
}

/// What a new passkey is called until its owner says otherwise.
pub fn default_name(visit: &Visit) -> String {
    match browser_name(&visit.user_agent) {
        name if name.is_empty() => visit.language.message("method-passkey"),
        name => name,
    }
}

pub async fn challenge_to_use(visit: Visit) -> Result<Response> {
    Ok(json_response(&webauthn::begin_authentication(
        &visit.hub,
        &visit.browser_id,
    )?))
}

pub async fn challenge_to_add(person: Fresh<Person>) -> Result<Response> {
    Ok(json_response(
        &passkeys::begin_adding(&person.hub, &person.login, &person.browser_id).await?,
    ))
}

pub async fn challenge_to_join(visit: Visit, Query(link): Query<Link>) -> Result<Response> {
    Ok(json_response(
        &passkeys::begin_joining(&visit.hub, &link.token, &visit.browser_id).await?,
    ))
}

pub async fn new_form(person: Fresh<Person>) -> Result<Response> {
    passkey::host_of(&person.hub.config.auth_url)?;

    let page = &person.page();
    page.show(&PasskeyPage {
        page,
        is_new: true,
        name: &default_name(&person),
    })
}

pub async fn add(person: Fresh<Person>, Form(form): Form<PasskeyForm>) -> Result<Response> {
    let outcome = match form.answer(&person) {
        Some(answer) => {
            passkeys::add(
                &person.hub,
                &person.actor(),
                &person.login,
                &form.name,
                answer,
            )
            .await
        }
        None => Err(problem!(InvalidRequest, "error-passkey-refused")),
    };

    match outcome {
        Ok(()) => Ok(done(paths::ACCOUNT, "passkey-added")),
        Err(problem) => {
            let page = &person.page_with(problem)?;
            page.show(&PasskeyPage {
                page,
                is_new: true,
                name: &form.name,
            })
        }
    }
}

pub async fn rename_form(person: Person, Path(id): Path<String>) -> Result<Response> {
    let passkey = passkeys::get(&person.hub, &person.login.user.id, &id).await?;

    let page = &person.page();
    page.show(&PasskeyPage {
        page,
        is_new: false,
        name: &passkey.name,
    })
}

pub async fn rename(
    person: Person,
    Path(id): Path<String>,
    Form(form): Form<PasskeyForm>,
) -> Result<Response> {
    match passkeys::rename(&person.hub, &person.login, &id, &form.name).await {
        Ok(()) => Ok(done(paths::ACCOUNT, "saved")),
        Err(problem) => {
            let page = &person.page_with(problem)?;
            page.show(&PasskeyPage {
                page,
                is_new: false,
                name: &form.name,
            })
        }
    }
}

pub async fn remove_form(person: Fresh<Person>, Path(id): Path<String>) -> Result<Response> {
    let passkey = passkeys::get(&person.hub, &person.login.user.id, &id).await?;

    let page = &person.page();
    page.show(&Confirm::new(
        page,
        "remove-passkey",
        &passkey.name,
        paths::ACCOUNT,
    ))
}

pub async fn remove(person: Fresh<Person>, Path(id): Path<String>) -> Result<Response> {
    passkeys::remove(&person.hub, &person.actor(), &person.login, &id).await?;
    Ok(done(paths::ACCOUNT, "deleted"))
}

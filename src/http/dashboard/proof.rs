//! Asking a signed-in person to show again who they are.

use askama::Template;
use axum::response::{IntoResponse, Redirect, Response};
use serde::Deserialize;

use super::form::{Form, Password, Text};
use super::member::Person;
use super::page::Page;
use crate::model::common::problem::Result;
use crate::model::oauth::redirect::with_reply;
use crate::service::identity::proofs;

pub const PAGE: &str = "/dashboard/confirm-identity";

#[derive(Template)]
#[template(path = "proof.html")]
struct ProofPage<'a> {
    page: &'a Page,
    has_password: bool,
    has_code: bool,
}

/// The fields with which a form asks for proof itself.
#[derive(Default)]
pub struct Asks {
    pub password: bool,
    pub code: bool,
    /// Where the person can use another method instead. Empty if they have none.
    pub other_ways: String,
}

impl Asks {
    /// None at all for someone who has just given proof. `back` is the form's page.
    pub fn of(person: &Person, back: &str) -> Self {
        let login = &person.login;
        if login.session.waives_password(person.hub.clock.now()) {
            return Self::default();
        }

        Self {
            password: true,
            code: login.user.has_second_factor(),
            other_ways: with_reply(PAGE, &[("next", back)]),
        }
    }

    /// Whether the person must give proof first, since they have no password to type.
    pub fn is_beyond(&self, person: &Person) -> bool {
        self.password && !has_password(person)
    }
}

fn has_password(person: &Person) -> bool {
    person.login.user.password_hash.is_some()
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ProofForm {
    pub current_password: Password,
    pub code: Text,
}

pub fn show(person: &Person, page: &Page) -> Result<Response> {
    page.show(&ProofPage {
        page,
        has_password: has_password(person),
        has_code: person.login.user.has_second_factor(),
    })
}

pub async fn form(person: Person) -> Result<Response> {
    show(&person, &person.page())
}

pub async fn submit(person: Person, Form(form): Form<ProofForm>) -> Result<Response> {
    let password = &form.current_password.0;

    match proofs::with_password(
        &person.hub,
        &person.actor(),
        &person.login,
        password,
        &form.code,
    )
    .await
    {
        Ok(()) => Ok(Redirect::to(person.next()).into_response()),
        Err(problem) => show(&person, &person.page_with(problem)?),
    }
}

//! Asking a signed-in person to show again who they are.

use askama::Template;
use axum::response::{IntoResponse, Redirect, Response};
use serde::Deserialize;

use super::form::{Form, Password, Text};
use super::member::Person;
use super::page::Page;
use super::passkeys::PasskeyForm;
use super::sso::{ProviderForm, leave};
use crate::model::common::problem::Result;
use crate::model::oauth::redirect::with_reply;
use crate::service::identity::ways_in::WaysIn;
use crate::service::identity::{passkeys, proofs, sso};

pub const PAGE: &str = "/dashboard/confirm-identity";

#[derive(Template)]
#[template(path = "proof.html")]
struct ProofPage<'a> {
    page: &'a Page,
    ways: WaysIn,
    has_code: bool,
}

/// The fields with which a form asks for proof itself.
#[derive(Default)]
pub struct Asks {
    pub password: bool,
    pub code: bool,
    /// Where the person can use another method instead. Empty if they have none.
    pub other_ways: String,
    /// They cannot use a password, and so must go there first.
    pub needs_other_way: bool,
}

impl Asks {
    /// None at all for someone who has just given proof. `back` is the form's page.
    pub async fn of(person: &Person, back: &str) -> Result<Self> {
        let login = &person.login;
        let ways = WaysIn::of(&person.hub, login).await?;
        if login.session.waives_password(person.hub.clock.now()) && !ways.passkey_only {
            return Ok(Self::default());
        }

        Ok(Self {
            password: true,
            code: login.user.has_second_factor(),
            other_ways: if ways.has_others() {
                with_reply(PAGE, &[("next", back)])
            } else {
                String::new()
            },
            needs_other_way: !ways.password || ways.passkey_only,
        })
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ProofForm {
    pub current_password: Password,
    pub code: Text,
}

async fn show(person: &Person, page: &Page) -> Result<Response> {
    page.show(&ProofPage {
        page,
        ways: WaysIn::of(&person.hub, &person.login).await?,
        has_code: person.login.user.has_second_factor(),
    })
}

pub async fn form(person: Person) -> Result<Response> {
    show(&person, &person.page()).await
}

pub async fn submit(
    person: Person,
    Form(form): Form<ProofForm>,
    Form(passkey): Form<PasskeyForm>,
    Form(chosen): Form<ProviderForm>,
) -> Result<Response> {
    let hub = &person.hub;
    let login = &person.login;

    if let Some(name) = chosen.provider.filled() {
        return match sso::depart_to_prove(
            hub,
            name,
            &person.browser(),
            login,
            &form.code,
            person.next(),
        )
        .await
        {
            Ok(departure) => Ok(leave(&person, &departure)),
            Err(problem) => show(&person, &person.page_with(problem)?).await,
        };
    }

    let outcome = match passkey.answer(&person) {
        Some(answer) => passkeys::prove(hub, login, answer).await,
        None => {
            proofs::with_password(
                hub,
                &person.actor(),
                login,
                &form.current_password.0,
                &form.code,
            )
            .await
        }
    };

    match outcome {
        Ok(()) => Ok(Redirect::to(person.next()).into_response()),
        Err(problem) => show(&person, &person.page_with(problem)?).await,
    }
}

//! Asking a signed-in person to show again who they are.

use askama::Template;
use axum::response::{IntoResponse, Redirect, Response};

use super::passkeys::PasskeyForm;
use super::sso::{ProviderForm, leave};
use crate::http::pages::form::Form;
use crate::http::pages::member::Person;
use crate::http::pages::page::Page;
use crate::http::pages::proof_fields::ProofForm;
use crate::model::common::problem::Result;
use crate::service::identity::ways_in::WaysIn;
use crate::service::identity::{passkeys, proofs, sso};

#[derive(Template)]
#[template(path = "proof.html")]
struct ProofPage<'a> {
    page: &'a Page,
    ways: WaysIn,
    has_code: bool,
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

//! Turning TOTP on and off, and replacing its recovery codes.

use askama::Template;
use axum::response::{IntoResponse, Redirect, Response};
use qrcode::QrCode;
use qrcode::render::svg;
use serde::Deserialize;

use super::{RECOVERY_SLOT, ask_to_confirm};
use crate::http::pages::form::{Form, Password, Text};
use crate::http::pages::member::{Fresh, Person};
use crate::http::pages::page::{Confirm, Page, done};
use crate::http::pages::paths;
use crate::http::pages::proof_fields::{Asks, ProofForm};
use crate::model::common::problem::{Problem, Result};
use crate::service::identity::two_factor::{self, Enrolment};

#[derive(Template)]
#[template(path = "two_factor.html")]
struct TwoFactor<'a> {
    page: &'a Page,
    asks: Asks,
    enrolment: Enrolment,
    /// Our own SVG, of squares only.
    qr_code: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct EnrolmentForm {
    /// The sealed secret that the QR code showed.
    offer: Text,
    code: Text,
    current_password: Password,
}

async fn show_two_factor(
    person: &Person,
    page: &Page,
    earlier_offer: Option<&str>,
) -> Result<Response> {
    if person.login.user.has_second_factor() {
        return Ok(Redirect::to(paths::ACCOUNT).into_response());
    }

    let asks = Asks::of(person, &person.target).await?;
    if asks.needs_other_way {
        return Ok(person.detour(paths::PROOF));
    }

    let enrolment = two_factor::offer(&person.hub, &person.login, earlier_offer);
    let qr_code = draw_qr_code(&enrolment.uri)?;
    page.show(&TwoFactor {
        page,
        asks,
        enrolment,
        qr_code,
    })
}

/// An SVG element, without the XML declaration that a file would have.
fn draw_qr_code(text: &str) -> Result<String> {
    let code = QrCode::new(text).map_err(Problem::internal)?;
    let file = code.render::<svg::Color>().min_dimensions(200, 200).build();

    let start = file.find("<svg").unwrap_or(0);
    Ok(file[start..].to_owned())
}

pub async fn two_factor_form(person: Person) -> Result<Response> {
    show_two_factor(&person, &person.page(), None).await
}

pub async fn enable_two_factor(
    person: Person,
    Form(form): Form<EnrolmentForm>,
) -> Result<Response> {
    let hub = &person.hub;
    let actor = person.actor();
    let password = &form.current_password.0;

    match two_factor::enable(
        hub,
        &actor,
        &person.login,
        password,
        &form.offer,
        &form.code,
    )
    .await
    {
        Ok(recovery_codes) => {
            person
                .slot(RECOVERY_SLOT)
                .keep(hub, &recovery_codes)
                .await?;
            Ok(done(paths::ACCOUNT, "saved"))
        }
        Err(problem) => {
            show_two_factor(&person, &person.page_with(problem)?, form.offer.filled()).await
        }
    }
}

pub async fn two_factor_off_form(person: Person) -> Result<Response> {
    ask_to_confirm(
        &person,
        &person.page(),
        "two-factor-off",
        &person.login.user.email,
    )
    .await
}

pub async fn disable_two_factor(person: Person, Form(form): Form<ProofForm>) -> Result<Response> {
    let actor = person.actor();
    let password = &form.current_password.0;

    match two_factor::disable(&person.hub, &actor, &person.login, password, &form.code).await {
        Ok(()) => Ok(done(paths::ACCOUNT, "saved")),
        Err(problem) => {
            ask_to_confirm(
                &person,
                &person.page_with(problem)?,
                "two-factor-off",
                &person.login.user.email,
            )
            .await
        }
    }
}

pub async fn new_codes_form(person: Fresh<Person>) -> Result<Response> {
    let page = &person.page();
    page.show(&Confirm::new(
        page,
        "new-codes",
        &person.login.user.email,
        paths::ACCOUNT,
    ))
}

pub async fn replace_codes(person: Fresh<Person>) -> Result<Response> {
    let hub = &person.hub;
    let codes = two_factor::replace_recovery_codes(hub, &person.actor(), &person.login).await?;
    person.slot(RECOVERY_SLOT).keep(hub, &codes).await?;

    Ok(done(paths::ACCOUNT, "saved"))
}

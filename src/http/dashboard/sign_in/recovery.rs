//! The pages that links in our e-mails lead to. Opening one changes nothing, since mail scanners
//! open them too.

use askama::Template;
use axum::response::Response;
use serde::Deserialize;

use crate::http::dashboard::sign_in;
use crate::http::pages::form::{Checkbox, Form, Password, Query, Text};
use crate::http::pages::page::{Confirm, Message, Page, done};
use crate::http::pages::paths;
use crate::http::pages::visit::Visit;
use crate::model::common::problem::Result;
use crate::model::identity::actor::Actor;
use crate::model::identity::user::MailPurpose;
use crate::service::identity::addresses::{self, Holder};
use crate::service::identity::{mail, passwords};

#[derive(Template)]
#[template(path = "forgot_password.html")]
struct Forgot<'a> {
    page: &'a Page,
    form: &'a ForgotForm,
}

#[derive(Template)]
#[template(path = "reset_password.html")]
struct Reset<'a> {
    page: &'a Page,
    /// The user has not shown that the address is theirs, so it may be somebody else.
    may_start_afresh: bool,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ForgotForm {
    email: Text,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Link {
    pub token: Text,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ResetForm {
    password: Password,
    afresh: Checkbox,
}

fn show_forgot(visit: &Visit, form: &ForgotForm) -> Result<Response> {
    passwords::check_enabled(&visit.hub)?;

    let page = &visit.page();
    page.show(&Forgot { page, form })
}

pub async fn forgot_form(visit: Visit) -> Result<Response> {
    show_forgot(&visit, &ForgotForm::default())
}

pub async fn send_link(visit: Visit, Form(form): Form<ForgotForm>) -> Result<Response> {
    // Without mail, the page says to ask the operator.
    if visit.hub.config.smtp_url.is_none() {
        return show_forgot(&visit, &form);
    }

    mail::request_reset(&visit.hub, &form.email, visit.address, visit.language).await?;
    Ok(done(paths::SIGN_IN, "reset-sent"))
}

async fn show_reset(visit: &Visit, page: &Page, token: &str) -> Result<Response> {
    let hub = &visit.hub;
    let user = mail::check_link(hub, token, MailPurpose::ResetPassword).await?;
    let is_unproven = addresses::holder_of(hub, &user.email).await? == Holder::Unproven;

    page.show(&Reset {
        page,
        may_start_afresh: is_unproven,
    })
}

pub async fn reset_form(visit: Visit, Query(link): Query<Link>) -> Result<Response> {
    show_reset(&visit, &visit.page(), &link.token).await
}

pub async fn reset(
    visit: Visit,
    Query(link): Query<Link>,
    Form(form): Form<ResetForm>,
) -> Result<Response> {
    // The link says who this is, whoever may be signed in in this browser.
    let actor = Actor::visitor(visit.address);

    let hub = &visit.hub;
    let password = &form.password.0;

    let refusal = if form.afresh.is_checked {
        match mail::start_afresh(hub, &actor, &link.token, password).await {
            Ok((user, secret_key)) => {
                return sign_in::welcome(&visit, &user, secret_key.as_ref()).await;
            }
            Err(problem) => problem,
        }
    } else {
        match mail::reset_password(hub, &actor, &link.token, password).await {
            Ok(()) => return Ok(done(paths::SIGN_IN, "password-reset")),
            Err(problem) => problem,
        }
    };

    show_reset(&visit, &visit.page_with(refusal)?, &link.token).await
}

pub async fn confirm_form(visit: Visit, Query(link): Query<Link>) -> Result<Response> {
    let user = mail::check_link(&visit.hub, &link.token, MailPurpose::ConfirmEmail).await?;

    let page = &visit.page();
    page.show(&Confirm::new(page, "confirm-email", &user.email, "/"))
}

pub async fn confirm(visit: Visit, Query(link): Query<Link>) -> Result<Response> {
    let user = mail::check_link(&visit.hub, &link.token, MailPurpose::ConfirmEmail).await?;
    let actor = match visit.signed_in() {
        Some(login) if login.user.id == user.id => Actor::person(&user, visit.address),
        _ => Actor::visitor(visit.address),
    };
    mail::confirm_email(&visit.hub, &actor, &link.token).await?;

    let page = &visit.page();
    page.show(&Message {
        page,
        title: page.t("email-confirmed-title"),
        text: page.t("email-confirmed-text"),
        request_id: "",
    })
}

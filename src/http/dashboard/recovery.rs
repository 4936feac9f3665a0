//! The pages that links in our e-mails lead to. Opening one changes nothing, since mail scanners
//! open them too.

use askama::Template;
use axum::response::Response;
use serde::Deserialize;

use super::form::{Form, Password, Query, Text};
use super::page::{Confirm, Message, Page, done};
use super::visit::Visit;
use crate::model::common::problem::Result;
use crate::model::identity::actor::Actor;
use crate::model::identity::user::MailPurpose;
use crate::service::identity::mail;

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
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ForgotForm {
    email: Text,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Link {
    token: Text,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ResetForm {
    password: Password,
}

fn show_forgot(visit: &Visit, form: &ForgotForm) -> Result<Response> {
    let page = &visit.page();
    page.show(&Forgot { page, form })
}

pub async fn forgot_form(visit: Visit) -> Result<Response> {
    show_forgot(&visit, &ForgotForm::default())
}

pub async fn send_link(visit: Visit, Form(form): Form<ForgotForm>) -> Result<Response> {
    // Without mail, the page says to ask the operator.
    if visit.hub.config.mail.is_none() {
        return show_forgot(&visit, &form);
    }

    mail::request_reset(&visit.hub, &form.email, visit.address, visit.language).await?;
    Ok(done("/sign-in", "reset-sent"))
}

pub async fn reset_form(visit: Visit, Query(link): Query<Link>) -> Result<Response> {
    mail::check_link(&visit.hub, &link.token, MailPurpose::ResetPassword).await?;

    let page = &visit.page();
    page.show(&Reset { page })
}

pub async fn reset(
    visit: Visit,
    Query(link): Query<Link>,
    Form(form): Form<ResetForm>,
) -> Result<Response> {
    // The link says who this is, whoever may be signed in in this browser.
    let actor = Actor::visitor(visit.address);

    match mail::reset_password(&visit.hub, &actor, &link.token, &form.password.0).await {
        Ok(()) => Ok(done("/sign-in", "password-reset")),
        Err(problem) => {
            let page = &visit.page_with(problem)?;
            page.show(&Reset { page })
        }
    }
}

pub async fn confirm_form(visit: Visit, Query(link): Query<Link>) -> Result<Response> {
    let user = mail::check_link(&visit.hub, &link.token, MailPurpose::ConfirmEmail).await?;

    let page = &visit.page();
    page.show(&Confirm::new(page, "confirm-email", &user.email, "/"))
}

pub async fn confirm(visit: Visit, Query(link): Query<Link>) -> Result<Response> {
    let actor = Actor::visitor(visit.address);
    mail::confirm_email(&visit.hub, &actor, &link.token).await?;

    let page = &visit.page();
    page.show(&Message {
        page,
        title: page.t("email-confirmed-title"),
        text: page.t("email-confirmed-text"),
        request_id: "",
    })
}

//! The pages that links in our e-mails lead to. Opening one changes nothing, since mail scanners open them too.

use askama::Template;
use axum::response::Response;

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
}

#[derive(Template)]
#[template(path = "reset_password.html")]
struct Reset<'a> {
    page: &'a Page,
}

pub async fn forgot_form(visit: Visit) -> Result<Response> {
    let page = &visit.page();
    page.show(&Forgot { page })
}

pub async fn send_link(visit: Visit) -> Result<Response> {
    if visit.hub.config.mail.is_none() {
        return forgot_form(visit).await;
    }
    mail::request_reset(
        &visit.hub,
        visit.form.text("email"),
        visit.address,
        visit.language,
    )
    .await?;
    Ok(done("/sign-in", "reset-sent"))
}

pub async fn reset_form(visit: Visit) -> Result<Response> {
    mail::check_link(
        &visit.hub,
        visit.query.text("token"),
        MailPurpose::ResetPassword,
    )
    .await?;
    let page = &visit.page();
    page.show(&Reset { page })
}

pub async fn reset(visit: Visit) -> Result<Response> {
    match mail::reset_password(
        &visit.hub,
        &Actor::visitor(visit.address),
        visit.query.text("token"),
        &visit.form.secret("password"),
    )
    .await
    {
        Ok(()) => Ok(done("/sign-in", "password-reset")),
        Err(problem) => {
            let page = &visit.page_with(problem)?;
            page.show(&Reset { page })
        }
    }
}

pub async fn confirm_form(visit: Visit) -> Result<Response> {
    let user = mail::check_link(
        &visit.hub,
        visit.query.text("token"),
        MailPurpose::ConfirmEmail,
    )
    .await?;
    let page = &visit.page();
    page.show(&Confirm::new(page, "confirm-email", &user.email, "/"))
}

pub async fn confirm(visit: Visit) -> Result<Response> {
    mail::confirm_email(
        &visit.hub,
        &Actor::visitor(visit.address),
        visit.query.text("token"),
    )
    .await?;
    let page = &visit.page();
    page.show(&Message {
        page,
        title: page.t("email-confirmed-title"),
        text: page.t("email-confirmed-text"),
        request_id: "",
    })
}

//! Changing one's e-mail address.

use askama::Template;
use axum::response::Response;
use serde::Deserialize;

use crate::http::dashboard::sign_in::recovery::Link;
use crate::http::pages::form::{Form, Query, Text};
use crate::http::pages::member::{Fresh, Person};
use crate::http::pages::page::{Confirm, Page, done};
use crate::http::pages::paths;
use crate::model::common::problem::Result;
use crate::service::identity::addresses::{self, Requested};

#[derive(Template)]
#[template(path = "change_email.html")]
struct ChangeEmail<'a> {
    page: &'a Page,
    typed: &'a str,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct EmailForm {
    email: Text,
}

pub async fn form(person: Fresh<Person>) -> Result<Response> {
    let page = &person.page();
    page.show(&ChangeEmail { page, typed: "" })
}

pub async fn request(person: Fresh<Person>, Form(form): Form<EmailForm>) -> Result<Response> {
    match addresses::request_change(
        &person.hub,
        &person.actor(),
        &person.login,
        &form.email,
        person.language,
    )
    .await
    {
        Ok(Requested::Applied) => Ok(done(paths::ACCOUNT, "email-changed")),
        Ok(Requested::LinkSent) => Ok(done(paths::ACCOUNT, "new-address-sent")),
        Err(problem) => {
            let page = &person.page_with(problem)?;
            page.show(&ChangeEmail {
                page,
                typed: &form.email,
            })
        }
    }
}

pub async fn confirm_form(person: Person, Query(link): Query<Link>) -> Result<Response> {
    let email = addresses::check_link(&person.hub, &person.login, &link.token).await?;

    let page = &person.page();
    page.show(&Confirm::new(page, "new-address", &email, paths::ACCOUNT))
}

pub async fn confirm(person: Person, Query(link): Query<Link>) -> Result<Response> {
    addresses::confirm_change(
        &person.hub,
        &person.actor(),
        &person.login,
        &link.token,
        person.language,
    )
    .await?;
    Ok(done(paths::ACCOUNT, "email-changed"))
}

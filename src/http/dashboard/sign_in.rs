//! Signing up, in and out.

use askama::Template;
use axum::response::{IntoResponse, Redirect, Response};

use super::cookies::Name;
use super::keys;
use super::page::Page;
use super::visit::Visit;
use crate::model::common::language::Language;
use crate::model::common::problem::Result;
use crate::model::oauth::redirect::with_reply;
use crate::service::common::reveals::Slot;
use crate::service::identity::sessions::{self, Opened};
use crate::service::identity::{accounts, mail, sign_in};

#[derive(Template)]
#[template(path = "sign_in.html")]
struct SignIn<'a> {
    page: &'a Page,
    sign_up: String,
}

#[derive(Template)]
#[template(path = "sign_up.html")]
struct SignUp<'a> {
    page: &'a Page,
    sign_in: String,
}

#[derive(Template)]
#[template(path = "sign_in_code.html")]
struct EnterCode<'a> {
    page: &'a Page,
    sign_in: String,
}

fn keeping_next(visit: &Visit, path: &str) -> String {
    with_reply(path, &[("next", visit.next())])
}

/// These forms belong to no user, so they stay good whatever happens to the session in another tab.
fn anonymous(mut visit: Visit) -> Visit {
    visit.session = None;
    visit
}

async fn enter(visit: &Visit, opened: Opened, destination: &str) -> Result<Response> {
    if let Some(earlier) = &visit.session_token {
        sessions::end(&visit.hub, earlier).await?;
    }
    let destination = if opened.mark.is_some() {
        destination.to_owned()
    } else {
        keeping_next(visit, "/sign-in/code")
    };
    let mut response = Redirect::to(&destination).into_response();
    Name::Session.set(&visit.hub.config, &mut response, opened.token.expose());
    if let Some(mark) = opened.mark {
        Name::DeviceMark.set(&visit.hub.config, &mut response, &mark);
    }
    Ok(response)
}

fn show_sign_in(visit: &Visit, page: &Page) -> Result<Response> {
    page.show(&SignIn {
        page,
        sign_up: keeping_next(visit, "/sign-up"),
    })
}

pub async fn form(visit: Visit) -> Result<Response> {
    let visit = anonymous(visit);
    show_sign_in(&visit, &visit.page())
}

pub async fn submit(visit: Visit) -> Result<Response> {
    let visit = anonymous(visit);
    match sign_in::with_password(
        &visit.hub,
        visit.form.text("email"),
        &visit.form.secret("password"),
        &visit.browser(),
    )
    .await
    {
        Ok(opened) => enter(&visit, opened, visit.next()).await,
        Err(problem) => show_sign_in(&visit, &visit.page_with(problem)?),
    }
}

fn show_code_form(visit: &Visit, page: &Page) -> Result<Response> {
    match &visit.session {
        Some(who) if who.session.awaits_code => page.show(&EnterCode {
            page,
            sign_in: keeping_next(visit, "/sign-in"),
        }),
        Some(_) => Ok(Redirect::to(visit.next()).into_response()),
        None => Ok(Redirect::to(&keeping_next(visit, "/sign-in")).into_response()),
    }
}

pub async fn code_form(visit: Visit) -> Result<Response> {
    show_code_form(&visit, &visit.page())
}

pub async fn submit_code(visit: Visit) -> Result<Response> {
    let Some(pending) = visit.session.as_ref().filter(|who| who.session.awaits_code) else {
        return code_form(visit).await;
    };
    match sign_in::with_code(
        &visit.hub,
        pending,
        visit.form.text("code"),
        &visit.browser(),
    )
    .await
    {
        Ok(opened) => enter(&visit, opened, visit.next()).await,
        Err(problem) => show_code_form(&visit, &visit.page_with(problem)?),
    }
}

fn show_sign_up(visit: &Visit, page: &Page) -> Result<Response> {
    if !visit.hub.config.signup_open {
        return Err(problem!(Forbidden, "error-signup-closed"));
    }
    page.show(&SignUp {
        page,
        sign_in: keeping_next(visit, "/sign-in"),
    })
}

pub async fn sign_up_form(visit: Visit) -> Result<Response> {
    let visit = anonymous(visit);
    show_sign_up(&visit, &visit.page())
}

pub async fn sign_up(visit: Visit) -> Result<Response> {
    let visit = anonymous(visit);
    let (hub, form) = (&visit.hub, &visit.form);
    let created = match accounts::create(
        hub,
        &visit.actor(),
        form.text("email"),
        form.text("name"),
        &form.secret("password"),
    )
    .await
    {
        Ok(created) => created,
        Err(problem) => return show_sign_up(&visit, &visit.page_with(problem)?),
    };
    let opened = sessions::open_for_new_user(hub, &created.user, &visit.browser()).await?;
    Slot {
        session: opened.token.hash(),
        name: keys::SECRET_SLOT,
    }
    .keep(hub, &created.secret_key)
    .await?;
    mail::request_confirmation(hub, &created.user, visit.language);
    // Straight to the page that shows the key, unless an app or a device is waiting for this person.
    let destination = if visit.next().starts_with("/dashboard") {
        keys::PAGE
    } else {
        visit.next()
    };
    enter(&visit, opened, destination).await
}

pub async fn sign_out(visit: Visit) -> Result<Response> {
    if let Some(token) = &visit.session_token {
        sessions::end(&visit.hub, token).await?;
    }
    let mut response = Redirect::to(&keeping_next(&visit, "/sign-in")).into_response();
    Name::Session.set(&visit.hub.config, &mut response, "");
    Ok(response)
}

pub async fn switch_language(visit: Visit) -> Response {
    let mut response = Redirect::to(visit.next()).into_response();
    if let Some(language) = Language::parse(visit.query.text("to")) {
        Name::Language.set(&visit.hub.config, &mut response, language.as_str());
    }
    response
}

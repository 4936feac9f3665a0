//! Signing out at an app's request.

use askama::Template;
use axum::response::{IntoResponse, Redirect, Response};

use crate::http::pages::cookies::Name;
use crate::http::pages::page::Page;
use crate::http::pages::visit::Visit;
use crate::model::common::problem::{Problem, Result};
use crate::model::oauth::redirect::with_reply;
use crate::service::identity::sessions;
use crate::service::oauth::logout::LogoutRequest;

#[derive(Template)]
#[template(path = "logout.html")]
struct Question<'a> {
    page: &'a Page,
    action: String,
    /// Why the person will not be sent back to the app.
    fault: Option<String>,
}

#[derive(Template)]
#[template(path = "logged_out.html")]
struct SignedOut<'a> {
    page: &'a Page,
    location: Option<String>,
    fault: Option<String>,
}

/// A faulty request is no reason to keep a person from signing out.
async fn read(visit: &Visit) -> Result<Result<LogoutRequest>> {
    match LogoutRequest::check(&visit.hub, &visit.parameters()).await {
        Err(problem) if problem.is_outage() => Err(problem),
        checked => Ok(checked),
    }
}

/// Worth saying only if the app wanted the browser back.
fn fault(visit: &Visit, problem: Option<&Problem>) -> Option<String> {
    visit.parameters().all("post_logout_redirect_uri").next()?;
    Some(problem?.text.render(visit.language))
}

pub async fn ask(visit: Visit) -> Result<Response> {
    let request = read(&visit).await?;

    match (visit.any_login(), &request) {
        (None, _) => finish(&visit, request).await,
        (Some(login), Ok(checked)) if checked.is_about(login) => finish(&visit, request).await,
        (Some(_), _) => {
            let page = &visit.page();
            page.show(&Question {
                page,
                // With no query, it would be taken for an app's own form.
                action: with_reply(&visit.target, &[("confirmed", "yes")]),
                fault: fault(&visit, request.as_ref().err()),
            })
        }
    }
}

pub async fn confirm(visit: Visit) -> Result<Response> {
    finish(&visit, read(&visit).await?).await
}

async fn finish(visit: &Visit, request: Result<LogoutRequest>) -> Result<Response> {
    if let Some(token) = &visit.session_token {
        sessions::end(&visit.hub, token).await?;
    }

    let checked = request.as_ref().ok();
    let may_redirect = checked.is_some_and(|request| request.may_redirect(visit.any_login()));

    let mut response = match checked.and_then(|request| request.location.clone()) {
        Some(location) if may_redirect => Redirect::to(&location).into_response(),
        location => {
            let page = &visit.clone().anonymous().page();
            page.show(&SignedOut {
                page,
                location,
                fault: fault(visit, request.as_ref().err()),
            })?
        }
    };

    // A request from a frame or an image comes without the cookie, and must not remove it.
    if visit.session_token.is_some() {
        Name::Session.set(&visit.hub.config, &mut response, "");
    }
    Ok(response)
}

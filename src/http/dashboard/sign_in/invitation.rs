//! The page that an invitation's link leads to. Opening it changes nothing.

use askama::Template;
use axum::response::{IntoResponse, Redirect, Response};
use serde::Deserialize;

use super::passkeys::{PasskeyForm, default_name};
use super::recovery::Link;
use crate::http::dashboard::sign_in;
use crate::http::pages::form::{Form, Password, Query};
use crate::http::pages::page::Page;
use crate::http::pages::visit::Visit;
use crate::model::common::problem::Result;
use crate::model::identity::actor::Actor;
use crate::model::identity::invitation::Followed;
use crate::model::oauth::redirect::with_reply;
use crate::service::identity::addresses::{self, Holder};
use crate::service::identity::{invitations, passkeys};

/// A page that every role may see.
const WELCOME: &str = "/dashboard/settings/team?done=joined";

#[derive(Template)]
#[template(path = "invitation.html")]
struct InvitationPage<'a> {
    page: &'a Page,
    followed: Followed,
    passkey_challenge: String,
    /// Whoever is signed in has the invited address.
    is_invitee: bool,
    /// Somebody has the address, and can sign in.
    has_user: bool,
    may_make_user: bool,
}

impl InvitationPage<'_> {
    /// A link to `path` that leads back here.
    fn by_way_of(&self, path: &str) -> String {
        with_reply(path, &[("next", &self.page.action)])
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct JoinForm {
    password: Password,
}

fn is_invitee(visit: &Visit, followed: &Followed) -> bool {
    visit
        .signed_in()
        .is_some_and(|login| invitations::is_for(followed, &login.user.email))
}

pub async fn show_invitation(visit: &Visit, page: &Page, token: &str) -> Result<Response> {
    let followed = invitations::find(&visit.hub, token).await?;
    let holder = addresses::holder_of(&visit.hub, &followed.invitation.email).await?;

    page.show(&InvitationPage {
        page,
        passkey_challenge: with_reply("/invitation/passkey", &[("token", token)]),
        is_invitee: is_invitee(visit, &followed),
        has_user: holder != Holder::Nobody,
        may_make_user: holder == Holder::Nobody
            || (holder == Holder::Unproven && followed.proves_address),
        followed,
    })
}

pub async fn show(visit: Visit, Query(link): Query<Link>) -> Result<Response> {
    show_invitation(&visit, &visit.page(), &link.token).await
}

/// As whoever is signed in, or as a new user with a password or a passkey.
pub async fn accept(
    visit: Visit,
    Query(link): Query<Link>,
    Form(form): Form<JoinForm>,
    Form(passkey): Form<PasskeyForm>,
) -> Result<Response> {
    let hub = &visit.hub;
    let password = &form.password.0;

    let browser = &visit.browser();

    let outcome = if let Some(answer) = passkey.answer(&visit) {
        passkeys::join(hub, &link.token, &default_name(&visit), answer, browser)
            .await
            .map(Some)
    } else if let Some(login) = visit.signed_in()
        && password.expose().is_empty()
    {
        let actor = Actor::person(&login.user, visit.address);
        invitations::accept(hub, &actor, login, &link.token)
            .await
            .map(|()| None)
    } else {
        invitations::join_with_password(hub, &link.token, password, browser)
            .await
            .map(Some)
    };

    match outcome {
        // Back here after the code, to accept.
        Ok(Some(opened)) if opened.mark.is_none() => {
            sign_in::enter(&visit, opened, &visit.page().action).await
        }
        Ok(Some(opened)) => sign_in::enter(&visit, opened, WELCOME).await,
        Ok(None) => Ok(Redirect::to(WELCOME).into_response()),
        Err(problem) => show_invitation(&visit, &visit.page_with(problem)?, &link.token).await,
    }
}

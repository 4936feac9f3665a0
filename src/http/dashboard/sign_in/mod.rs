//! Signing up, in and out.

mod invitation;
mod passkeys;
mod portal;
mod proof;
pub mod recovery;
mod sso;

use askama::Template;
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::{get, post};
use serde::Deserialize;

use self::passkeys::PasskeyForm;
use super::keys;
use crate::http::edge::Routes;
use crate::http::pages::cookies::Name;
use crate::http::pages::form::{Form, Password, Query, Text};
use crate::http::pages::page::Page;
use crate::http::pages::paths;
use crate::http::pages::repeats::NewSession;
use crate::http::pages::visit::Visit;
use crate::model::common::language::Language;
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::identity::actor::Actor;
use crate::model::identity::user::User;
use crate::model::oauth::redirect::with_reply;
use crate::service::common::reveals::Slot;
use crate::service::identity::sessions::{self, Opened};
use crate::service::identity::{self, accounts, mail, passwords, sign_in};

pub fn routes() -> Routes {
    Routes::pages(
        "",
        [
            (paths::SIGN_IN, get(form).post(submit)),
            (paths::SIGN_IN_CODE, get(code_form).post(submit_code)),
            (paths::SIGN_UP, get(sign_up_form).post(sign_up)),
            ("/sign-out", post(sign_out)),
            (paths::LANGUAGE, get(switch_language)),
            (paths::PROOF, get(proof::form).post(proof::submit)),
            ("/portal", get(portal::enter)),
            (
                "/forgot-password",
                get(recovery::forgot_form).post(recovery::send_link),
            ),
            (
                "/reset-password",
                get(recovery::reset_form).post(recovery::reset),
            ),
            (
                "/confirm-email",
                get(recovery::confirm_form).post(recovery::confirm),
            ),
            (
                "/invitation",
                get(invitation::show).post(invitation::accept),
            ),
            ("/invitation/passkey", get(passkeys::challenge_to_join)),
            ("/sign-in/passkey", get(passkeys::challenge_to_use)),
            (
                "/sign-in/sso/{name}",
                get(sso::start).post(sso::claim_address),
            ),
            ("/sign-in/sso/{name}/callback", get(sso::callback)),
        ],
    )
    .merge(settings_routes())
}

/// Where a person adds and removes their ways in.
fn settings_routes() -> Routes {
    Routes::pages(
        paths::ACCOUNT,
        [
            ("/passkeys/challenge", get(passkeys::challenge_to_add)),
            ("/passkeys/new", get(passkeys::new_form).post(passkeys::add)),
            (
                "/passkeys/{id}",
                get(passkeys::rename_form).post(passkeys::rename),
            ),
            (
                "/passkeys/{id}/remove",
                get(passkeys::remove_form).post(passkeys::remove),
            ),
            ("/providers", post(sso::link)),
            (
                "/providers/{id}/remove",
                get(sso::unlink_form).post(sso::unlink),
            ),
        ],
    )
}

#[derive(Template)]
#[template(path = "sign_in.html")]
struct SignIn<'a> {
    page: &'a Page,
    form: &'a SignInForm,
    sign_up: String,
    next: &'a str,
}

#[derive(Template)]
#[template(path = "sign_up.html")]
struct SignUp<'a> {
    page: &'a Page,
    form: &'a SignUpForm,
    next: &'a str,
    sign_in: String,
}

#[derive(Template)]
#[template(path = "sign_in_code.html")]
struct EnterCode<'a> {
    page: &'a Page,
    sign_in: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct SignInForm {
    email: Text,
    password: Password,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct SignInQuery {
    login_hint: Text,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct CodeForm {
    code: Text,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct SignUpForm {
    email: Text,
    password: Password,
    /// The account's.
    name: Text,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct LanguageQuery {
    to: Text,
}

/// Puts the new session in the old one's place, and goes on to `destination` or to the second
/// factor.
pub async fn enter(visit: &Visit, opened: Opened, destination: &str) -> Result<Response> {
    let config = &visit.hub.config;
    if let Some(earlier) = &visit.session_token {
        sessions::end(&visit.hub, earlier).await?;
    }

    sessions::describe(&visit.hub, &opened.token, &visit.user_agent).await?;

    let mut response = match &opened.mark {
        // Whoever opened the hub's bare address was sent here by way of the keys.
        Some(_) if destination == paths::KEYS => {
            let member = sessions::find(&visit.hub, opened.token.hash()).await?;
            Redirect::to(super::account::switching::home_of(
                &visit.hub,
                member.as_ref(),
            ))
            .into_response()
        }
        Some(_) => Redirect::to(destination).into_response(),
        None => {
            Redirect::to(&with_reply(paths::SIGN_IN_CODE, &[("next", destination)])).into_response()
        }
    };

    response
        .extensions_mut()
        .insert(NewSession(opened.token.hash()));
    Name::Session.set(config, &mut response, opened.token.expose());
    if let Some(mark) = &opened.mark {
        Name::DeviceMark.set(config, &mut response, mark);
    }

    Ok(response)
}

fn show_sign_in(visit: &Visit, page: &Page, form: &SignInForm) -> Result<Response> {
    let sign_up = visit.keeping_next(paths::SIGN_UP);
    page.show(&SignIn {
        page,
        form,
        sign_up,
        next: visit.next(),
    })
}

async fn form(visit: Visit, Query(query): Query<SignInQuery>) -> Result<Response> {
    let visit = visit.anonymous();
    let form = SignInForm {
        email: query.login_hint,
        ..SignInForm::default()
    };

    show_sign_in(&visit, &visit.page(), &form)
}

async fn submit(
    visit: Visit,
    Form(form): Form<SignInForm>,
    Form(passkey): Form<PasskeyForm>,
) -> Result<Response> {
    let visit = visit.anonymous();
    let browser = visit.browser();

    let outcome = match passkey.answer(&visit) {
        Some(answer) => identity::passkeys::sign_in(&visit.hub, answer, &browser).await,
        None => sign_in::with_password(&visit.hub, &form.email, &form.password.0, &browser).await,
    };

    match outcome {
        Ok(opened) => enter(&visit, opened, visit.next()).await,
        Err(problem) => show_sign_in(&visit, &visit.page_with(problem)?, &form),
    }
}

fn show_code_form(visit: &Visit, page: &Page) -> Result<Response> {
    let sign_in = visit.keeping_next(paths::SIGN_IN);

    match &visit.session {
        Some(who) if who.session.awaits_code => page.show(&EnterCode { page, sign_in }),
        Some(_) => Ok(Redirect::to(visit.next()).into_response()),
        None => Ok(Redirect::to(&sign_in).into_response()),
    }
}

async fn code_form(visit: Visit) -> Result<Response> {
    show_code_form(&visit, &visit.page())
}

async fn submit_code(visit: Visit, Form(form): Form<CodeForm>) -> Result<Response> {
    let pending = match &visit.session {
        Some(who) if who.session.awaits_code => who,
        _ => return code_form(visit).await,
    };

    match sign_in::with_code(&visit.hub, pending, &form.code, &visit.browser()).await {
        Ok(opened) => enter(&visit, opened, visit.next()).await,
        Err(problem) => show_code_form(&visit, &visit.page_with(problem)?),
    }
}

fn show_sign_up(visit: &Visit, page: &Page, form: &SignUpForm) -> Result<Response> {
    passwords::check_enabled(&visit.hub)?;
    if !visit.hub.config.signup {
        return Err(problem!(Forbidden, "error-signup-closed"));
    }

    let sign_in = visit.keeping_next(paths::SIGN_IN);
    page.show(&SignUp {
        page,
        form,
        sign_in,
        next: visit.next(),
    })
}

async fn sign_up_form(visit: Visit) -> Result<Response> {
    let visit = visit.anonymous();
    show_sign_up(&visit, &visit.page(), &SignUpForm::default())
}

async fn sign_up(visit: Visit, Form(form): Form<SignUpForm>) -> Result<Response> {
    let visit = visit.anonymous();
    let hub = &visit.hub;

    let created = accounts::create(
        hub,
        &Actor::visitor(visit.address),
        &form.email,
        &form.name,
        &form.password.0,
    )
    .await;
    let created = match created {
        Ok(created) => created,
        Err(problem) => return show_sign_up(&visit, &visit.page_with(problem)?, &form),
    };

    mail::request_confirmation(hub, &created.user, visit.language);
    welcome(&visit, &created.user, Some(&created.secret_key)).await
}

/// Signs in someone who has just chosen their password.
pub async fn welcome(visit: &Visit, user: &User, secret_key: Option<&Secret>) -> Result<Response> {
    let opened = sessions::open_for_new_user(&visit.hub, user, &visit.browser()).await?;
    enter_with_key(visit, opened, secret_key, visit.next()).await
}

/// With a new account's key, it leads straight to the page that shows it, unless an app or a device
/// is waiting at `next`.
pub async fn enter_with_key(
    visit: &Visit,
    opened: Opened,
    secret_key: Option<&Secret>,
    next: &str,
) -> Result<Response> {
    let Some(secret_key) = secret_key else {
        return enter(visit, opened, next).await;
    };

    let slot = Slot {
        session: opened.token.hash(),
        name: keys::SECRET_SLOT,
    };
    slot.keep(&visit.hub, secret_key).await?;

    let destination = if next.starts_with(paths::HOME) {
        paths::KEYS
    } else {
        next
    };
    enter(visit, opened, destination).await
}

async fn sign_out(visit: Visit) -> Result<Response> {
    if let Some(token) = &visit.session_token {
        sessions::end(&visit.hub, token).await?;
    }

    let return_url = visit.portal().and_then(|portal| portal.return_url.clone());
    let destination = return_url.unwrap_or_else(|| visit.keeping_next(paths::SIGN_IN));

    let mut response = Redirect::to(&destination).into_response();
    Name::Session.set(&visit.hub.config, &mut response, "");
    Ok(response)
}

async fn switch_language(visit: Visit, Query(query): Query<LanguageQuery>) -> Response {
    let mut response = Redirect::to(visit.next()).into_response();
    if let Some(language) = Language::parse(&query.to) {
        Name::Language.set(&visit.hub.config, &mut response, language.as_str());
    }

    response
}

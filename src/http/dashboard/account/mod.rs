//! Settings → Account: how the person signs in, and what an owner can say about the account.

mod email;
mod security_log;
pub mod switching;
mod team;
mod totp;

use crate::http::edge::Routes;
use crate::http::pages::cookies::Name;
use crate::http::pages::form::{Form, Password, Text};
use crate::http::pages::member::{AtLeast, Fresh, Owner, Person};
use crate::http::pages::page::{Confirm, Page, done};
use crate::http::pages::paths;
use crate::http::pages::proof_fields::{Asks, ProofForm};
use crate::model::common::problem::Result;
use crate::model::identity::account::Account;
use crate::model::identity::membership::Role;
use crate::model::identity::passkey::Passkey;
use crate::model::identity::provider::{Provider, ProviderLink};
use crate::model::identity::session::{Login, Session};
use crate::service::account_deletion;
use crate::service::identity::addresses::{self, Holder};
use crate::service::identity::sso::links;
use crate::service::identity::ways_in::{self, WaysIn};
use crate::service::identity::{
    accounts, mail, passkeys, passwords, session_list, sessions, two_factor,
};
use askama::Template;
use axum::response::Response;
use axum::routing::{get, post};
use serde::Deserialize;

pub const RECOVERY_SLOT: &str = "recovery codes";
const SESSIONS_SHOWN: usize = 50;

pub fn routes() -> Routes {
    Routes::pages(
        paths::ACCOUNT,
        [
            ("", get(show).post(update)),
            ("/delete", get(delete_form).post(delete)),
            ("/password", post(change_password)),
            (
                "/password/remove",
                get(remove_password_form).post(remove_password),
            ),
            ("/sessions", post(end_sessions)),
            ("/confirm-email", post(resend_confirmation)),
            ("/email", get(email::form).post(email::request)),
            (
                "/email/confirm",
                get(email::confirm_form).post(email::confirm),
            ),
            (
                "/two-factor",
                get(totp::two_factor_form).post(totp::enable_two_factor),
            ),
            (
                "/two-factor/off",
                get(totp::two_factor_off_form).post(totp::disable_two_factor),
            ),
            (
                "/recovery-codes",
                get(totp::new_codes_form).post(totp::replace_codes),
            ),
        ],
    )
    .merge(switching::routes())
    .merge(team::routes())
    .merge(Routes::pages(
        paths::SECURITY_LOG,
        [("", get(security_log::show))],
    ))
}

#[derive(Template)]
#[template(path = "account.html")]
struct AccountPage<'a> {
    page: &'a Page,
    who: &'a Login,
    /// The current account, if this person may change it.
    owned: Option<&'a Account>,
    asks: Asks,
    ways: WaysIn,
    is_address_proven: bool,
    passkeys: Vec<Passkey>,
    links: Vec<ProviderLink>,
    recovery_codes_left: i64,
    new_recovery_codes: Option<String>,
    other_sessions: Vec<Session>,
}

impl AccountPage<'_> {
    fn unlinked(&self) -> impl Iterator<Item = &Provider> {
        let is_linked =
            |provider: &Provider| self.links.iter().any(|link| link.issuer == provider.issuer);
        self.page
            .providers()
            .iter()
            .filter(move |provider| !is_linked(provider))
    }

    fn session_id(&self, session: &Session) -> String {
        session_list::public_id(&self.page.hub, session)
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ProfileForm {
    name: Text,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct PasswordForm {
    current_password: Password,
    new_password: Password,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct SessionForm {
    /// Without one, all the others end.
    session: Text,
}

pub async fn show_account(person: &Person, page: &Page) -> Result<Response> {
    let hub = &person.hub;
    let who = &person.login;
    let owned = person
        .member
        .as_ref()
        .filter(|member| member.role == Role::Owner && member.check_second_factor().is_ok());
    let asks = Asks::of(person, paths::ACCOUNT).await?;

    let mut other_sessions = session_list::others(hub, who).await?;
    other_sessions.truncate(SESSIONS_SHOWN);

    page.show(&AccountPage {
        page,
        who,
        owned: owned.map(|member| &member.account),
        ways: WaysIn::of(hub, who).await?,
        is_address_proven: addresses::holder_of(hub, &who.user.email).await? == Holder::Proven,
        links: links::list(hub, &who.user.id).await?,
        passkeys: passkeys::list(hub, &who.user.id).await?,
        asks,
        other_sessions,
        recovery_codes_left: two_factor::recovery_codes_left(hub, &who.user.id).await?,
        new_recovery_codes: person.take_secret(RECOVERY_SLOT).await?,
    })
}

async fn show(person: Person) -> Result<Response> {
    show_account(&person, &person.page()).await
}

async fn update(member: AtLeast<Owner>, Form(form): Form<ProfileForm>) -> Result<Response> {
    match accounts::rename(
        &member.hub,
        &member.actor(),
        member.account_id(),
        &form.name,
    )
    .await
    {
        Ok(()) => Ok(done(paths::ACCOUNT, "saved")),
        Err(problem) => show_account(&member, &member.page_with(problem)?).await,
    }
}

async fn change_password(person: Person, Form(form): Form<PasswordForm>) -> Result<Response> {
    let hub = &person.hub;
    let current = &form.current_password.0;
    let new = &form.new_password.0;

    let changed = match passwords::change(hub, &person.actor(), &person.login, current, new).await {
        Ok(changed) => changed,
        Err(problem) => return show_account(&person, &person.page_with(problem)?).await,
    };

    // The old device mark went with the old password.
    let mark = sessions::device_mark(hub, &changed.user, &person.browser_id);
    let mut response = done(paths::ACCOUNT, "password-changed");
    Name::Session.set(&hub.config, &mut response, changed.session_token.expose());
    Name::DeviceMark.set(&hub.config, &mut response, &mark);

    Ok(response)
}

async fn remove_password_form(person: Fresh<Person>) -> Result<Response> {
    let page = &person.page();
    page.show(&Confirm::new(
        page,
        "remove-password",
        &person.login.user.email,
        paths::ACCOUNT,
    ))
}

async fn remove_password(person: Fresh<Person>) -> Result<Response> {
    ways_in::remove_password(&person.hub, &person.actor(), &person.login).await?;
    Ok(done(paths::ACCOUNT, "saved"))
}

async fn resend_confirmation(person: Person) -> Response {
    mail::request_confirmation(&person.hub, &person.login.user, person.language);
    done(paths::ACCOUNT, "confirmation-sent")
}

async fn end_sessions(person: Person, Form(form): Form<SessionForm>) -> Result<Response> {
    session_list::end_others(
        &person.hub,
        &person.actor(),
        &person.login,
        form.session.filled(),
    )
    .await?;
    Ok(done(paths::ACCOUNT, "sessions-ended"))
}

/// A confirmation that takes the password, and the second factor if there is one.
pub async fn ask_to_confirm(
    person: &Person,
    page: &Page,
    topic: &'static str,
    subject: &str,
) -> Result<Response> {
    let asks = Asks::of(person, &person.target).await?;
    if asks.needs_other_way {
        return Ok(person.detour(paths::PROOF));
    }

    page.show(&Confirm {
        asks,
        ..Confirm::new(page, topic, subject, paths::ACCOUNT)
    })
}

async fn delete_form(member: AtLeast<Owner>) -> Result<Response> {
    ask_to_confirm(
        &member,
        &member.page(),
        "delete-account",
        &member.who.account.name,
    )
    .await
}

async fn delete(member: AtLeast<Owner>, Form(form): Form<ProofForm>) -> Result<Response> {
    let actor = member.actor();
    let password = &form.current_password.0;

    match account_deletion::delete(&member.hub, &actor, &member.who, password, &form.code).await {
        Ok(()) => match sessions::find_login(&member.hub, member.login.session.hash).await? {
            Some(_) => Ok(done(paths::ACCOUNTS, "account-deleted")),
            None => Ok(done(paths::SIGN_IN, "account-deleted")),
        },
        Err(problem) => {
            ask_to_confirm(
                &member,
                &member.page_with(problem)?,
                "delete-account",
                &member.who.account.name,
            )
            .await
        }
    }
}

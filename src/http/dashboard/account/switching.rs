//! A person's accounts: switching between them, and creating another.

use askama::Template;
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::{get, post};
use serde::Deserialize;

use crate::http::dashboard::keys;
use crate::http::edge::Routes;
use crate::http::pages::form::{Form, Text};
use crate::http::pages::member::{Fresh, Person};
use crate::http::pages::page::{Confirm, Page, done};
use crate::http::pages::paths;
use crate::http::pages::visit::Visit;
use crate::model::common::ids::AccountId;
use crate::model::common::problem::Result;
use crate::model::identity::membership::Role;
use crate::model::identity::session::SignedIn;
use crate::service::Hub;
use crate::service::identity::ways_in::WaysIn;
use crate::service::identity::{accounts, sessions, users};

pub fn routes() -> Routes {
    Routes::pages(
        paths::ACCOUNTS,
        [
            ("", get(show).post(create)),
            ("/switch", post(switch)),
            ("/delete-user", get(delete_user_form).post(delete_user)),
        ],
    )
    .merge(home_routes())
}

fn home_routes() -> Routes {
    Routes::pages(
        "",
        [
            ("/", get(home)),
            (paths::HOME, get(home)),
            ("/dashboard/", get(home)),
            ("/dashboard/settings", get(home)),
            (paths::SECOND_FACTOR, get(second_factor_needed)),
        ],
    )
}

#[derive(Template)]
#[template(path = "accounts.html")]
struct AccountsPage<'a> {
    page: &'a Page,
    /// The current one first.
    accounts: Vec<SignedIn>,
    typed_name: &'a str,
}

#[derive(Template)]
#[template(path = "second_factor_needed.html")]
struct SecondFactorNeeded<'a> {
    page: &'a Page,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct SwitchForm {
    account: Text,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct NewAccountForm {
    name: Text,
}

/// The first page that someone sees. A viewer may not see the keys.
pub fn home_of(hub: &Hub, member: Option<&SignedIn>) -> &'static str {
    if member.is_none_or(|who| who.role > Role::Viewer) {
        paths::KEYS
    } else if hub.config.meter_api {
        paths::STREAMS
    } else {
        paths::USAGE
    }
}

async fn home(visit: Visit) -> Redirect {
    Redirect::to(home_of(&visit.hub, visit.member.as_ref()))
}

async fn show_accounts(person: &Person, page: &Page, typed_name: &str) -> Result<Response> {
    let accounts = sessions::all_accounts(&person.hub, &person.login).await?;
    page.show(&AccountsPage {
        page,
        accounts,
        typed_name,
    })
}

async fn show(person: Person) -> Result<Response> {
    show_accounts(&person, &person.page(), "").await
}

async fn switch(person: Person, Form(form): Form<SwitchForm>) -> Result<Response> {
    sessions::switch_account(&person.hub, &person.login, &AccountId::from(&*form.account)).await?;
    Ok(Redirect::to(paths::HOME).into_response())
}

async fn create(person: Person, Form(form): Form<NewAccountForm>) -> Result<Response> {
    let hub = &person.hub;

    match accounts::create_another(hub, &person.actor(), &person.login, &form.name).await {
        Ok(created) => {
            person
                .slot(keys::SECRET_SLOT)
                .keep(hub, &created.secret_key)
                .await?;
            Ok(Redirect::to(paths::KEYS).into_response())
        }
        Err(problem) => show_accounts(&person, &person.page_with(problem)?, &form.name).await,
    }
}

/// Says how to meet the current account's rule, or goes on once it is met.
async fn second_factor_needed(person: Person) -> Result<Response> {
    if person
        .member
        .as_ref()
        .is_none_or(|who| who.check_second_factor().is_ok())
    {
        return Ok(Redirect::to(person.next()).into_response());
    }

    if WaysIn::of(&person.hub, &person.login).await?.passkey {
        return Ok(Redirect::to(&person.keeping_next(paths::PROOF)).into_response());
    }

    let page = &person.page();
    page.show(&SecondFactorNeeded { page })
}

async fn delete_user_form(person: Fresh<Person>) -> Result<Response> {
    let page = &person.page();
    page.show(&Confirm::new(
        page,
        "delete-user",
        &person.login.user.email,
        paths::ACCOUNTS,
    ))
}

async fn delete_user(person: Fresh<Person>) -> Result<Response> {
    users::delete(&person.hub, &person.login).await?;
    Ok(done(paths::SIGN_IN, "deleted"))
}

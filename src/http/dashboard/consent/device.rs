//! The page on which a person answers a device's request.

use askama::Template;
use axum::response::Response;
use serde::Deserialize;

use super::{Consent, ConsentForm, consenter};
use crate::http::pages::form::{Form, Query, Text};
use crate::http::pages::member::Person;
use crate::http::pages::page::{Message, Page, done};
use crate::http::pages::paths;
use crate::model::common::ids::AccountId;
use crate::model::common::problem::Result;
use crate::model::identity::actor::Actor;
use crate::model::identity::session::SignedIn;
use crate::model::oauth::authorization_request::Decision;
use crate::service::oauth::consents;
use crate::service::oauth::device_authorization::{self, Pending};

#[derive(Template)]
#[template(path = "device.html")]
struct EnterUserCode<'a> {
    page: &'a Page,
    typed: &'a str,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct DeviceQuery {
    user_code: Text,
}

/// A device's request, and the accounts that the person may answer it for.
async fn look_up(
    person: &Person,
    user_code: &str,
    only: Option<&AccountId>,
) -> Result<(Pending, Vec<SignedIn>)> {
    let hub = &person.hub;
    let login = &person.login;

    let pending =
        device_authorization::look_up(hub, &login.user.id, person.address, user_code).await?;
    let accounts = consents::eligible_accounts(hub, login, &pending.code.scopes, only).await?;
    Ok((pending, accounts))
}

/// Asks for the code, then for consent, and then says how it ended.
pub async fn device_form(person: Person, Query(query): Query<DeviceQuery>) -> Result<Response> {
    let page = &person.page();

    if let Some(outcome @ ("device-allowed" | "device-denied")) = person.query.done.filled() {
        return page.show(&Message {
            page,
            title: page.named(outcome, "title"),
            text: page.named(outcome, "text"),
            request_id: "",
        });
    }

    let Some(typed) = query.user_code.filled() else {
        return page.show(&EnterUserCode { page, typed: "" });
    };

    match look_up(&person, typed, None).await {
        Ok((pending, accounts)) => page.show(&Consent {
            page,
            client: &pending.client,
            permission: &pending.code.permission(),
            accounts,
            returns_to: "",
            user_code: typed,
        }),
        Err(problem) => {
            let page = &person.page_with(problem)?;
            page.show(&EnterUserCode { page, typed })
        }
    }
}

pub async fn decide_device(
    person: Person,
    Query(query): Query<DeviceQuery>,
    Form(form): Form<ConsentForm>,
) -> Result<Response> {
    let decision = form.decision()?;

    let (pending, accounts) =
        look_up(&person, &query.user_code, form.account(&person).as_ref()).await?;
    let who = &accounts[0];
    let actor = Actor::member(who, person.address);
    device_authorization::decide(&person.hub, &actor, consenter(who), pending, decision).await?;

    let outcome = match decision {
        Decision::Allow => "device-allowed",
        Decision::Deny => "device-denied",
    };
    Ok(done(paths::DEVICE, outcome))
}

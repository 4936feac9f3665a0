//! Adding and editing a webhook, and rolling its secret.

use askama::Template;
use axum::extract::Path;
use axum::response::Response;
use serde::Deserialize;

use super::page_of;
use crate::http::pages::form::{Choices, Form, Text};
use crate::http::pages::member::{AtLeast, Developer};
use crate::http::pages::page::{Page, done, rolled};
use crate::model::common::ids::WebhookId;
use crate::model::common::problem::Result;
use crate::model::webhooks::changes::{SecretRoll, WebhookChanges, subscribable_events};
use crate::model::webhooks::webhook::{EventType, NewWebhook, Webhook};
use crate::service::webhooks::{self, Author, Manager, changes};

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct WebhookForm {
    url: Text,
    events: Choices,
}

#[derive(Template)]
#[template(path = "webhook_form.html")]
struct FormPage<'a> {
    page: &'a Page,
    form: &'a WebhookForm,
    /// `None` while adding one.
    id: Option<&'a WebhookId>,
    events: Vec<EventType>,
}

#[derive(Template)]
#[template(path = "webhook_roll.html")]
struct RollPage<'a> {
    page: &'a Page,
    webhook: Webhook,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct RollForm {
    overlap: Text,
}

impl WebhookForm {
    fn events(&self) -> Vec<EventType> {
        subscribable_events()
            .filter(|event| self.events.includes(event.as_str()))
            .collect()
    }

    fn show(&self, page: &Page, id: Option<&WebhookId>) -> Result<Response> {
        page.show(&FormPage {
            page,
            form: self,
            id,
            events: subscribable_events().collect(),
        })
    }
}

pub async fn new_form(member: AtLeast<Developer>) -> Result<Response> {
    WebhookForm::default().show(&member.page(), None)
}

pub async fn create(member: AtLeast<Developer>, Form(form): Form<WebhookForm>) -> Result<Response> {
    let author = &Author::member(member.actor(), member.account_id());
    let new = NewWebhook {
        url: form.url.trim().to_owned(),
        events: form.events(),
    };

    match changes::create(&member.hub, author, new).await {
        Ok((id, secret)) => {
            member.slot(&id).keep(&member.hub, &secret).await?;
            Ok(done(&page_of(&id), "saved"))
        }
        Err(problem) => form.show(&member.page_with(problem)?, None),
    }
}

pub async fn edit_form(member: AtLeast<Developer>, Path(id): Path<WebhookId>) -> Result<Response> {
    let webhook = webhooks::get(&member.hub, Manager::owner(member.account_id()), &id).await?;
    let form = WebhookForm {
        url: webhook.url.into(),
        events: Choices(webhook.events.iter().map(EventType::to_string).collect()),
    };

    form.show(&member.page(), Some(&id))
}

pub async fn edit(
    member: AtLeast<Developer>,
    Path(id): Path<WebhookId>,
    Form(form): Form<WebhookForm>,
) -> Result<Response> {
    let author = &Author::member(member.actor(), member.account_id());
    let asked = WebhookChanges {
        url: Some(form.url.trim().to_owned()),
        events: Some(form.events()),
        status: None,
    };

    match changes::update(&member.hub, author, &id, asked).await {
        Ok(_) => Ok(done(&page_of(&id), "saved")),
        Err(problem) => form.show(&member.page_with(problem)?, Some(&id)),
    }
}

pub async fn roll_form(member: AtLeast<Developer>, Path(id): Path<WebhookId>) -> Result<Response> {
    let webhook = webhooks::get(&member.hub, Manager::owner(member.account_id()), &id).await?;

    let page = &member.page();
    page.show(&RollPage { page, webhook })
}

pub async fn roll(
    member: AtLeast<Developer>,
    Path(id): Path<WebhookId>,
    Form(form): Form<RollForm>,
) -> Result<Response> {
    let author = &Author::member(member.actor(), member.account_id());
    let roll = SecretRoll {
        overlap: form.overlap.whole_number("overlap")?.unwrap_or(0),
    };

    changes::roll_secret_into(&member.hub, author, &id, &roll, member.slot(&id)).await?;
    Ok(rolled(&page_of(&id), "saved"))
}

//! Webhooks and their deliveries.

use askama::Template;
use axum::extract::Path;
use axum::response::Response;
use serde::Deserialize;

use super::form::{Form, Text};
use super::member::{AtLeast, Developer};
use super::page::{Confirm, Page, done};
use crate::model::common::cursor::{List, Paging};
use crate::model::common::problem::Result;
use crate::model::webhooks::webhook::{Delivery, EventType, Webhook, WebhookStatus};
use crate::service::webhooks::{self, Manager};

const PAGE: &str = "/dashboard/webhooks";

#[derive(Template)]
#[template(path = "webhooks.html")]
struct Webhooks<'a> {
    page: &'a Page,
    webhooks: Vec<Webhook>,
}

#[derive(Template)]
#[template(path = "webhook.html")]
struct WebhookPage<'a> {
    page: &'a Page,
    webhook: Webhook,
    deliveries: List<Delivery>,
}

impl WebhookPage<'_> {
    /// The path and body of a call that would cause one of this webhook's events.
    fn example_call(&self) -> (&'static str, &'static str) {
        match self.webhook.events.first() {
            Some(EventType::StreamCreated) => ("/v2/streams", r#"{"name": "Main meter"}"#),
            Some(EventType::StreamUpdated) => {
                ("/v2/streams/$STREAM -X PATCH", r#"{"name": "Garage"}"#)
            }
            Some(EventType::StreamDeleted) => ("/v2/streams/$STREAM -X DELETE", ""),
            Some(EventType::RecordUpdated) => (
                "/v2/records/$RECORD -X PATCH",
                r#"{"values": {"power": 1.6}}"#,
            ),
            _ => (
                "/v2/streams/$STREAM/records",
                r#"{"values": {"power": 1.5}}"#,
            ),
        }
    }
}

/// The buttons of a webhook's page. Only the one that was pressed is sent.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ActionForm {
    /// A delivery's id.
    resend: Text,
    status: Text,
}

pub async fn list(member: AtLeast<Developer>) -> Result<Response> {
    let manager = Manager::owner(member.account_id());
    let webhooks = webhooks::list(&member.hub, manager, &Paging::everything())
        .await?
        .data;

    let page = &member.page();
    page.show(&Webhooks { page, webhooks })
}

pub async fn show(member: AtLeast<Developer>, Path(id): Path<String>) -> Result<Response> {
    let hub = &member.hub;
    let manager = Manager::owner(member.account_id());
    let deliveries = webhooks::deliveries(hub, manager, &id, &member.paging()).await?;
    let webhook = webhooks::get(hub, manager, &id).await?;

    let page = &member.page();
    page.show(&WebhookPage {
        page,
        webhook,
        deliveries,
    })
}

/// Resends a delivery, or switches the webhook on or off, according to the button that was pressed.
pub async fn act(
    member: AtLeast<Developer>,
    Path(id): Path<String>,
    Form(form): Form<ActionForm>,
) -> Result<Response> {
    let hub = &member.hub;
    let back = format!("{PAGE}/{id}");

    if let Some(delivery) = form.resend.filled() {
        webhooks::resend(hub, member.account_id(), &id, delivery).await?;
        return Ok(done(&back, "resent"));
    }

    match WebhookStatus::parse(&form.status) {
        Some(WebhookStatus::Enabled) => webhooks::enable(hub, member.account_id(), &id).await?,
        Some(WebhookStatus::Disabled) => webhooks::disable(hub, member.account_id(), &id).await?,
        None => return Err(invalid!("status", "error-required")),
    }
    Ok(done(&back, "saved"))
}

pub async fn delete_form(member: AtLeast<Developer>, Path(id): Path<String>) -> Result<Response> {
    let webhook = webhooks::get(&member.hub, Manager::owner(member.account_id()), &id).await?;
    let back = format!("{PAGE}/{id}");

    let page = &member.page();
    page.show(&Confirm::new(page, "delete-webhook", &webhook.url, &back))
}

pub async fn delete(member: AtLeast<Developer>, Path(id): Path<String>) -> Result<Response> {
    webhooks::delete(&member.hub, Manager::owner(member.account_id()), &id).await?;
    Ok(done(PAGE, "deleted"))
}

//! Webhooks and their deliveries.

mod forms;

use askama::Template;
use axum::extract::Path;
use axum::response::Response;
use axum::routing::get;
use serde::Deserialize;

use crate::http::edge::Routes;
use crate::http::pages::form::{Checkbox, Form, Text};
use crate::http::pages::member::{AtLeast, Developer, Member};
use crate::http::pages::page::{Confirm, Page, done};
use crate::http::pages::paths;
use crate::model::common::cursor::List;
use crate::model::common::ids::WebhookId;
use crate::model::common::problem::Result;
use crate::model::webhooks::changes::WebhookChanges;
use crate::model::webhooks::webhook::{Delivery, EventType, Webhook, WebhookStatus};
use crate::service::webhooks::inspection::{self, Inspected};
use crate::service::webhooks::{self, Author, Manager, changes};

pub fn routes() -> Routes {
    Routes::pages(
        paths::WEBHOOKS,
        [
            ("", get(list)),
            ("/new", get(forms::new_form).post(forms::create)),
            ("/{id}", get(show).post(act)),
            ("/{id}/edit", get(forms::edit_form).post(forms::edit)),
            ("/{id}/roll", get(forms::roll_form).post(forms::roll)),
            ("/{id}/deliveries/{delivery}", get(delivery)),
            ("/{id}/delete", get(delete_form).post(delete)),
        ],
    )
}

#[derive(Template)]
#[template(path = "webhooks.html")]
struct ListPage<'a> {
    page: &'a Page,
    webhooks: Vec<Webhook>,
    listening: Vec<WebhookId>,
}

#[derive(Template)]
#[template(path = "webhook.html")]
struct WebhookPage<'a> {
    page: &'a Page,
    webhook: Webhook,
    deliveries: List<Delivery>,
    listening: Vec<WebhookId>,
    new_secret: Option<String>,
}

#[derive(Template)]
#[template(path = "delivery.html")]
struct DeliveryPage<'a> {
    page: &'a Page,
    found: Inspected,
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
            Some(EventType::RecordDeleted) => ("/v2/records/$RECORD -X DELETE", ""),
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
    test: Checkbox,
    end_overlap: Checkbox,
}

pub fn page_of(id: &WebhookId) -> String {
    format!("{}/{id}", paths::WEBHOOKS)
}

async fn list(member: AtLeast<Developer>) -> Result<Response> {
    let webhooks = inspection::all(&member.hub, member.account_id()).await?;
    let listening = inspection::listening(&member.hub, member.account_id()).await?;

    let page = &member.page();
    page.show(&ListPage {
        page,
        webhooks,
        listening,
    })
}

async fn show(member: AtLeast<Developer>, Path(id): Path<WebhookId>) -> Result<Response> {
    show_on(&member, &member.page(), &id).await
}

async fn show_on(member: &Member, page: &Page, id: &WebhookId) -> Result<Response> {
    let hub = &member.hub;
    let manager = Manager::owner(member.account_id());
    let deliveries = webhooks::deliveries(hub, manager, id, &member.paging()).await?;
    let webhook = inspection::get(hub, member.account_id(), id).await?;
    let listening = inspection::listening(hub, member.account_id()).await?;
    let new_secret = member.take_secret(id).await?;

    page.show(&WebhookPage {
        page,
        webhook,
        deliveries,
        listening,
        new_secret,
    })
}

async fn delivery(
    member: AtLeast<Developer>,
    Path((id, delivery_id)): Path<(WebhookId, String)>,
) -> Result<Response> {
    let found = inspection::delivery(&member.hub, member.account_id(), &id, &delivery_id).await?;

    let page = &member.page();
    page.show(&DeliveryPage { page, found })
}

/// Does what the button that was pressed says.
async fn act(
    member: AtLeast<Developer>,
    Path(id): Path<WebhookId>,
    Form(form): Form<ActionForm>,
) -> Result<Response> {
    match carry_out(&member, &id, &form).await {
        Ok(response) => Ok(response),
        Err(problem) => show_on(&member, &member.page_with(problem)?, &id).await,
    }
}

async fn carry_out(member: &Member, id: &WebhookId, form: &ActionForm) -> Result<Response> {
    let hub = &member.hub;
    let back = page_of(id);

    if let Some(delivery) = form.resend.filled() {
        webhooks::resend(hub, member.account_id(), id, delivery).await?;
        return Ok(done(&back, "resent"));
    }

    let author = &Author::member(member.actor(), member.account_id());
    if form.test.is_checked {
        let delivery = inspection::send_test_once(hub, author, id).await?;
        return Ok(done(
            &format!("{back}/deliveries/{delivery}"),
            "test-queued",
        ));
    }
    if form.end_overlap.is_checked {
        changes::end_overlap(hub, author, id).await?;
        return Ok(done(&back, "saved"));
    }

    let status =
        WebhookStatus::parse(&form.status).ok_or_else(|| invalid!("status", "error-required"))?;
    let asked = WebhookChanges {
        status: Some(status),
        ..WebhookChanges::default()
    };
    let before = webhooks::get(hub, Manager::owner(member.account_id()), id).await?;
    changes::update(hub, author, id, asked).await?;

    Ok(match status {
        WebhookStatus::Enabled if before.status == WebhookStatus::Paused => {
            done(&back, "webhook-kept")
        }
        WebhookStatus::Disabled => done(&back, "webhook-disabled"),
        WebhookStatus::Enabled | WebhookStatus::Paused => done(&back, "saved"),
    })
}

async fn delete_form(member: AtLeast<Developer>, Path(id): Path<WebhookId>) -> Result<Response> {
    let webhook = webhooks::get(&member.hub, Manager::owner(member.account_id()), &id).await?;
    let back = page_of(&id);

    let page = &member.page();
    page.show(&Confirm::new(page, "delete-webhook", &webhook.url, &back))
}

async fn delete(member: AtLeast<Developer>, Path(id): Path<WebhookId>) -> Result<Response> {
    let author = &Author::member(member.actor(), member.account_id());
    webhooks::delete(&member.hub, author, &id).await?;
    Ok(done(paths::WEBHOOKS, "deleted"))
}

//! Managing webhooks, and reading their deliveries.

use super::guard::{Allowed, WebhooksRead, WebhooksWrite};
use crate::http::rest::extract::{Body, Id, IdempotencyKey, PageQuery, Query};
use crate::http::rest::reply::{Created, Deleted, Json, Updated};
use crate::model::common::cursor::List;
use crate::model::common::ids::WebhookId;
use crate::model::common::problem::Result;
use crate::model::webhooks::changes::{SecretRoll, WebhookChanges};
use crate::model::webhooks::webhook::{Delivery, NewWebhook, Webhook};
use crate::service::webhooks::{self, Author, CreatedWebhook, Manager, changes, inspection};

pub async fn list(
    call: Allowed<WebhooksRead>,
    Query(page): Query<PageQuery>,
) -> Result<Json<List<Webhook>>> {
    let manager = Manager::of(&call.principal);
    let list = webhooks::list(&call.hub, manager, &page.paging()?).await?;
    Ok(Json(list))
}

pub async fn deliveries(
    call: Allowed<WebhooksRead>,
    Id(id): Id<WebhookId>,
    Query(page): Query<PageQuery>,
) -> Result<Json<List<Delivery>>> {
    let manager = Manager::of(&call.principal);
    let list = webhooks::deliveries(&call.hub, manager, &id, &page.paging()?).await?;
    Ok(Json(list))
}

pub async fn create(
    call: Allowed<WebhooksWrite>,
    key: IdempotencyKey,
    body: Body<NewWebhook>,
) -> Result<Created<CreatedWebhook>> {
    let idempotency = key.bind(&call.principal, &body.bytes)?;
    let new = body.parse()?;

    let author = &Author::credential(call.actor(), &call.principal);
    let reply = webhooks::create(&call.hub, author, new, &idempotency).await?;
    Ok(reply.into())
}

pub async fn update(
    call: Allowed<WebhooksWrite>,
    Id(id): Id<WebhookId>,
    body: Body<WebhookChanges>,
) -> Result<Json<Webhook>> {
    let author = &Author::credential(call.actor(), &call.principal);
    changes::update(&call.hub, author, &id, body.parse()?)
        .await
        .map(Json)
}

pub async fn test(
    call: Allowed<WebhooksWrite>,
    Id(id): Id<WebhookId>,
    key: IdempotencyKey,
) -> Result<Created<Delivery>> {
    let idempotency = key.bind(&call.principal, &[])?;

    let author = &Author::credential(call.actor(), &call.principal);
    let reply = inspection::send_test(&call.hub, author, &id, &idempotency).await?;
    Ok(reply.into())
}

pub async fn roll_secret(
    call: Allowed<WebhooksWrite>,
    Id(id): Id<WebhookId>,
    key: IdempotencyKey,
    body: Body<SecretRoll>,
) -> Result<Updated<CreatedWebhook>> {
    let idempotency = key.bind(&call.principal, &body.bytes)?;
    let roll = if body.bytes.is_empty() {
        SecretRoll::default()
    } else {
        body.parse()?
    };

    let author = &Author::credential(call.actor(), &call.principal);
    let reply = changes::roll_secret(&call.hub, author, &id, &roll, &idempotency).await?;
    Ok(reply.into())
}

pub async fn delete(call: Allowed<WebhooksWrite>, Id(id): Id<WebhookId>) -> Result<Deleted> {
    let author = &Author::credential(call.actor(), &call.principal);
    webhooks::delete(&call.hub, author, &id).await?;
    Ok(Deleted)
}

use super::extract::{Body, Id, IdempotencyKey, PageQuery, Query};
use super::guard::{Allowed, WebhooksRead, WebhooksWrite};
use super::reply::{Created, Deleted, Json};
use crate::model::common::cursor::List;
use crate::model::common::problem::Result;
use crate::model::webhooks::webhook::{Delivery, NewWebhook, Webhook};
use crate::service::webhooks::{self, CreatedWebhook, Manager};

pub async fn list(
    call: Allowed<WebhooksRead>,
    Query(page): Query<PageQuery>,
) -> Result<Json<List<Webhook>>> {
    webhooks::list(&call.hub, Manager::of(&call.principal), &page.paging()?)
        .await
        .map(Json)
}

pub async fn deliveries(
    call: Allowed<WebhooksRead>,
    Id(id): Id,
    Query(page): Query<PageQuery>,
) -> Result<Json<List<Delivery>>> {
    webhooks::deliveries(
        &call.hub,
        Manager::of(&call.principal),
        &id,
        &page.paging()?,
    )
    .await
    .map(Json)
}

pub async fn create(
    call: Allowed<WebhooksWrite>,
    key: IdempotencyKey,
    body: Body<NewWebhook>,
) -> Result<Created<CreatedWebhook>> {
    let idempotency = key.bind(&call.principal, &body.bytes)?;
    webhooks::create(&call.hub, &call.principal, body.parse()?, &idempotency)
        .await
        .map(Created::from)
}

pub async fn delete(call: Allowed<WebhooksWrite>, Id(id): Id) -> Result<Deleted> {
    webhooks::delete(&call.hub, Manager::of(&call.principal), &id)
        .await
        .map(|()| Deleted)
}

use std::borrow::Cow;

use axum::response::{IntoResponse, Response};
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::Deserialize;
use serde_json::json;

use super::extract::{Body, Id, IdempotencyKey, PageQuery, Query};
use super::guard::{Allowed, ReportsRead, ReportsWrite};
use super::openapi::{Describe, Operation, Schemas};
use super::reply::{Created, Json, Updated};
use crate::model::common::cursor::List;
use crate::model::common::json::MAX_ITEMS;
use crate::model::common::problem::Result;
use crate::model::common::time::Time;
use crate::model::metering::record::{NewRecord, Record, RecordChanges};
use crate::service::access::idempotency::Idempotency;
use crate::service::metering::records::{self, BatchResult, Direction, Selection, parse_id};
use crate::service::metering::streams;

#[derive(Deserialize, JsonSchema)]
pub struct RecordQuery {
    /// The earliest time, included.
    #[schemars(with = "Option<Time>")]
    from: Option<String>,
    /// The end, not included.
    #[schemars(with = "Option<Time>")]
    to: Option<String>,
    /// By time.
    #[serde(default)]
    order: Direction,
}

pub struct OneOrMany;

impl JsonSchema for OneOrMany {
    fn schema_name() -> Cow<'static, str> {
        "NewRecords".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let one = generator.subschema_for::<NewRecord>();
        schemars::json_schema!({ "anyOf": [one, { "type": "array", "items": one, "maxItems": MAX_ITEMS }] })
    }
}

/// The record, or a batch's counts; 200 for a lone duplicate.
pub struct Stored(Created<()>);

impl IntoResponse for Stored {
    fn into_response(self) -> Response {
        self.0.into_response()
    }
}

impl Describe for Stored {
    fn describe(operation: &mut Operation, schemas: &mut Schemas) {
        operation.respond(200, "application/json", schemas.response::<Record>());
        operation.respond(
            201,
            "application/json",
            json!({ "anyOf": [schemas.response::<Record>(), schemas.response::<BatchResult>()] }),
        );
    }
}

fn bound(param: &str, text: Option<String>) -> Result<Option<Time>> {
    // An offset's `+` that nobody escaped arrives as a space.
    let parse = |text: String| Time::parse(&text).or_else(|| Time::parse(&text.replace(' ', "+")));
    text.map(|text| parse(text).ok_or_else(|| invalid!(param, "error-time")))
        .transpose()
}

pub async fn list(
    call: Allowed<ReportsRead>,
    Id(id): Id,
    Query(query): Query<RecordQuery>,
    Query(page): Query<PageQuery>,
) -> Result<Json<List<Record>>> {
    let selection = Selection {
        from: bound("from", query.from)?,
        to: bound("to", query.to)?,
        order: query.order,
        published_only: false,
    };
    records::list(
        &call.hub,
        call.principal.viewer(),
        streams::parse_id(&id)?,
        selection,
        &page.paging()?,
    )
    .await
    .map(Json)
}

pub async fn get(call: Allowed<ReportsRead>, Id(id): Id) -> Result<Json<Record>> {
    records::get(&call.hub, call.principal.viewer(), parse_id(&id)?)
        .await
        .map(Json)
}

pub async fn create(
    call: Allowed<ReportsWrite>,
    Id(id): Id,
    key: IdempotencyKey,
    body: Body<OneOrMany>,
) -> Result<Stored> {
    let idempotency = key.bind(&call.principal, &body.bytes)?;
    let reply = records::write(
        &call.hub,
        &call.principal.account_id,
        streams::parse_id(&id)?,
        body.bytes,
        body.permit,
        idempotency,
    )
    .await?;
    Ok(Stored(reply.into()))
}

pub async fn update(
    call: Allowed<ReportsWrite>,
    Id(id): Id,
    body: Body<RecordChanges>,
) -> Result<Updated<Record>> {
    records::update(
        &call.hub,
        &call.principal,
        parse_id(&id)?,
        body.parse()?,
        &Idempotency::default(),
    )
    .await
    .map(Updated::from)
}

pub async fn publish(
    call: Allowed<ReportsWrite>,
    Id(id): Id,
    key: IdempotencyKey,
) -> Result<Updated<Record>> {
    records::publish(
        &call.hub,
        &call.principal,
        parse_id(&id)?,
        &key.bind(&call.principal, &[])?,
    )
    .await
    .map(Updated::from)
}

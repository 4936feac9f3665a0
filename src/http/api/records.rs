//! Writing, reading and publishing a stream's records.

use std::borrow::Cow;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::Deserialize;
use serde_json::json;

use super::guard::{self, Allowed, RecordEraser, ReportsRead, ReportsWrite};
use super::reports::{Format, JsonOrCsv};
use crate::http::edge::json::json_response;
use crate::http::edge::{credential, download};
use crate::http::rest::extract::{Body, Id, IdempotencyKey, PageQuery, Query};
use crate::http::rest::openapi::{Describe, Operation, Schemas};
use crate::http::rest::reply::{Created, Deleted, Json, Updated};
use crate::model::common::cursor::List;
use crate::model::common::json::MAX_ITEMS;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::Time;
use crate::model::metering::export::Dialect;
use crate::model::metering::record::{NewRecord, Record, RecordChanges};
use crate::service::Hub;
use crate::service::access::idempotency::Idempotency;
use crate::service::metering::exports::Export;
use crate::service::metering::live::Pass;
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

/// For OpenAPI: a body that is one record or an array of them.
pub struct OneOrMany;

impl JsonSchema for OneOrMany {
    fn schema_name() -> Cow<'static, str> {
        "NewRecords".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let one = generator.subschema_for::<NewRecord>();
        let many = json!({ "type": "array", "items": one, "maxItems": MAX_ITEMS });

        schemars::json_schema!({ "anyOf": [one, many] })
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
        let record = schemas.response::<Record>();
        let batch = schemas.response::<BatchResult>();
        let either = json!({ "anyOf": [record, batch] });

        operation.respond(200, "application/json", record);
        operation.respond(201, "application/json", either);
    }
}

/// There is one if `Accept` asks for CSV. A long download checks its credential as it goes.
pub struct AsFile(Option<Pass>);

impl FromRequestParts<Hub> for AsFile {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, hub: &Hub) -> Result<Self> {
        if Format::from_request_parts(parts, hub).await? == Format::Json {
            return Ok(Self(None));
        }

        let token = credential::bearer_or_dpop_token(&parts.headers)?.into();
        Ok(Self(Some(guard::pass(hub, parts, token).await?)))
    }
}

impl Describe for AsFile {
    fn describe(_: &mut Operation, _: &mut Schemas) {}
}

/// The `from` or `to` of a query.
fn parse_bound(param: &str, text: Option<String>) -> Result<Option<Time>> {
    let Some(text) = text else {
        return Ok(None);
    };

    // An offset's `+` that nobody escaped arrives as a space.
    match Time::parse(&text).or_else(|| Time::parse(&text.replace(' ', "+"))) {
        Some(time) => Ok(Some(time)),
        None => Err(invalid!(param, "error-time")),
    }
}

pub async fn list(
    call: Allowed<ReportsRead>,
    Id(id): Id,
    Query(query): Query<RecordQuery>,
    Query(page): Query<PageQuery>,
    AsFile(file): AsFile,
) -> Result<JsonOrCsv<List<Record>>> {
    let selection = Selection {
        from: parse_bound("from", query.from)?,
        to: parse_bound("to", query.to)?,
        order: query.order,
        published_only: false,
    };
    let stream_id = streams::parse_id(&id)?;
    let viewer = call.principal.viewer();

    if let Some(pass) = file {
        if page.limit.is_some() || page.cursor.is_some() {
            let param = if page.limit.is_some() {
                "limit"
            } else {
                "cursor"
            };
            return Err(invalid!(param, "error-export-paged"));
        }

        let stream = streams::get(&call.hub, viewer, stream_id).await?;
        let selection = selection.seen_by(viewer);
        let export = Export::open(&call.hub, pass, &stream, selection, Dialect::Program).await?;
        return Ok(download::records(&stream, export).into());
    }

    let list = records::list(&call.hub, viewer, stream_id, selection, &page.paging()?).await?;
    Ok(json_response(&list).into())
}

pub async fn get(call: Allowed<ReportsRead>, Id(id): Id) -> Result<Json<Record>> {
    let record = records::get(&call.hub, call.principal.viewer(), parse_id(&id)?).await?;
    Ok(Json(record))
}

pub async fn create(
    call: Allowed<ReportsWrite>,
    Id(id): Id,
    key: IdempotencyKey,
    body: Body<OneOrMany>,
) -> Result<Stored> {
    let idempotency = key.bind(&call.principal, &body.bytes)?;
    let stream_id = streams::parse_id(&id)?;

    let reply = records::write(
        &call.hub,
        &call.principal.account_id,
        stream_id,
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
    let id = parse_id(&id)?;
    let changes = body.parse()?;
    let no_key = Idempotency::default();

    let reply = records::update(&call.hub, &call.principal, id, changes, &no_key).await?;
    Ok(reply.into())
}

pub async fn delete(call: Allowed<RecordEraser>, Id(id): Id) -> Result<Deleted> {
    records::delete(&call.hub, &call.principal.account_id, parse_id(&id)?).await?;
    Ok(Deleted)
}

pub async fn publish(
    call: Allowed<ReportsWrite>,
    Id(id): Id,
    key: IdempotencyKey,
) -> Result<Updated<Record>> {
    let id = parse_id(&id)?;
    let idempotency = key.bind(&call.principal, &[])?;

    let reply = records::publish(&call.hub, &call.principal, id, &idempotency).await?;
    Ok(reply.into())
}

//! Creating, reading, changing and deleting streams.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::Serialize;
use serde_json::{Map, Value};

use super::guard::{Allowed, StreamsRead, StreamsWrite};
use crate::http::rest::extract::{Body, Id, IdempotencyKey, PageQuery, Query};
use crate::http::rest::reply::{Created, Deleted, Json, Rendered};
use crate::model::access::scope::Scope;
use crate::model::common::cursor::List;
use crate::model::common::problem::Result;
use crate::model::metering::stream::{Stream, StreamChanges};
use crate::service::metering::first_pages;
use crate::service::metering::streams::{self, Editor, parse_id};

/// [`StreamChanges`] with `name` required.
pub struct NewStream;

impl JsonSchema for NewStream {
    fn schema_name() -> Cow<'static, str> {
        "NewStream".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let mut schema = StreamChanges::json_schema(generator);
        schema.insert("required".into(), serde_json::json!(["name"]));
        schema
    }
}

pub async fn list(
    call: Allowed<StreamsRead>,
    Query(page): Query<PageQuery>,
) -> Result<Rendered<List<Stream>>> {
    let json = first_pages::list(&call.hub, &call.principal, &page.paging()?).await?;
    Ok(Rendered::new(json))
}

pub async fn get(call: Allowed<StreamsRead>, Id(id): Id) -> Result<Json<Stream>> {
    let stream = streams::get(&call.hub, call.principal.viewer(), parse_id(&id)?).await?;
    Ok(Json(stream))
}

pub async fn create(
    call: Allowed<StreamsWrite>,
    key: IdempotencyKey,
    body: Body<NewStream>,
) -> Result<Created<Stream>> {
    let idempotency = key.bind(&call.principal, &body.bytes)?;
    let new = body.parse()?;

    let reply = streams::create(&call.hub, &call.principal.account_id, new, &idempotency).await?;
    Ok(reply.into())
}

/// Without `streams:read`, only `id` and the fields that were sent.
#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
pub enum ChangedStream {
    Whole(Stream),
    Sent(Map<String, Value>),
}

pub async fn update(
    call: Allowed<StreamsWrite>,
    Id(id): Id,
    body: Body<StreamChanges>,
) -> Result<Json<ChangedStream>> {
    let stream_id = parse_id(&id)?;
    let changes = body.parse()?;

    let editor = Editor {
        account_id: &call.principal.account_id,
        actor: &call.actor(),
        credential: Some(&call.principal),
    };
    let stream = streams::update(&call.hub, editor, stream_id, changes).await?;
    if call.principal.has(Scope::StreamsRead) {
        return Ok(Json(ChangedStream::Whole(stream)));
    }

    // Otherwise an empty change would let a caller who may only write read the stream.
    let mut sent: Map<String, Value> = body.parse()?;
    sent.insert("id".into(), id.into());
    Ok(Json(ChangedStream::Sent(sent)))
}

pub async fn delete(call: Allowed<StreamsWrite>, Id(id): Id) -> Result<Deleted> {
    streams::delete(&call.hub, &call.principal.account_id, parse_id(&id)?).await?;
    Ok(Deleted)
}

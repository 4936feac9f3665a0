//! Subscriber tokens, and a stream's live feed.

use axum::extract::FromRequestParts;
use axum::http::HeaderName;
use axum::http::request::Parts;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::guard::{self, Allowed, FeedReader, ReportsRead};
use crate::http::edge::event_stream::EventStream;
use crate::http::edge::headers::header_text;
use crate::http::edge::refusal::language_of;
use crate::http::rest::extract::{Body, Id, Query};
use crate::http::rest::openapi::{Describe, Operation, Schemas};
use crate::http::rest::reply::Created;
use crate::model::common::language::Language;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::Time;
use crate::service::Hub;
use crate::service::access::idempotency::Reply;
use crate::service::metering::live::{self, Pass, Subscription};
use crate::service::metering::streams;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct NewSubscriberToken {
    #[schemars(length(min = 1, max = 100))]
    streams: Vec<String>,
    /// Seconds; 900 by default. The token never outlives the credential that made it.
    #[schemars(range(min = 1, max = 3600))]
    #[serde(default, deserialize_with = "crate::model::common::json::whole_number")]
    #[schemars(with = "Option<i64>", skip_serializing_if = "Option::is_none")]
    ttl: Option<i64>,
}

#[derive(Serialize, JsonSchema)]
pub struct SubscriberToken {
    token: String,
    expires_at: Time,
}

pub async fn create_token(
    call: Allowed<ReportsRead>,
    body: Body<NewSubscriberToken>,
) -> Result<Created<SubscriberToken>> {
    let new: NewSubscriberToken = body.parse()?;
    let (token, expires_at) =
        live::mint_token(&call.hub, &call.principal, &new.streams, new.ttl).await?;

    let minted = SubscriberToken {
        token: token.expose().to_owned(),
        expires_at,
    };
    Ok(Reply::new(true, &minted).into())
}

#[derive(Deserialize, JsonSchema)]
pub struct FeedQuery {
    /// As `Last-Event-ID`, which wins. For a new `EventSource`, which cannot set that header.
    last_event_id: Option<String>,
}

/// What the feed keeps from the request, to check it again before each event.
pub struct Reader {
    pass: Pass,
    last_event_id: Option<String>,
    language: Language,
}

impl FromRequestParts<Hub> for Reader {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, hub: &Hub) -> Result<Self> {
        let token = guard::feed_token(parts)?.as_ref().into();
        let pass = guard::pass(hub, parts, token).await?;
        let last_event_id = header_text(&parts.headers, &HeaderName::from_static("last-event-id"));

        Ok(Self {
            pass,
            last_event_id: last_event_id.map(str::to_owned),
            language: language_of(hub, &parts.headers),
        })
    }
}

impl Describe for Reader {
    fn describe(operation: &mut Operation, _: &mut Schemas) {
        let description =
            "The id of the last event received. Only later ones follow, or `gap` if they are gone.";

        operation.parameters.push(json!({
            "name": "Last-Event-ID",
            "in": "header",
            "description": description,
            "schema": { "type": "string" },
        }));
    }
}

impl Describe for EventStream {
    fn describe(operation: &mut Operation, _: &mut Schemas) {
        operation.respond(200, "text/event-stream", json!({ "type": "string" }));
    }
}

pub async fn follow(
    call: Allowed<FeedReader>,
    Id(id): Id,
    Query(query): Query<FeedQuery>,
    reader: Reader,
) -> Result<EventStream> {
    let stream_id = streams::parse_id(&id)?;
    let resume_after = reader
        .last_event_id
        .or(query.last_event_id)
        .filter(|id| !id.is_empty());

    let subscription =
        Subscription::open(&call.hub, reader.pass, stream_id, resume_after.as_deref()).await?;
    Ok(EventStream(subscription, reader.language))
}

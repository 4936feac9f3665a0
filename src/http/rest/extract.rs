//! A handler's arguments. Each refuses in the API's own error body and describes itself for
//! OpenAPI.

use std::marker::PhantomData;
use std::sync::Arc;

use axum::extract::{FromRequest, FromRequestParts, Path, Request};
use axum::http::request::Parts;
use axum::http::{HeaderValue, Uri};
use bytes::Bytes;
use schemars::JsonSchema;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::json;

use super::guard;
use super::openapi::{Describe, Operation, Schemas};
use crate::http::edge::body::{Sender, read_json};
use crate::model::access::admin_key::AdminKey;
use crate::model::common::cursor::Paging;
use crate::model::common::ids::{AccountId, UserId};
use crate::model::common::json::{Document, explain};
use crate::model::common::language::Language;
use crate::model::common::problem::{Problem, Result};
use crate::runtime::fair_semaphore::FairPermit;
use crate::service::Hub;
use crate::service::access::Credential;
use crate::service::access::idempotency::Idempotency;

/// The `{id}` in the path.
pub struct Id<T = String>(pub T);

impl<T: DeserializeOwned + Send> FromRequestParts<Hub> for Id<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, hub: &Hub) -> Result<Self> {
        match Path::from_request_parts(parts, hub).await {
            Ok(Path(id)) => Ok(Self(id)),
            Err(_) => Err(problem!(NotFound, "error-no-route")),
        }
    }
}

impl<T> Describe for Id<T> {
    fn describe(operation: &mut Operation, _: &mut Schemas) {
        operation.parameters.push(path_parameter("id"));
    }
}

pub fn path_parameter(name: &str) -> serde_json::Value {
    json!({ "name": name, "in": "path", "required": true, "schema": { "type": "string" } })
}

/// The `{id}` and the `{user}` in the path.
pub struct IdAndUser(pub AccountId, pub UserId);

impl FromRequestParts<Hub> for IdAndUser {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, hub: &Hub) -> Result<Self> {
        match Path::from_request_parts(parts, hub).await {
            Ok(Path((id, user))) => Ok(Self(id, user)),
            Err(_) => Err(problem!(NotFound, "error-no-route")),
        }
    }
}

impl Describe for IdAndUser {
    fn describe(operation: &mut Operation, _: &mut Schemas) {
        operation
            .parameters
            .extend(["id", "user"].map(path_parameter));
    }
}

/// The query string as a `T`. A handler may take several, each with some of the parameters.
pub struct Query<T>(pub T);

impl<T: DeserializeOwned> FromRequestParts<Hub> for Query<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &Hub) -> Result<Self> {
        let query = parts.uri.query().unwrap_or_default();
        let pairs = form_urlencoded::parse(query.as_bytes());
        let deserializer = serde_urlencoded::Deserializer::new(pairs);

        serde_path_to_error::deserialize(deserializer)
            .map(Self)
            .map_err(|error| explain(&error.path().to_string(), &error.inner().to_string()))
    }
}

impl<T: JsonSchema> Describe for Query<T> {
    fn describe(operation: &mut Operation, schemas: &mut Schemas) {
        operation.parameters.extend(schemas.query_parameters::<T>());
    }
}

#[derive(Deserialize, JsonSchema)]
pub struct PageQuery {
    /// 100 by default.
    #[schemars(range(min = 1, max = 1000))]
    pub limit: Option<i64>,
    /// The `next_cursor` of the page before.
    #[schemars(length(min = 1))]
    pub cursor: Option<String>,
}

impl PageQuery {
    pub fn paging(self) -> Result<Paging> {
        // A negative limit becomes zero, which is refused as out of range.
        let limit = self.limit.map(|limit| usize::try_from(limit).unwrap_or(0));
        Paging::new(limit, self.cursor)
    }
}

/// A JSON body that should be a `T`. The `Content-Type` is not looked at, so a bare `curl -d`
/// works.
pub struct Body<T> {
    pub bytes: Bytes,
    /// Whatever keeps the bytes or their contents must keep this too.
    pub permit: FairPermit,
    shape: PhantomData<T>,
}

impl<T> Body<T> {
    /// `Parsed` need not be `T`, which only names the shape for OpenAPI.
    pub fn parse<Parsed: DeserializeOwned>(&self) -> Result<Parsed> {
        Document::new(&self.bytes)?.object()
    }
}

impl<T> FromRequest<Hub> for Body<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, hub: &Hub) -> Result<Self> {
        let (parts, body) = request.into_parts();
        let sender = sender_of(&parts)?;
        let (bytes, permit) = read_json(hub, sender, &parts.headers, body).await?;

        Ok(Self {
            bytes,
            permit,
            shape: PhantomData,
        })
    }
}

fn sender_of(parts: &Parts) -> Result<Sender<'_>> {
    if let Some(key) = parts.extensions.get::<Arc<AdminKey>>() {
        return Ok(Sender {
            owner: &key.id,
            is_public: false,
        });
    }

    let principal = &guard::admitted(parts)?.principal;
    Ok(Sender {
        owner: &principal.account_id,
        is_public: principal.is_public,
    })
}

impl<T: JsonSchema> Describe for Body<T> {
    fn describe(operation: &mut Operation, schemas: &mut Schemas) {
        operation.body = Some(schemas.request::<T>());
    }
}

/// The `Idempotency-Key` header, if there is one, and the address that it was sent to.
pub struct IdempotencyKey {
    key: Option<HeaderValue>,
    uri: Uri,
}

impl IdempotencyKey {
    /// Ties the key to this caller, path and body.
    pub fn bind(&self, principal: &Credential, body: &[u8]) -> Result<Idempotency> {
        let key = self.key.as_ref().map(HeaderValue::as_bytes);
        Idempotency::new(principal, key, self.uri.path(), body)
    }

    /// For a route whose query says what to do with the body.
    pub fn bind_with_query(&self, principal: &Credential, body: &[u8]) -> Result<Idempotency> {
        let key = self.key.as_ref().map(HeaderValue::as_bytes);
        let target = self
            .uri
            .path_and_query()
            .map_or("", |target| target.as_str());
        Idempotency::new(principal, key, target, body)
    }

    pub fn bind_to_operator(&self, admin_key: &AdminKey, body: &[u8]) -> Result<Idempotency> {
        let key = self.key.as_ref().map(HeaderValue::as_bytes);
        Idempotency::of_caller(&admin_key.id, None, key, self.uri.path(), body)
    }
}

impl FromRequestParts<Hub> for IdempotencyKey {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &Hub) -> Result<Self> {
        Ok(Self {
            key: parts.headers.get("idempotency-key").cloned(),
            uri: parts.uri.clone(),
        })
    }
}

impl Describe for IdempotencyKey {
    fn describe(operation: &mut Operation, _: &mut Schemas) {
        operation.parameters.push(json!({
            "name": "Idempotency-Key",
            "in": "header",
            "description": Language::English.message("about-Idempotency-Key"),
            "schema": { "type": "string", "minLength": 1, "maxLength": 255 },
        }));
    }
}

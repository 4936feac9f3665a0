//! What handlers return. The type parameter names the body's shape for OpenAPI.

use std::marker::PhantomData;

use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use schemars::JsonSchema;
use serde::Serialize;

use super::openapi::{Describe, Operation, Schemas};
use crate::http::edge::json::{json_response, json_text};
use crate::service::access::idempotency::Reply;

pub struct Json<T>(pub T);

impl<T: Serialize> IntoResponse for Json<T> {
    fn into_response(self) -> Response {
        json_response(&self.0)
    }
}

impl<T: JsonSchema> Describe for Json<T> {
    fn describe(operation: &mut Operation, schemas: &mut Schemas) {
        operation.respond(200, "application/json", schemas.response::<T>());
    }
}

/// The JSON text of a `T`.
pub struct Rendered<T>(String, PhantomData<T>);

impl<T> Rendered<T> {
    pub fn new(json: String) -> Self {
        Self(json, PhantomData)
    }
}

impl<T> IntoResponse for Rendered<T> {
    fn into_response(self) -> Response {
        json_text(self.0)
    }
}

impl<T: JsonSchema> Describe for Rendered<T> {
    fn describe(operation: &mut Operation, schemas: &mut Schemas) {
        Json::<T>::describe(operation, schemas);
    }
}

/// A reply that a service has already rendered, so that it could be stored for an
/// `Idempotency-Key`. `STATUS` is only for OpenAPI: the reply decides the real one.
pub struct Written<T, const STATUS: u16>(Reply, PhantomData<T>);

pub type Created<T> = Written<T, 201>;
pub type Updated<T> = Written<T, 200>;

impl<T, const STATUS: u16> From<Reply> for Written<T, STATUS> {
    fn from(reply: Reply) -> Self {
        Self(reply, PhantomData)
    }
}

impl<T, const STATUS: u16> IntoResponse for Written<T, STATUS> {
    fn into_response(self) -> Response {
        let Self(reply, _) = self;

        let mut response = json_text(reply.json);
        *response.status_mut() = if reply.created {
            StatusCode::CREATED
        } else {
            StatusCode::OK
        };

        if reply.replayed {
            response
                .headers_mut()
                .insert("idempotent-replayed", HeaderValue::from_static("true"));
        }

        response
    }
}

impl<T: JsonSchema, const STATUS: u16> Describe for Written<T, STATUS> {
    fn describe(operation: &mut Operation, schemas: &mut Schemas) {
        operation.respond(STATUS, "application/json", schemas.response::<T>());
    }
}

/// 204, with no body.
pub struct Deleted;

impl IntoResponse for Deleted {
    fn into_response(self) -> Response {
        StatusCode::NO_CONTENT.into_response()
    }
}

impl Describe for Deleted {
    fn describe(operation: &mut Operation, _: &mut Schemas) {
        operation.responses.insert(
            "204".into(),
            serde_json::json!({ "description": "Deleted" }),
        );
    }
}

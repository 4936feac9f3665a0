//! Looking up a request that was refused or failed.

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use schemars::JsonSchema;
use serde::Serialize;

use super::guard::{AccountRead, Allowed};
use crate::http::edge::refusal::language_of;
use crate::http::rest::extract::{Id, path_parameter};
use crate::http::rest::openapi::{Describe, Operation, Schemas};
use crate::http::rest::reply::Json;
use crate::model::common::language::Language;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::Time;
use crate::service::Hub;
use crate::service::billing::request_log;

#[derive(Serialize, JsonSchema)]
pub struct LoggedRequest {
    request_id: String,
    time: Time,
    method: String,
    path: String,
    status: i64,
    code: String,
    key: String,
    address: String,
    advice: String,
}

/// The `{request_id}` in the path, and the language of the answer.
pub struct Wanted {
    id: String,
    language: Language,
}

impl FromRequestParts<Hub> for Wanted {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, hub: &Hub) -> Result<Self> {
        let Id(id) = Id::from_request_parts(parts, hub).await?;

        Ok(Self {
            id,
            language: language_of(hub, &parts.headers),
        })
    }
}

impl Describe for Wanted {
    fn describe(operation: &mut Operation, _: &mut Schemas) {
        operation.parameters.push(path_parameter("request_id"));
    }
}

pub async fn get(call: Allowed<AccountRead>, wanted: Wanted) -> Result<Json<LoggedRequest>> {
    let caller = &call.principal;
    let entry =
        request_log::get(&call.hub, &caller.account_id, caller.app_id(), &wanted.id).await?;

    Ok(Json(LoggedRequest {
        advice: entry.advice(wanted.language),
        request_id: entry.id,
        time: entry.created_at,
        method: entry.method,
        path: entry.path,
        status: entry.status,
        code: entry.code,
        key: entry.key,
        address: entry.address,
    }))
}

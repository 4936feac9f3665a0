//! Importing a spreadsheet into a stream.

use axum::extract::{FromRequest, Request};
use axum::http::{Uri, header};
use serde_json::json;

use super::guard::{self, Allowed, ReportsWrite};
use crate::http::edge::body::read_upload;
use crate::http::edge::credential;
use crate::http::edge::headers::header_text;
use crate::http::edge::refusal::language_of;
use crate::http::rest::extract::{Id, IdempotencyKey};
use crate::http::rest::openapi::{Describe, Operation, Schemas};
use crate::http::rest::reply::Updated;
use crate::model::common::json::explain;
use crate::model::common::problem::{Problem, Result};
use crate::model::metering::import::{Options, Summary};
use crate::service::Hub;
use crate::service::access::idempotency::{Idempotency, Reply};
use crate::service::metering::imports::{self, Answer};
use crate::service::metering::streams;

pub const CSV: &str = "text/csv";
const XLSX: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

/// The request, whose body is read only once its query and its stream have proved right.
pub struct Spreadsheet(Request);

impl FromRequest<Hub> for Spreadsheet {
    type Rejection = Problem;

    async fn from_request(request: Request, _: &Hub) -> Result<Self> {
        let content_type = header_text(request.headers(), &header::CONTENT_TYPE);
        if content_type.is_some_and(|it| it.starts_with("multipart/")) {
            return Err(problem!(InvalidRequest, "import-multipart"));
        }

        Ok(Self(request))
    }
}

impl Describe for Spreadsheet {
    fn describe(operation: &mut Operation, schemas: &mut Schemas) {
        operation
            .parameters
            .extend(schemas.query_parameters::<Options>());
        operation.body = Some(json!({ "type": "string" }));
        operation.body_types = Some(&[CSV, XLSX]);
    }
}

/// An unknown parameter is refused, since a misspelt `dry_run` would store the file.
fn options_of(uri: &Uri) -> Result<Options> {
    let pairs = form_urlencoded::parse(uri.query().unwrap_or_default().as_bytes());
    if let Some((name, _)) = pairs.clone().find(|(_, value)| value.is_empty()) {
        return Err(invalid!(name, "error-empty"));
    }

    serde_path_to_error::deserialize(serde_html_form::Deserializer::new(pairs))
        .map_err(|error| explain(&error.path().to_string(), &error.inner().to_string()))
}

pub async fn create(
    call: Allowed<ReportsWrite>,
    Id(id): Id,
    key: IdempotencyKey,
    Spreadsheet(request): Spreadsheet,
) -> Result<Updated<Summary<'static>>> {
    let Allowed { hub, principal, .. } = &call;
    let (mut parts, body) = request.into_parts();
    let options = options_of(&parts.uri)?;
    let stream = streams::get(hub, principal.viewer(), streams::parse_id(&id)?).await?;

    let file = read_upload(hub, &principal.account_id, &parts.headers, body, false).await?;
    let idempotency = if options.dry_run {
        Idempotency::default()
    } else {
        key.bind_with_query(principal, &file)?
    };

    let token = credential::bearer_or_dpop_token(&parts.headers)?.into();
    let language = language_of(hub, &parts.headers);
    let request = imports::Request {
        pass: guard::pass(hub, &mut parts, token).await?,
        stream,
        options,
        idempotency,
        language,
    };

    let reply = match imports::run(hub, request, file).await? {
        Answer::Done(outcome) => Reply::new(false, &outcome.summary(language)),
        Answer::Earlier(reply) => reply,
    };
    Ok(reply.into())
}

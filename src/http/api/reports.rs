//! Reports, as JSON or CSV.

use std::marker::PhantomData;

use axum::extract::FromRequestParts;
use axum::http::header;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use schemars::JsonSchema;
use serde::Deserialize;

use super::guard::{Allowed, ReportsRead};
use crate::http::edge::headers::header_text;
use crate::http::edge::json::json_response;
use crate::http::rest::extract::{Id, PageQuery, Query};
use crate::http::rest::openapi::{Describe, Operation, Schemas};
use crate::http::rest::reply::Json;
use crate::model::common::cursor::List;
use crate::model::common::language::best_ranked;
use crate::model::common::problem::{Problem, Result};
use crate::model::metering::report::period::{Period, PeriodKind};
use crate::model::metering::report::{Report, spreadsheet};
use crate::model::metering::stream::Stream;
use crate::service::Hub;
use crate::service::metering::reports::{self, Selection};
use crate::service::metering::streams;

const LABEL_PATTERN: &str = "^[0-9]{4}-(0[1-9]|1[0-2])(-(0[1-9]|[12][0-9]|3[01]))?$";

#[derive(Deserialize, JsonSchema)]
pub struct ReportQuery {
    stream: String,
    #[serde(default)]
    period: PeriodKind,
    /// The first label, such as `2016-03-27` or `2016-03`.
    #[schemars(regex(pattern = LABEL_PATTERN))]
    from: Option<String>,
    /// The last label, included.
    #[schemars(regex(pattern = LABEL_PATTERN))]
    to: Option<String>,
}

/// What `Accept` ranks highest; JSON if it names neither.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Json,
    Csv,
}

impl FromRequestParts<Hub> for Format {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &Hub) -> Result<Self> {
        let accept = header_text(&parts.headers, &header::ACCEPT).unwrap_or_default();
        let choice = best_ranked(accept, |media_type| match media_type {
            "text/csv" => Some(Self::Csv),
            "application/json" => Some(Self::Json),
            _ => None,
        });

        Ok(choice.unwrap_or(Self::Json))
    }
}

impl Describe for Format {
    fn describe(_: &mut Operation, _: &mut Schemas) {}
}

/// A response in either [`Format`]. `T` names the JSON's shape for OpenAPI.
pub struct JsonOrCsv<T>(Response, PhantomData<T>);

impl<T> From<Response> for JsonOrCsv<T> {
    fn from(response: Response) -> Self {
        Self(response, PhantomData)
    }
}

impl<T> IntoResponse for JsonOrCsv<T> {
    fn into_response(self) -> Response {
        self.0
    }
}

impl<T: JsonSchema> Describe for JsonOrCsv<T> {
    fn describe(operation: &mut Operation, schemas: &mut Schemas) {
        Json::<T>::describe(operation, schemas);
        operation.respond(200, "text/csv", serde_json::json!({ "type": "string" }));
    }
}

/// The reports as a download named after the stream.
fn csv_file(stream: &Stream, reports: &[Report]) -> Result<Response> {
    let csv = spreadsheet::to_csv(stream, reports)?;

    let disposition = format!("attachment; filename=\"{}.csv\"", stream.id);
    let headers = [
        (header::CONTENT_TYPE, "text/csv; charset=utf-8".to_owned()),
        (header::CONTENT_DISPOSITION, disposition),
    ];
    Ok((headers, csv).into_response())
}

/// The `from` or `to` of a query.
fn parse_label(param: &str, kind: PeriodKind, label: Option<String>) -> Result<Option<Period>> {
    let Some(label) = label else {
        return Ok(None);
    };
    if let Some(period) = Period::parse(kind, &label) {
        return Ok(Some(period));
    }

    let example = match kind {
        PeriodKind::Day => "2016-03-27",
        PeriodKind::Month => "2016-03",
    };
    Err(invalid!(param, "error-label", example = example))
}

pub async fn list(
    call: Allowed<ReportsRead>,
    Query(query): Query<ReportQuery>,
    Query(page): Query<PageQuery>,
    format: Format,
) -> Result<JsonOrCsv<List<Report>>> {
    let selection = Selection {
        kind: query.period,
        from: parse_label("from", query.period, query.from)?,
        to: parse_label("to", query.period, query.to)?,
    };
    let stream_id = streams::parse_id(&query.stream)?;
    let stream = streams::get(&call.hub, call.principal.viewer(), stream_id).await?;

    // A CSV file has no place for a cursor, so it is cut into pages only on request.
    if format == Format::Csv && page.limit.is_none() {
        let reports = reports::whole(&call.hub, &stream, selection, page.cursor).await?;
        return Ok(csv_file(&stream, &reports)?.into());
    }

    let paging = page.paging()?;
    let response = match format {
        Format::Json => {
            json_response(&reports::list(&call.hub, &stream, selection, &paging).await?)
        }
        Format::Csv => {
            let reports =
                reports::list_for_spreadsheet(&call.hub, &stream, selection, &paging).await?;
            csv_file(&stream, &reports.data)?
        }
    };
    Ok(response.into())
}

pub async fn get(
    call: Allowed<ReportsRead>,
    Id(id): Id,
    format: Format,
) -> Result<JsonOrCsv<Report>> {
    let (stream, report) = reports::get(&call.hub, call.principal.viewer(), &id).await?;

    let response = match format {
        Format::Json => json_response(&report),
        Format::Csv => csv_file(&stream, &[report])?,
    };
    Ok(response.into())
}

use std::marker::PhantomData;

use axum::extract::FromRequestParts;
use axum::http::header;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use schemars::JsonSchema;
use serde::Deserialize;

use super::extract::{Id, PageQuery, Query};
use super::guard::{Allowed, ReportsRead};
use super::openapi::{Describe, Operation, Schemas};
use super::reply::Json;
use crate::http::{header_text, json_response};
use crate::model::common::cursor::List;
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

/// Whether `Accept` ranks CSV above JSON.
pub struct WantsCsv(bool);

impl FromRequestParts<Hub> for WantsCsv {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &Hub) -> Result<Self> {
        let accept = header_text(&parts.headers, &header::ACCEPT).unwrap_or_default();
        let choice = crate::model::common::language::best_ranked(accept, |kind| match kind {
            "text/csv" => Some(true),
            "application/json" => Some(false),
            _ => None,
        });
        Ok(Self(choice.unwrap_or(false)))
    }
}

impl Describe for WantsCsv {
    fn describe(_: &mut Operation, _: &mut Schemas) {}
}

pub struct JsonOrCsv<T>(Response, PhantomData<T>);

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

pub fn csv_file(stream: &Stream, reports: &[Report]) -> Result<Response> {
    let headers = [
        (header::CONTENT_TYPE, "text/csv; charset=utf-8".to_owned()),
        (
            header::CONTENT_DISPOSITION,
            format!("attachment; filename=\"{}.csv\"", stream.id),
        ),
    ];
    Ok((headers, spreadsheet::to_csv(stream, reports)?).into_response())
}

pub async fn list(
    call: Allowed<ReportsRead>,
    Query(query): Query<ReportQuery>,
    Query(page): Query<PageQuery>,
    WantsCsv(csv): WantsCsv,
) -> Result<JsonOrCsv<List<Report>>> {
    let example = if query.period == PeriodKind::Day {
        "2016-03-27"
    } else {
        "2016-03"
    };
    let label = |param: &str, text: Option<String>| {
        text.map(|text| {
            Period::parse(query.period, &text)
                .ok_or_else(|| invalid!(param, "error-label", example = example))
        })
        .transpose()
    };
    let selection = Selection {
        kind: query.period,
        from: label("from", query.from)?,
        to: label("to", query.to)?,
    };
    let stream = streams::get(
        &call.hub,
        call.principal.viewer(),
        streams::parse_id(&query.stream)?,
    )
    .await?;
    if csv && page.limit.is_none() {
        return Ok(JsonOrCsv(
            csv_file(
                &stream,
                &reports::whole(&call.hub, &stream, selection, page.cursor).await?,
            )?,
            PhantomData,
        ));
    }
    let reports = reports::list(&call.hub, &stream, selection, &page.paging()?).await?;
    Ok(JsonOrCsv(
        if csv {
            csv_file(&stream, &reports.data)?
        } else {
            json_response(&reports)
        },
        PhantomData,
    ))
}

pub async fn get(
    call: Allowed<ReportsRead>,
    Id(id): Id,
    WantsCsv(csv): WantsCsv,
) -> Result<JsonOrCsv<Report>> {
    let (stream, report) = reports::get(&call.hub, call.principal.viewer(), &id).await?;
    Ok(JsonOrCsv(
        if csv {
            csv_file(&stream, &[report])?
        } else {
            json_response(&report)
        },
        PhantomData,
    ))
}

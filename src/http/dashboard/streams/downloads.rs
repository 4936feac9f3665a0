//! Readings and totals as files for a spreadsheet in the page's language.

use axum::extract::Path;
use axum::response::Response;

use super::range::RangeQuery;
use super::{find, pass};
use crate::http::edge::download;
use crate::http::pages::form::Query;
use crate::http::pages::member::{AtLeast, Viewer};
use crate::model::common::problem::Result;
use crate::model::metering::export::Dialect;
use crate::model::metering::report::spreadsheet;
use crate::service::metering::exports::Export;
use crate::service::metering::reports;

pub async fn readings(
    member: AtLeast<Viewer>,
    Path(id): Path<String>,
    Query(query): Query<RangeQuery>,
) -> Result<Response> {
    let stream = find(&member, &id).await?;
    let selection = query.checked()?.records(&stream.zone()?);

    let dialect = Dialect::Spreadsheet(member.language);
    let export = Export::open(&member.hub, pass(&member), &stream, selection, dialect).await?;
    Ok(download::records(&stream, export))
}

pub async fn totals(
    member: AtLeast<Viewer>,
    Path(id): Path<String>,
    Query(query): Query<RangeQuery>,
) -> Result<Response> {
    let stream = find(&member, &id).await?;
    let selection = query.checked()?.reports();

    let reports = reports::whole(&member.hub, &stream, selection, None).await?;
    let file = spreadsheet::in_dialect(&stream, &reports, Dialect::Spreadsheet(member.language))?;

    let suffix = member
        .language
        .message(&format!("by-{}", selection.kind))
        .to_lowercase();
    Ok(download::csv(&stream, Some(&suffix), file.into()))
}

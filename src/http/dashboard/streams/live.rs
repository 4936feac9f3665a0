//! What the chart of a stream's latest readings is drawn from.

use axum::extract::Path;
use axum::response::Response;

use super::{outermost_records, pass};
use crate::http::edge::event_stream::EventStream;
use crate::http::edge::json::json_response;
use crate::http::pages::member::{AtLeast, Viewer};
use crate::model::common::problem::Result;
use crate::service::metering::live::Subscription;
use crate::service::metering::records::Direction;
use crate::service::metering::streams::parse_id;

const CHART_RECORDS: usize = 600;

/// What the chart starts with.
pub async fn latest_records(member: AtLeast<Viewer>, Path(id): Path<String>) -> Result<Response> {
    let records = outermost_records(
        &member,
        parse_id(&id)?,
        Direction::Descending,
        CHART_RECORDS,
    )
    .await?;
    Ok(json_response(&records))
}

/// What the chart goes on with.
pub async fn follow(member: AtLeast<Viewer>, Path(id): Path<String>) -> Result<EventStream> {
    let subscription = Subscription::open(&member.hub, pass(&member), parse_id(&id)?, None).await?;
    Ok(EventStream(subscription, member.language))
}

//! Running a handler within its caller's share of the node.

use axum::body::{Body, HttpBody};
use axum::http::Method;
use axum::response::Response;

use crate::model::common::problem::{Problem, Result};
use crate::service::Hub;
use crate::service::common::shares::{self, Requester};

/// A reply up to this size is not counted, and so is never refused.
const SMALL_REPLY_BYTES: u64 = 64 << 10;

/// Waits for the requester's turn, and counts the handler's use of the database and the size of its
/// reply against them.
pub async fn run(
    hub: &Hub,
    requester: &Requester,
    method: &Method,
    handler: impl Future<Output = Response>,
) -> Result<Response> {
    let _turn = shares::begin_request(hub, requester).await?;
    let response = shares::on_behalf_of(requester.party.clone(), handler).await;

    // A feed has no size, and counts its own events.
    let size = response.body().size_hint().exact();
    if size.is_none_or(|size| size <= SMALL_REPLY_BYTES) {
        return Ok(response);
    }

    let (head, body) = response.into_parts();
    let bytes = axum::body::to_bytes(body, usize::MAX)
        .await
        .map_err(Problem::internal)?;
    let bytes = if method.is_safe() {
        shares::hold(hub, requester, bytes)?
    } else {
        shares::hold_when_there_is_room(hub, requester, bytes).await
    };

    Ok(Response::from_parts(head, Body::from(bytes)))
}

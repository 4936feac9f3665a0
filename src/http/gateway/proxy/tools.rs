//! A route whose MCP tools need scopes of their own.

use std::borrow::Cow;

use axum::body::Body;
use axum::http::request::Parts;
use axum::http::{HeaderMap, header};
use bytes::Bytes;

use crate::http::edge::body::{Sender, read_json};
use crate::http::edge::{Arrival, SharedBody};
use crate::http::gateway::verdict::{Admitted, Hearing};
use crate::model::access::tool_calls::tools_called;
use crate::model::common::problem::{Problem, Result};
use crate::runtime::bulk::blocking;
use crate::service::Hub;
use crate::service::common::shares;

/// The body of a caller who may call every tool streams through unread.
pub fn must_be_checked(hearing: &Hearing, admitted: &Admitted) -> bool {
    hearing.route.is_some_and(|route| {
        !route.tools.is_empty()
            && route
                .all_scopes
                .first_outside(&admitted.principal.scopes)
                .is_some()
    })
}

/// Refuses a call of a tool that the caller may not use. Returns the body, if there is one.
pub async fn check(
    hub: &Hub,
    hearing: &mut Hearing<'_>,
    admitted: &Admitted<'_>,
    request: &Parts,
    body: Option<&SharedBody>,
    arrival: &Arrival,
) -> Result<Option<Bytes>> {
    let route = hearing
        .route
        .ok_or_else(|| Problem::internal("tools were checked without a route"))?;

    let (needed, bytes) = match body {
        Some(body) => {
            let (tools, bytes) = read(hub, admitted, &request.headers, body).await?;
            (route.scopes_for(&tools), Some(bytes))
        }
        // A WebSocket's messages are never seen.
        None if request.headers.contains_key(header::UPGRADE) => (route.all_scopes.clone(), None),
        None => return Ok(None),
    };

    // At the door again, since the credential may have ended while the body came.
    let lease = admitted.lease(hub, &request.headers, arrival.address, &needed);
    hearing.needed = Some(Cow::Owned(needed));
    lease
        .check()
        .await
        .inspect_err(|_| admitted.principal.count_refusal())?;

    Ok(bytes)
}

async fn read(
    hub: &Hub,
    admitted: &Admitted<'_>,
    headers: &HeaderMap,
    body: &SharedBody,
) -> Result<(Vec<String>, Bytes)> {
    let unreadable = || problem!(InvalidRequest, "error-tool-call-unreadable");
    if !is_plain_json(headers) {
        return Err(unreadable());
    }

    let sender = Sender {
        owner: &admitted.principal.account_id,
        is_public: false,
    };
    let (bytes, permit) = read_json(hub, sender, headers, Body::new(body.clone())).await?;
    let bytes = shares::counted(bytes, permit);

    blocking(move || Ok((tools_called(&bytes).ok_or_else(unreadable)?, bytes))).await
}

/// A server that was told another type, charset or encoding would read other text than the hub.
fn is_plain_json(headers: &HeaderMap) -> bool {
    let mut types = headers.get_all(header::CONTENT_TYPE).into_iter();
    let (Some(only), None) = (types.next(), types.next()) else {
        return false;
    };

    let spelling = String::from_utf8_lossy(only.as_bytes())
        .to_ascii_lowercase()
        .replace([' ', '"'], "");
    let is_json = matches!(
        spelling.as_str(),
        "application/json" | "application/json;charset=utf-8"
    );

    is_json && !headers.contains_key(header::CONTENT_ENCODING)
}

//! Reading a request body within limits on size, time and the memory that all bodies take together.

use std::time::Duration;

use axum::body::{Body, HttpBody};
use bytes::Bytes;
use http_body_util::BodyExt;
use tokio::time::{Instant, timeout_at};

use crate::model::common::problem::{Problem, Result};
use crate::service::Hub;
use crate::service::access::Credential;
use crate::service::common::fair_semaphore::{FairPermit, FairSemaphore};

const MAX_JSON: usize = 8 << 20;
const MAX_FORM: usize = 64 << 10;
const STALL_TIMEOUT: Duration = Duration::from_secs(10);
/// A body has this long, and one second more for each `SLOWEST_BYTES_PER_SECOND` that has arrived.
const BASE_TIMEOUT: Duration = Duration::from_secs(20);
const SLOWEST_BYTES_PER_SECOND: usize = 64 << 10;

/// The body, and its share of the memory for uploads. Whatever keeps the body or its contents must keep the permit.
pub async fn read_json(hub: &Hub, sender: &Credential, body: Body) -> Result<(Bytes, FairPermit)> {
    if sender.is_public {
        return read(
            body,
            MAX_FORM,
            || problem!(PayloadTooLarge, "error-public-body-size"),
            None,
        )
        .await;
    }
    read(
        body,
        MAX_JSON,
        || problem!(PayloadTooLarge, "error-json-size"),
        Some((&hub.uploads, &sender.account_id)),
    )
    .await
}

pub async fn read_form(body: Body) -> Result<Bytes> {
    Ok(read(
        body,
        MAX_FORM,
        || problem!(PayloadTooLarge, "error-form-size"),
        None,
    )
    .await?
    .0)
}

async fn read(
    mut body: Body,
    limit: usize,
    too_large: fn() -> Problem,
    mut budget: Option<(&FairSemaphore, &str)>,
) -> Result<(Bytes, FairPermit)> {
    let declared = body
        .size_hint()
        .exact()
        .map(|length| usize::try_from(length).unwrap_or(usize::MAX));
    if declared.is_some_and(|length| length > limit) {
        return Err(too_large());
    }
    let (mut bytes, mut permit) = (Vec::new(), FairPermit::default());
    let mut deadline = Instant::now() + BASE_TIMEOUT;
    while !body.is_end_stream() {
        let earned = Duration::from_secs((bytes.len() / SLOWEST_BYTES_PER_SECOND) as u64);
        let frame = timeout_at(
            (deadline + earned).min(Instant::now() + STALL_TIMEOUT),
            body.frame(),
        )
        .await;
        let Some(frame) = frame.map_err(|_| problem!(RequestTimeout, "error-body-timeout"))? else {
            break;
        };
        let data = frame
            .map_err(|_| problem!(InvalidRequest, "error-body-broken"))?
            .into_data()
            .unwrap_or_default();
        if bytes.len() + data.len() > limit {
            return Err(too_large());
        }
        // All of it at once: bodies that each held a part could wait for one another for ever.
        if let Some((uploads, account_id)) = budget.take_if(|_| bytes.len() + data.len() > MAX_FORM)
        {
            permit = uploads
                .take(
                    account_id,
                    declared.unwrap_or(limit).try_into().unwrap_or(u32::MAX),
                )
                .await?;
            deadline = Instant::now() + BASE_TIMEOUT;
            bytes.reserve(declared.unwrap_or(0).saturating_sub(bytes.len()));
        }
        bytes.extend_from_slice(&data);
    }
    Ok((bytes.into(), permit))
}

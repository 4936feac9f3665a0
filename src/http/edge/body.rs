//! Reading a request body within limits on size, time and the memory that all bodies take
//! together.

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
/// A body up to this size takes nothing from the memory for uploads, and so never waits for it.
const MAX_WITHOUT_PERMIT: usize = MAX_FORM;
/// The longest pause between two pieces of a body.
const STALL_TIMEOUT: Duration = Duration::from_secs(10);
/// A body has this long, and one second more for each `SLOWEST_BYTES_PER_SECOND` that has arrived.
const BASE_TIMEOUT: Duration = Duration::from_secs(20);
const SLOWEST_BYTES_PER_SECOND: usize = 64 << 10;

/// The memory for uploads, and the account that a large body counts against.
struct Budget<'a> {
    uploads: &'a FairSemaphore,
    account_id: &'a str,
}

/// The body, and the permit for the memory that it takes. Whatever keeps the body or its contents
/// must keep the permit.
pub async fn read_json(hub: &Hub, sender: &Credential, body: Body) -> Result<(Bytes, FairPermit)> {
    // Anyone may hold a public credential, so it must not be able to use up the account's memory.
    if sender.is_public {
        let too_large = || problem!(PayloadTooLarge, "error-public-body-size");
        return read(body, MAX_FORM, too_large, None).await;
    }

    let too_large = || problem!(PayloadTooLarge, "error-json-size");
    let budget = Budget {
        uploads: &hub.uploads,
        account_id: &sender.account_id,
    };
    read(body, MAX_JSON, too_large, Some(budget)).await
}

/// A form is small enough to need no permit.
pub async fn read_form(body: Body) -> Result<Bytes> {
    let too_large = || problem!(PayloadTooLarge, "error-form-size");
    let (bytes, _empty_permit) = read(body, MAX_FORM, too_large, None).await?;

    Ok(bytes)
}

async fn read(
    mut body: Body,
    limit: usize,
    too_large: fn() -> Problem,
    mut budget: Option<Budget<'_>>,
) -> Result<(Bytes, FairPermit)> {
    let declared = declared_length(&body);
    if declared.is_some_and(|length| length > limit) {
        return Err(too_large());
    }

    let mut bytes = Vec::new();
    let mut permit = FairPermit::default();
    let mut base_deadline = Instant::now() + BASE_TIMEOUT;

    while !body.is_end_stream() {
        let deadline = chunk_deadline(base_deadline, bytes.len());
        let Some(chunk) = next_chunk(&mut body, deadline).await? else {
            break;
        };

        let length = bytes.len() + chunk.len();
        if length > limit {
            return Err(too_large());
        }

        // All of it at once: bodies that each held a part could wait for one another for ever.
        if length > MAX_WITHOUT_PERMIT
            && let Some(budget) = budget.take()
        {
            let amount = u32::try_from(declared.unwrap_or(limit)).unwrap_or(u32::MAX);
            permit = budget.uploads.take(budget.account_id, amount).await?;

            // The wait for the permit was not the sender's fault.
            base_deadline = Instant::now() + BASE_TIMEOUT;
            bytes.reserve(declared.unwrap_or(0).saturating_sub(bytes.len()));
        }

        bytes.extend_from_slice(&chunk);
    }

    Ok((bytes.into(), permit))
}

fn declared_length(body: &Body) -> Option<usize> {
    let length = body.size_hint().exact()?;
    Some(usize::try_from(length).unwrap_or(usize::MAX))
}

/// When the sender will have been too slow overall, or silent for too long.
fn chunk_deadline(base_deadline: Instant, received: usize) -> Instant {
    let extension = Duration::from_secs((received / SLOWEST_BYTES_PER_SECOND) as u64);
    (base_deadline + extension).min(Instant::now() + STALL_TIMEOUT)
}

/// `None` at the end of the body. Trailers count as an empty chunk.
async fn next_chunk(body: &mut Body, deadline: Instant) -> Result<Option<Bytes>> {
    match timeout_at(deadline, body.frame()).await {
        Ok(Some(Ok(frame))) => Ok(Some(frame.into_data().unwrap_or_default())),
        Ok(Some(Err(_))) => Err(problem!(InvalidRequest, "error-body-broken")),
        Ok(None) => Ok(None),
        Err(_) => Err(problem!(RequestTimeout, "error-body-timeout")),
    }
}

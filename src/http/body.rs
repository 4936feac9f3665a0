//! Reading a request body within limits on size, time and the memory that all bodies take together.

use std::time::Duration;

use axum::body::{Body, HttpBody};
use bytes::Bytes;
use http_body_util::BodyExt;
use tokio::sync::{Semaphore, SemaphorePermit};
use tokio::time::{Instant, timeout, timeout_at};

use crate::model::problem::{Problem, Result};

const MAX_JSON: usize = 8 << 20;
const MAX_FORM: usize = 64 << 10;
const STALL_TIMEOUT: Duration = Duration::from_secs(10);
/// A body has this long, and one second more for each `SLOWEST_BYTES_PER_SECOND` that has arrived.
const BASE_TIMEOUT: Duration = Duration::from_secs(20);
const SLOWEST_BYTES_PER_SECOND: usize = 64 << 10;

/// Bytes of large bodies in flight. Parsed, they take several times as much.
static BUDGET: Semaphore = Semaphore::const_new(4 * MAX_JSON);

/// Hold it until the request is answered.
pub struct Reservation {
    _permit: Option<SemaphorePermit<'static>>,
}

pub async fn read_json(body: Body) -> Result<(Bytes, Reservation)> {
    read(body, MAX_JSON, || problem!(PayloadTooLarge, "error-json-size")).await
}

pub async fn read_form(body: Body) -> Result<Bytes> {
    Ok(read(body, MAX_FORM, || problem!(PayloadTooLarge, "error-form-size")).await?.0)
}

async fn read(mut body: Body, limit: usize, too_large: fn() -> Problem) -> Result<(Bytes, Reservation)> {
    let declared = body.size_hint().exact().map(|length| usize::try_from(length).unwrap_or(usize::MAX));
    if declared.is_some_and(|length| length > limit) {
        return Err(too_large());
    }
    let (mut bytes, mut permit) = (Vec::new(), None);
    let mut deadline = Instant::now() + BASE_TIMEOUT;
    while !body.is_end_stream() {
        let earned = Duration::from_secs((bytes.len() / SLOWEST_BYTES_PER_SECOND) as u64);
        let frame = timeout_at((deadline + earned).min(Instant::now() + STALL_TIMEOUT), body.frame()).await;
        let Some(frame) = frame.map_err(|_| problem!(RequestTimeout, "error-body-timeout"))? else { break };
        let data = frame.map_err(|_| problem!(InvalidRequest, "error-body-broken"))?.into_data().unwrap_or_default();
        if bytes.len() + data.len() > limit {
            return Err(too_large());
        }
        // All of it at once: bodies that each held a part could wait for one another for ever.
        if permit.is_none() && bytes.len() + data.len() > MAX_FORM {
            let share = BUDGET.acquire_many(declared.unwrap_or(limit).try_into().unwrap_or(u32::MAX));
            let share =
                timeout(BASE_TIMEOUT, share).await.map_err(|_| problem!(RateLimited, "error-busy").retry_after(1))?;
            permit = Some(share.map_err(Problem::internal)?);
            deadline = Instant::now() + BASE_TIMEOUT;
            bytes.reserve(declared.unwrap_or(0).saturating_sub(bytes.len()));
        }
        bytes.extend_from_slice(&data);
    }
    Ok((bytes.into(), Reservation { _permit: permit }))
}

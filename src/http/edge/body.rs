//! Reading a request body within limits on size, time and the memory that all bodies take
//! together.

use std::time::Duration;

use axum::body::{Body, HttpBody};
use axum::http::HeaderMap;
use bytes::Bytes;
use http_body_util::BodyExt;
use tokio::time::{Instant, timeout_at};

use super::compression::Compression;
use crate::model::common::ids::AccountId;
use crate::model::common::problem::{Problem, Result};
use crate::model::metering::import::MAX_FILE_BYTES;
use crate::runtime::bulk::blocking;
use crate::runtime::fair_semaphore::{FairPermit, FairSemaphore, amount_of};
use crate::service::Hub;
use crate::service::common::shares::counted;
use crate::service::metering::imports;

const MAX_JSON: usize = 8 << 20;
pub const MAX_FORM: usize = 64 << 10;
/// A body up to this size takes nothing from the memory for uploads, and so never waits for it.
const MAX_WITHOUT_PERMIT: usize = MAX_FORM;
/// The longest pause between two pieces of a body.
const STALL_TIMEOUT: Duration = Duration::from_secs(10);
/// A body has this long, and one second more for each `SLOWEST_BYTES_PER_SECOND` that has arrived.
const BASE_TIMEOUT: Duration = Duration::from_secs(20);
const SLOWEST_BYTES_PER_SECOND: usize = 64 << 10;

/// The memory for uploads, and the account that a large body counts against.
#[derive(Clone, Copy)]
struct Budget<'a> {
    uploads: &'a FairSemaphore,
    owner: &'a str,
}

/// How large a body may be, both as it is sent and once it is unpacked.
#[derive(Clone, Copy)]
struct Limit<'a> {
    bytes: usize,
    too_large: fn() -> Problem,
    /// `None` where no body is large enough to need a permit.
    budget: Option<Budget<'a>>,
}

/// Who sends a JSON body.
#[derive(Clone, Copy)]
pub struct Sender<'a> {
    /// Or the id of an admin key.
    pub owner: &'a str,
    /// Strangers hold the credential.
    pub is_public: bool,
}

/// The body, and the permit for the memory that it takes. Whatever keeps the body or its contents
/// must keep the permit.
pub async fn read_json(
    hub: &Hub,
    sender: Sender<'_>,
    headers: &HeaderMap,
    body: Body,
) -> Result<(Bytes, FairPermit)> {
    // Anyone may hold a public credential, so it must not be able to use up the account's memory.
    let limit = if sender.is_public {
        Limit {
            bytes: MAX_FORM,
            too_large: || problem!(PayloadTooLarge, "error-public-body-size"),
            budget: None,
        }
    } else {
        Limit {
            bytes: MAX_JSON,
            too_large: || problem!(PayloadTooLarge, "error-json-size"),
            budget: Some(Budget {
                uploads: &hub.uploads,
                owner: sender.owner,
            }),
        }
    };

    read_and_unpack(headers, body, limit).await
}

/// A spreadsheet to import, which may come after a form. Its bytes hold their own permit.
pub async fn read_upload(
    hub: &Hub,
    account_id: &AccountId,
    headers: &HeaderMap,
    body: Body,
    has_form: bool,
) -> Result<Bytes> {
    let limit = Limit {
        bytes: MAX_FILE_BYTES + if has_form { MAX_FORM } else { 0 },
        too_large: || problem!(PayloadTooLarge, "import-size"),
        budget: Some(Budget {
            uploads: imports::uploads(hub),
            owner: account_id,
        }),
    };
    let (bytes, permit) = read_and_unpack(headers, body, limit).await?;

    Ok(counted(bytes, permit))
}

/// A form is small enough to need no permit.
pub async fn read_form(headers: &HeaderMap, body: Body) -> Result<Bytes> {
    let limit = Limit {
        bytes: MAX_FORM,
        too_large: || problem!(PayloadTooLarge, "error-form-size"),
        budget: None,
    };
    let (bytes, _empty_permit) = read_and_unpack(headers, body, limit).await?;

    Ok(bytes)
}

async fn read_and_unpack(
    headers: &HeaderMap,
    body: Body,
    limit: Limit<'_>,
) -> Result<(Bytes, FairPermit)> {
    let Some(compression) = Compression::declared_in(headers)? else {
        let declared = declared_length(&body);
        return read(body, limit, declared.unwrap_or(limit.bytes)).await;
    };

    // How large it will be is unknown, so a permit is for the most that it may be.
    let (packed, mut permit) = read(body, limit, limit.bytes).await?;
    if !compression.was_applied_to(&packed) {
        return Ok((packed, permit));
    }

    if packed.len() <= MAX_WITHOUT_PERMIT {
        if let Some(unpacked) = compression.unpack(&packed, MAX_WITHOUT_PERMIT)? {
            return Ok((unpacked.into(), permit));
        }

        let budget = limit.budget.ok_or_else(limit.too_large)?;
        permit = budget
            .uploads
            .take(budget.owner, amount_of(limit.bytes))
            .await?;
    }

    let max = limit.bytes;
    let unpacked = blocking(move || compression.unpack(&packed, max)).await?;
    Ok((unpacked.ok_or_else(limit.too_large)?.into(), permit))
}

/// If the body proves large, it takes a permit for `permit_bytes`.
async fn read(
    mut body: Body,
    limit: Limit<'_>,
    permit_bytes: usize,
) -> Result<(Bytes, FairPermit)> {
    let Limit {
        bytes: limit,
        too_large,
        mut budget,
    } = limit;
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
            permit = budget
                .uploads
                .take(budget.owner, amount_of(permit_bytes))
                .await?;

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

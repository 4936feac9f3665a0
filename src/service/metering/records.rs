//! Records: writing, correcting, publishing and reading them.

use super::events;
use super::ingest::Job;
use super::streams::{self, Viewer};
use crate::model::access::scope::Scope;
use crate::model::common::cursor::{Cursor, List, Paging};
use crate::model::common::ids::{RecordId, StreamId};
use crate::model::common::json::{Document, StoredJson};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::{DAY, Time};
use crate::model::metering::record::{
    CheckedRecord, NewRecord, Record, RecordChanges, RecordStatus, Values, checked_time,
};
use crate::model::webhooks::webhook::{EventType, MAX_RECORDS_PER_EVENT};
use crate::service::Hub;
use crate::service::access::Credential;
use crate::service::access::idempotency::{Idempotency, Reply};
use crate::service::common::fair_semaphore::FairPermit;
use crate::service::webhooks::outbox::Outbox;
pub use crate::store::metering::Direction;
use crate::store::metering::{RecordRange, StreamHead, ValueRanges};
use crate::store::{StoreError, Transaction};

/// How far back a live feed can resume.
const FEED_RETENTION: i64 = DAY;
/// Larger bodies are parsed off the async threads, where they would hold up key checks.
const PARSED_IN_PLACE: usize = 16 * 1024;

#[derive(serde::Serialize, schemars::JsonSchema)]
pub struct BatchResult {
    pub created: usize,
    /// Rows that the stream already held with the same values.
    pub duplicates: usize,
}

fn no_such_record() -> Problem {
    problem!(NotFound, "error-no-record")
}

pub fn parse_id(id: &str) -> Result<RecordId> {
    RecordId::parse(id).ok_or_else(no_such_record)
}

/// The records, and whether they came as an array.
fn parse(body: &[u8]) -> Result<(Vec<CheckedRecord>, bool)> {
    let document = Document::new(body)?;
    if !document.is_array() {
        return Ok((vec![document.object::<NewRecord>()?.checked(None)?], false));
    }
    let rows = document.objects::<NewRecord>()?.into_iter().enumerate();
    Ok((
        rows.map(|(index, record)| record.checked(Some(index)))
            .collect::<Result<_>>()?,
        true,
    ))
}

/// `body` is JSON: one record, or an array that is stored whole or not at all.
pub async fn write(
    hub: &Hub,
    account_id: &std::sync::Arc<str>,
    stream: StreamId,
    body: bytes::Bytes,
    permit: FairPermit,
    idempotency: Idempotency,
) -> Result<Reply> {
    let (account_id, in_place) = (account_id.clone(), body.len() <= PARSED_IN_PLACE);
    let prepare = move || {
        parse(&body).map(|(records, is_batch)| Job {
            account_id,
            stream,
            records,
            is_batch,
            idempotency,
            _permit: permit,
        })
    };
    hub.metering
        .ingest
        .submit(if in_place {
            prepare()?
        } else {
            crate::service::common::blocking(prepare).await?
        })
        .await
}

/// Numbers the records for the live feed, queues their webhooks and saves the stream's head.
pub(crate) async fn publish_to_readers(
    hub: &Hub,
    tx: &mut Transaction,
    outbox: &mut Outbox<'_>,
    mut head: StreamHead,
    records: &[&Record],
) -> Result<(), StoreError> {
    for chunk in records.chunks(MAX_RECORDS_PER_EVENT) {
        head.last_event += i64::try_from(chunk.len()).unwrap_or_default();
        tx.append_feed(
            head.id,
            head.last_event,
            chunk,
            hub.clock.now().plus(FEED_RETENTION),
        )
        .await?;
        events::announce_records(hub, tx, outbox, EventType::RecordPublished, &head, chunk).await?;
    }
    tx.advance_stream(&head).await
}

pub async fn publish(
    hub: &Hub,
    principal: &Credential,
    id: RecordId,
    idempotency: &Idempotency,
) -> Result<Reply> {
    update(
        hub,
        principal,
        id,
        RecordChanges {
            status: Some(RecordStatus::Published),
            ..RecordChanges::default()
        },
        idempotency,
    )
    .await
}

pub async fn update(
    hub: &Hub,
    principal: &Credential,
    id: RecordId,
    changes: RecordChanges,
    idempotency: &Idempotency,
) -> Result<Reply> {
    if changes
        .time
        .as_deref()
        .map(checked_time)
        .transpose()?
        .is_some_and(|time| time != id.1)
    {
        return Err(invalid!("time", "error-record-time-fixed"));
    }
    let values = changes.values.map(Values::checked).transpose()?;
    let mut tx = hub.store.begin_at(&id.0.to_string()).await?;
    let head = tx
        .lock_stream(&principal.account_id, id.0)
        .await?
        .ok_or_else(no_such_record)?;
    if let Some(reply) = idempotency.earlier(hub, &mut tx).await? {
        return reply;
    }
    let stored = tx.record(id).await?.ok_or_else(no_such_record)?;
    let mut record = stored.clone();
    record.values = values.as_ref().map_or(record.values, StoredJson::of);
    record.status = changes.status.unwrap_or(record.status);
    if (stored.status, record.status) == (RecordStatus::Published, RecordStatus::Draft) {
        return Err(problem!(Conflict, "error-record-unpublish").at("status"));
    }
    tx.save_record(&record).await?;
    let mut outbox = Outbox::new(hub);
    if record.status == RecordStatus::Published
        && (stored.status, &stored.values) != (record.status, &record.values)
    {
        let mut ranges = ValueRanges::new(&head.fields);
        ranges.include(record.time, &Values::from_stored(record.values.as_str())?);
        tx.widen_value_ranges(id.0, &ranges).await?;
        match stored.status {
            RecordStatus::Draft => {
                publish_to_readers(hub, &mut tx, &mut outbox, head, &[&record]).await?
            }
            RecordStatus::Published => {
                events::announce_records(
                    hub,
                    &mut tx,
                    &mut outbox,
                    EventType::RecordUpdated,
                    &head,
                    &[&record],
                )
                .await?;
            }
        }
    }
    // Ids follow from times, so an empty change would otherwise let a write-only credential read any record.
    if values.is_none() && !principal.has(Scope::ReportsRead) {
        record.values = StoredJson::of(&Values::default());
    }
    let reply = idempotency
        .commit(hub, tx, Reply::new(false, &record))
        .await?;
    hub.metering.feeds.wake([id.0]);
    Ok(reply)
}

pub async fn get(hub: &Hub, viewer: Viewer<'_>, id: RecordId) -> Result<Record> {
    streams::get(hub, viewer, id.0).await.map_err(|problem| {
        if problem.is_outage() {
            problem
        } else {
            no_such_record()
        }
    })?;
    let record = hub.store.read().record(id).await?;
    record
        .filter(|record| record.status == RecordStatus::Published || !viewer.is_public)
        .ok_or_else(no_such_record)
}

#[derive(Clone, Copy, Default)]
pub struct Selection {
    pub from: Option<Time>,
    /// Not included.
    pub to: Option<Time>,
    pub order: Direction,
    pub published_only: bool,
}

pub async fn list(
    hub: &Hub,
    viewer: Viewer<'_>,
    stream: StreamId,
    selection: Selection,
    paging: &Paging,
) -> Result<List<Record>> {
    streams::get(hub, viewer, stream).await?;
    let (from, to) = (
        selection.from.unwrap_or(Time::MIN),
        selection.to.unwrap_or(Time::MAX),
    );
    if from > to {
        return Err(invalid!("to", "error-range-reversed"));
    }
    let list = format!("records {stream} {}", selection.order);
    let range = RecordRange {
        stream,
        from,
        to,
        direction: selection.order,
        with_drafts: !viewer.is_public && !selection.published_only,
    };
    let range = paging
        .after(&list)?
        .map_or(range, |cursor| range.past(Time(cursor.position)));
    let records = hub.store.read().records(range, paging.fetch()).await?;
    Ok(paging.page(&list, records, |record| Cursor::new(record.time.0, "")))
}

//! Records: writing, correcting, publishing, deleting and reading them.

use bytes::Bytes;

use super::ingest::Job;
use super::streams::{self, Viewer};
use super::{events, storage};
use crate::model::access::scope::Scope;
use crate::model::common::cursor::{Cursor, List, Paging};
use crate::model::common::ids::{AccountId, RecordId, StreamId};
use crate::model::common::json::{Document, StoredJson};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::{DAY, Time};
use crate::model::metering::record::{
    CheckedRecord, NewRecord, Record, RecordChanges, RecordStatus, Values, checked_time,
};
use crate::model::webhooks::webhook::{EventType, MAX_RECORDS_PER_EVENT};
use crate::runtime::bulk;
use crate::runtime::fair_semaphore::FairPermit;
use crate::service::Hub;
use crate::service::access::Credential;
use crate::service::access::idempotency::{Idempotency, Reply};
use crate::service::webhooks::outbox::Outbox;
pub use crate::store::metering::Direction;
use crate::store::metering::{RECORD_BYTES, RecordRange, StreamHead, ValueRanges};
use crate::store::{StoreError, Transaction};

/// How far back a live feed can resume.
const FEED_RETENTION: i64 = DAY;
/// An event takes no further record once its values are this large.
const BYTES_PER_EVENT: usize = 512 << 10;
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

/// A malformed id is answered like one that names nothing.
pub fn parse_id(id: &str) -> Result<RecordId> {
    RecordId::parse(id).ok_or_else(no_such_record)
}

/// The body of a request to write records.
struct ParsedBody {
    records: Vec<CheckedRecord>,
    /// They came as an array, even if of one.
    is_batch: bool,
}

fn parse(body: &[u8]) -> Result<ParsedBody> {
    let document = Document::new(body)?;
    let is_batch = document.is_array();

    let records = if is_batch {
        let rows = document.objects::<NewRecord>()?;
        rows.into_iter()
            .enumerate()
            .map(|(index, record)| record.checked(Some(index)))
            .collect::<Result<_>>()?
    } else {
        let record = document.object::<NewRecord>()?;
        vec![record.checked(None)?]
    };

    Ok(ParsedBody { records, is_batch })
}

/// `body` is JSON: one record, or an array that is stored whole or not at all.
pub async fn write(
    hub: &Hub,
    account_id: &AccountId,
    stream: StreamId,
    body: Bytes,
    permit: FairPermit,
    idempotency: Idempotency,
) -> Result<Reply> {
    let account_id = account_id.clone();
    let is_small = body.len() <= PARSED_IN_PLACE;

    let prepare = move || -> Result<Job> {
        let ParsedBody { records, is_batch } = parse(&body)?;
        Ok(Job {
            account_id,
            stream,
            records,
            is_batch,
            idempotency,
            _permit: permit,
        })
    };
    let job = if is_small {
        prepare()?
    } else {
        bulk::run_last(prepare).await.map_err(Problem::internal)??
    };

    let sizes = job
        .records
        .iter()
        .map(|record| RECORD_BYTES + record.canonical.as_str().len());
    storage::make_room(hub, &job.account_id, sizes.sum()).await?;

    hub.metering.ingest.submit(job).await
}

/// Numbers the records for the live feed, queues their webhooks and saves the stream's head.
pub async fn publish_to_readers(
    hub: &Hub,
    tx: &mut Transaction,
    outbox: &mut Outbox<'_>,
    mut head: StreamHead,
    records: &[&Record],
) -> Result<(), StoreError> {
    for chunk in event_sized(records) {
        head.last_event += i64::try_from(chunk.len()).unwrap_or_default();
        let expires_at = hub.clock.now().plus(FEED_RETENTION);
        tx.append_feed(head.id, head.last_event, chunk, expires_at)
            .await?;

        events::announce_records(hub, tx, outbox, EventType::RecordPublished, &head, chunk).await?;
    }

    tx.advance_stream(&head).await
}

/// Splits the records into those of one event each.
pub(super) fn event_sized<'a>(
    mut records: &'a [&'a Record],
) -> impl Iterator<Item = &'a [&'a Record]> {
    std::iter::from_fn(move || {
        let mut count = 0;
        let mut bytes = 0;
        while count < records.len().min(MAX_RECORDS_PER_EVENT) && bytes < BYTES_PER_EVENT {
            bytes += records[count].values.as_str().len();
            count += 1;
        }

        records.split_off(..count).filter(|chunk| !chunk.is_empty())
    })
}

/// Publishes a draft. A record that is already published stays as it is.
pub async fn publish(
    hub: &Hub,
    principal: &Credential,
    id: RecordId,
    idempotency: &Idempotency,
) -> Result<Reply> {
    let changes = RecordChanges {
        status: Some(RecordStatus::Published),
        ..RecordChanges::default()
    };

    update(hub, principal, id, changes, idempotency).await
}

/// Corrects a record's values, publishes it, or both.
pub async fn update(
    hub: &Hub,
    principal: &Credential,
    id: RecordId,
    changes: RecordChanges,
    idempotency: &Idempotency,
) -> Result<Reply> {
    let may_read = principal.has(Scope::ReportsRead);
    change(
        hub,
        &principal.account_id,
        may_read,
        id,
        changes,
        idempotency,
    )
    .await
}

/// Replaces a record's values, for a member of its account.
pub async fn correct(
    hub: &Hub,
    account_id: &AccountId,
    id: RecordId,
    values: Values,
) -> Result<()> {
    let changes = RecordChanges {
        values: Some(values),
        ..RecordChanges::default()
    };
    change(hub, account_id, true, id, changes, &Idempotency::default())
        .await
        .map(drop)
}

async fn change(
    hub: &Hub,
    account_id: &AccountId,
    may_read: bool,
    id: RecordId,
    changes: RecordChanges,
    idempotency: &Idempotency,
) -> Result<Reply> {
    let RecordId(stream, time) = id;
    if let Some(named_time) = &changes.time
        && checked_time(named_time)? != time
    {
        return Err(invalid!("time", "error-record-time-fixed"));
    }
    let values = changes.values.map(Values::checked).transpose()?;
    storage::make_room(hub, account_id, 0).await?;

    let mut tx = hub.store.begin_at(&stream.to_string()).await?;
    let Some(head) = tx.lock_stream(account_id, stream).await? else {
        return Err(no_such_record());
    };
    if let Some(reply) = idempotency.earlier(hub, &mut tx).await? {
        return reply;
    }

    let stored = tx.record(id).await?.ok_or_else(no_such_record)?;
    let mut record = changed(&stored, values.as_ref(), changes.status)?;
    tx.save_record(&stored, &record).await?;

    let mut outbox = Outbox::new(hub);
    announce_change(hub, &mut tx, &mut outbox, head, &stored, &record).await?;

    // Ids follow from times, so an empty change would otherwise let a write-only credential read
    // any record.
    if values.is_none() && !may_read {
        record.values = StoredJson::of(&Values::default());
    }

    let reply = Reply::new(false, &record);
    let reply = idempotency.commit(hub, tx, reply).await?;
    hub.metering.feeds.wake([stream]);

    Ok(reply)
}

/// The record as it will be. A published one cannot become a draft again.
fn changed(
    stored: &Record,
    values: Option<&Values>,
    status: Option<RecordStatus>,
) -> Result<Record> {
    let mut record = stored.clone();
    if let Some(values) = values {
        record.values = StoredJson::of(values);
    }
    if let Some(status) = status {
        record.status = status;
    }

    if stored.status == RecordStatus::Published && record.status == RecordStatus::Draft {
        return Err(problem!(Conflict, "error-record-unpublish").at("status"));
    }

    Ok(record)
}

/// Tells reports, webhooks and, on publication, live feeds. None of them sees drafts.
async fn announce_change(
    hub: &Hub,
    tx: &mut Transaction,
    outbox: &mut Outbox<'_>,
    head: StreamHead,
    before: &Record,
    record: &Record,
) -> Result<()> {
    let is_unchanged = before.status == record.status && before.values == record.values;
    if record.status == RecordStatus::Draft || is_unchanged {
        return Ok(());
    }

    let mut ranges = ValueRanges::new(&head.fields);
    ranges.include(record.time, &Values::from_stored(record.values.as_str())?);
    tx.widen_value_ranges(record.stream, &ranges).await?;

    match before.status {
        RecordStatus::Draft => publish_to_readers(hub, tx, outbox, head, &[record]).await?,
        RecordStatus::Published => {
            let kind = EventType::RecordUpdated;
            events::announce_records(hub, tx, outbox, kind, &head, &[record]).await?;
        }
    }

    Ok(())
}

/// Allowed on a full account too, since it makes room.
pub async fn delete(hub: &Hub, account_id: &AccountId, id: RecordId) -> Result<()> {
    let RecordId(stream, time) = id;

    let mut tx = hub.store.begin_at(&stream.to_string()).await?;
    let Some(head) = tx.lock_stream(account_id, stream).await? else {
        return Err(no_such_record());
    };
    let record = tx.record(id).await?.ok_or_else(no_such_record)?;
    tx.delete_record(&record).await?;

    let mut outbox = Outbox::new(hub);
    if record.status == RecordStatus::Published {
        tx.withdraw_from_feed(&head, time).await?;

        // This outdates the day's summary.
        let mut ranges = ValueRanges::new(&head.fields);
        ranges.include(time, &Values::default());
        tx.widen_value_ranges(stream, &ranges).await?;

        let kind = EventType::RecordDeleted;
        events::announce_records(hub, &mut tx, &mut outbox, kind, &head, &[&record]).await?;
    }

    Ok(tx.commit().await?)
}

/// A record that the viewer may not see is answered like one that does not exist.
pub async fn get(hub: &Hub, viewer: Viewer<'_>, id: RecordId) -> Result<Record> {
    streams::get_parent(hub, viewer, id.0, no_such_record).await?;

    let Some(record) = hub.store.read().record(id).await? else {
        return Err(no_such_record());
    };
    if viewer.is_public && record.status != RecordStatus::Published {
        return Err(no_such_record());
    }

    Ok(record)
}

/// Which of a stream's records to list.
#[derive(Clone, Copy, Default)]
pub struct Selection {
    pub from: Option<Time>,
    /// Not included.
    pub to: Option<Time>,
    pub order: Direction,
    pub published_only: bool,
}

impl Selection {
    pub fn seen_by(self, viewer: Viewer<'_>) -> Self {
        Self {
            published_only: self.published_only || viewer.is_public,
            ..self
        }
    }

    pub(super) fn range(self, stream: StreamId) -> Result<RecordRange> {
        let from = self.from.unwrap_or(Time::MIN);
        let to = self.to.unwrap_or(Time::MAX);
        if from > to {
            return Err(invalid!("to", "error-range-reversed"));
        }

        Ok(RecordRange {
            stream,
            from,
            to,
            direction: self.order,
            with_drafts: !self.published_only,
        })
    }
}

/// One page of records. Strangers get no drafts, whatever the selection says.
pub async fn list(
    hub: &Hub,
    viewer: Viewer<'_>,
    stream: StreamId,
    selection: Selection,
    paging: &Paging,
) -> Result<List<Record>> {
    streams::get(hub, viewer, stream).await?;

    let list = format!("records {stream} {}", selection.order);
    let mut range = selection.seen_by(viewer).range(stream)?;
    if let Some(cursor) = paging.after(&list)? {
        range = range.past(Time(cursor.position));
    }

    let found = hub.store.read().records(range, paging.fetch()).await?;
    Ok(paging.cut(&list, found.rows, found.rest, |record| {
        Cursor::new(record.time.0, "")
    }))
}

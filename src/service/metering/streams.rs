//! Streams.

use std::collections::BTreeSet;

use super::events;
use crate::model::access::revocation::Subject;
use crate::model::common::cursor::{Cursor, List, Paging};
use crate::model::common::ids::StreamId;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::Time;
use crate::model::identity::account::Account;
use crate::model::metering::stream::{MAX_STREAMS, Stream, StreamChanges, counters};
use crate::model::webhooks::webhook::EventType;
use crate::service::Hub;
use crate::service::access::idempotency::{Idempotency, Reply};
use crate::service::access::{Credential, revocation};
use crate::store::Transaction;
use crate::store::metering::{StreamHead, UnindexedCounter};

/// Whose data is read, and whether by strangers.
#[derive(Clone, Copy)]
pub struct Viewer<'a> {
    pub account_id: &'a str,
    /// Sees no private stream, no draft and no metadata.
    pub is_public: bool,
}

impl<'a> Viewer<'a> {
    pub fn owner(account_id: &'a str) -> Self {
        Self {
            account_id,
            is_public: false,
        }
    }

    fn view(self, mut stream: Stream) -> Option<Stream> {
        stream.metadata.take_if(|_| self.is_public);
        (!(self.is_public && stream.private)).then_some(stream)
    }
}

impl Credential {
    pub fn viewer(&self) -> Viewer<'_> {
        Viewer {
            account_id: &self.account_id,
            is_public: self.is_public,
        }
    }
}

pub(crate) fn no_such_stream() -> Problem {
    problem!(NotFound, "error-no-stream")
}

pub fn parse_id(id: &str) -> Result<StreamId> {
    StreamId::parse(id).ok_or_else(no_such_stream)
}

/// Every read of a stream's data starts here.
pub async fn get(hub: &Hub, viewer: Viewer<'_>, id: StreamId) -> Result<Stream> {
    hub.store
        .read()
        .stream(viewer.account_id, id)
        .await?
        .and_then(|stream| viewer.view(stream))
        .ok_or_else(no_such_stream)
}

pub async fn list(hub: &Hub, viewer: Viewer<'_>, paging: &Paging) -> Result<List<Stream>> {
    const LIST: &str = "streams";
    let streams = hub
        .store
        .read()
        .streams(
            viewer.account_id,
            viewer.is_public,
            paging.after(LIST)?,
            paging.fetch(),
        )
        .await?;
    let streams = streams
        .into_iter()
        .filter_map(|stream| viewer.view(stream))
        .collect();
    Ok(paging.page(LIST, streams, |stream| {
        Cursor::new(stream.created_at.0, stream.id.to_string())
    }))
}

/// How many of the account's streams the publishable key can read.
pub(crate) async fn count_public(hub: &Hub, account_id: &str) -> Result<i64> {
    Ok(hub.store.read().count_public_streams(account_id).await?)
}

pub async fn create(
    hub: &Hub,
    account_id: &str,
    changes: StreamChanges,
    idempotency: &Idempotency,
) -> Result<Reply> {
    if changes.name.is_none() {
        return Err(invalid!("name", "error-required"));
    }
    let (mut tx, account) = hub.begin_for_call(account_id).await?;
    if let Some(reply) = idempotency.earlier(hub, &mut tx).await? {
        return reply;
    }
    let stream = Stream::blank(
        account_id,
        account.private_by_default,
        hub.clock.unique_now(),
    )
    .changed(changes)?;
    if account.stream_count >= MAX_STREAMS {
        return Err(problem!(
            InvalidRequest,
            "error-limit-streams",
            max = MAX_STREAMS
        ));
    }
    tx.add(&stream).await?;
    tx.save(&Account {
        stream_count: account.stream_count + 1,
        ..account
    })
    .await?;
    let _wake = events::announce_stream(hub, &mut tx, EventType::StreamCreated, &stream).await?;
    idempotency.commit(hub, tx, Reply::new(true, &stream)).await
}

pub async fn update(
    hub: &Hub,
    account_id: &str,
    id: StreamId,
    changes: StreamChanges,
) -> Result<Stream> {
    let sets_audience = changes.private.is_some();
    let mut tx = hub.store.begin_at(&id.to_string()).await?;
    let head = tx
        .lock_stream(account_id, id)
        .await?
        .ok_or_else(no_such_stream)?;
    let stored = tx
        .stream(account_id, id)
        .await?
        .ok_or_else(no_such_stream)?;
    let stream = Stream {
        updated_at: hub.clock.unique_now(),
        ..stored.changed(changes)?
    };
    tx.save(&stream).await?;
    note_changed_counters(&mut tx, &head, &stream).await?;
    let _wake = events::announce_stream(hub, &mut tx, EventType::StreamUpdated, &stream).await?;
    if sets_audience {
        revocation::commit(tx, &[Subject::Stream(id)]).await?;
    } else {
        tx.commit().await?;
    }
    Ok(stream)
}

async fn note_changed_counters(
    tx: &mut Transaction,
    before: &StreamHead,
    stream: &Stream,
) -> Result<()> {
    let [old, new]: [BTreeSet<&str>; 2] =
        [&before.fields, &stream.fields].map(|fields| counters(fields).collect());
    for name in old.difference(&new) {
        tx.forget_unindexed_counter(stream.id, name).await?;
    }
    let last_day = before.newest_time.utc_day();
    for name in new
        .difference(&old)
        .filter(|_| before.newest_time >= Time(0))
    {
        let name = (*name).to_owned();
        tx.add(&UnindexedCounter {
            stream_id: stream.id,
            name,
            last_day,
            declared_at: stream.updated_at,
        })
        .await?;
    }
    Ok(())
}

pub async fn delete(hub: &Hub, account_id: &str, id: StreamId) -> Result<()> {
    let (mut tx, account) = hub.begin_for_call(account_id).await?;
    let stream = tx
        .stream(account_id, id)
        .await?
        .ok_or_else(no_such_stream)?;
    tx.delete_stream(account_id, id).await?;
    tx.save(&Account {
        stream_count: account.stream_count - 1,
        ..account
    })
    .await?;
    let _wake = events::announce_stream(hub, &mut tx, EventType::StreamDeleted, &stream).await?;
    revocation::commit(tx, &[Subject::Stream(id)]).await?;
    hub.data_discarded.notify_one();
    Ok(())
}

//! Streams: creating, changing and deleting them, and who may read them.

use std::collections::BTreeSet;

use super::{events, storage};
use crate::model::access::revocation::Subject;
use crate::model::access::scope::Scope;
use crate::model::common::cursor::{Cursor, List, Paging};
use crate::model::common::ids::{AccountId, StreamId};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::security_event::EventKind;
use crate::model::common::time::Time;
use crate::model::identity::actor::Actor;
use crate::model::metering::stream::{MAX_STREAMS, Stream, StreamChanges, counters};
use crate::model::webhooks::webhook::EventType;
use crate::service::Hub;
use crate::service::access::idempotency::{Idempotency, Reply};
use crate::service::access::{Credential, revocation};
use crate::service::common::security_log;
use crate::store::metering::{Listing, StreamHead, UnindexedCounter};
use crate::store::{Portion, Transaction};

const LIST: &str = "streams";

/// Whose data is read, and whether by strangers.
#[derive(Clone, Copy)]
pub struct Viewer<'a> {
    pub account_id: &'a AccountId,
    /// Sees no private stream, no draft and no metadata.
    pub is_public: bool,
}

impl<'a> Viewer<'a> {
    pub fn owner(account_id: &'a AccountId) -> Self {
        Self {
            account_id,
            is_public: false,
        }
    }

    pub(super) fn listing(self) -> Listing {
        if self.is_public {
            Listing::PublicOnly
        } else {
            Listing::All
        }
    }

    /// What this viewer may see of the stream, if anything.
    fn view(self, mut stream: Stream) -> Option<Stream> {
        if !self.is_public {
            return Some(stream);
        }
        if stream.private {
            return None;
        }

        stream.metadata = None;
        Some(stream)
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

pub fn no_such_stream() -> Problem {
    problem!(NotFound, "error-no-stream")
}

/// A malformed id is answered like one that names nothing.
pub fn parse_id(id: &str) -> Result<StreamId> {
    StreamId::parse(id).ok_or_else(no_such_stream)
}

/// Every read of a stream's data starts here.
pub async fn get(hub: &Hub, viewer: Viewer<'_>, id: StreamId) -> Result<Stream> {
    let stored = hub.store.read().stream(viewer.account_id, id).await?;

    stored
        .and_then(|stream| viewer.view(stream))
        .ok_or_else(no_such_stream)
}

/// The stream of a record or report. A refusal becomes `missing`, since that is what was asked for.
pub(super) async fn get_parent(
    hub: &Hub,
    viewer: Viewer<'_>,
    id: StreamId,
    missing: fn() -> Problem,
) -> Result<Stream> {
    match get(hub, viewer, id).await {
        Err(problem) if !problem.is_outage() => Err(missing()),
        result => result,
    }
}

/// One page of the streams that the viewer may see, newest first.
pub async fn list(hub: &Hub, viewer: Viewer<'_>, paging: &Paging) -> Result<List<Stream>> {
    let stored = read_page(hub, viewer, paging).await?;
    Ok(page_of(viewer, paging, stored))
}

pub(super) async fn read_page(
    hub: &Hub,
    viewer: Viewer<'_>,
    paging: &Paging,
) -> Result<Portion<Stream>> {
    let after = paging.after(LIST)?;

    Ok(hub
        .store
        .read()
        .streams(viewer.account_id, viewer.listing(), after, paging.fetch())
        .await?)
}

pub(super) fn page_of(viewer: Viewer, paging: &Paging, stored: Portion<Stream>) -> List<Stream> {
    let visible = stored
        .rows
        .into_iter()
        .filter_map(|stream| viewer.view(stream))
        .collect();

    paging.cut(LIST, visible, stored.rest, |stream| {
        Cursor::new(stream.created_at.0, &stream.id.to_string())
    })
}

/// How many of the account's streams the publishable key can read.
pub async fn count_public(hub: &Hub, account_id: &AccountId) -> Result<i64> {
    Ok(hub.store.read().count_public_streams(account_id).await?)
}

pub async fn create(
    hub: &Hub,
    account_id: &AccountId,
    changes: StreamChanges,
    idempotency: &Idempotency,
) -> Result<Reply> {
    create_as(hub, account_id, StreamId::generate(), changes, idempotency).await
}

/// For a caller without an idempotency key.
pub async fn create_once(
    hub: &Hub,
    account_id: &AccountId,
    changes: StreamChanges,
) -> Result<StreamId> {
    let id = StreamId::generate();
    create_as(hub, account_id, id, changes, &Idempotency::default()).await?;

    Ok(id)
}

async fn create_as(
    hub: &Hub,
    account_id: &AccountId,
    id: StreamId,
    changes: StreamChanges,
    idempotency: &Idempotency,
) -> Result<Reply> {
    if changes.name.is_none() {
        return Err(invalid!("name", "error-required"));
    }
    storage::make_room(hub, account_id, 0).await?;

    let (mut tx, mut account) = hub.begin_for_call(account_id).await?;
    if let Some(reply) = idempotency.earlier(hub, &mut tx).await? {
        return reply;
    }

    let now = hub.clock.unique_now();
    let blank = Stream::blank(account_id, now);
    let stream = Stream { id, ..blank }.changed(changes)?;
    if account.stream_count >= MAX_STREAMS {
        return Err(problem!(
            InvalidRequest,
            "error-limit-streams",
            max = MAX_STREAMS
        ));
    }

    tx.add(&stream).await?;
    account.stream_count += 1;
    tx.save(&account).await?;

    let _wake = events::announce_stream(hub, &mut tx, EventType::StreamCreated, &stream).await?;
    idempotency.commit(hub, tx, Reply::new(true, &stream)).await
}

/// Who changes a stream.
#[derive(Clone, Copy)]
pub struct Editor<'a> {
    pub account_id: &'a AccountId,
    pub actor: &'a Actor,
    /// `None` for a member, who may read everything.
    pub credential: Option<&'a Credential>,
}

/// A change that sets `private` is committed as a revocation, so that open feeds are checked again.
pub async fn update(
    hub: &Hub,
    editor: Editor<'_>,
    id: StreamId,
    changes: StreamChanges,
) -> Result<Stream> {
    let account_id = editor.account_id;
    let sets_audience = changes.private.is_some();
    let asks_to_hide = changes.private == Some(true);

    // A change queues deliveries, but hiding a stream is never refused.
    if !asks_to_hide {
        storage::make_room(hub, account_id, 0).await?;
    }

    let mut tx = hub.store.begin_at(&id.to_string()).await?;
    let Some(head) = tx.lock_stream(account_id, id).await? else {
        return Err(no_such_stream());
    };
    let Some(stored) = tx.stream(account_id, id).await? else {
        return Err(no_such_stream());
    };

    if stored.private && changes.private == Some(false) {
        // Anybody can have the publishable key, so opening a stream is reading it.
        if let Some(credential) = editor.credential {
            credential.require(Scope::ReportsRead.as_str())?;
        }

        let detail = format!("{} {id}", stored.name);
        security_log::record(
            hub,
            &mut tx,
            editor.actor,
            account_id,
            EventKind::StreamMadePublic,
            &detail,
        )
        .await?;
    }

    let hides = asks_to_hide && !stored.private;

    // Later than before even if another node's clock is ahead, since kept pages go by this time.
    let stream = Stream {
        updated_at: hub.clock.unique_now().max(stored.updated_at.next()),
        ..stored.changed(changes)?
    };
    tx.save(&stream).await?;
    note_changed_counters(&mut tx, &head, &stream).await?;

    let _wake = events::announce_stream(hub, &mut tx, EventType::StreamUpdated, &stream).await?;
    if hides {
        revocation::commit(tx, &[Subject::Stream(id)]).await?;
    } else if sets_audience {
        revocation::commit_if_room(tx, &[Subject::Stream(id)]).await?;
    } else {
        tx.commit().await?;
    }

    Ok(stream)
}

/// A new counter has no value ranges for the records already stored, so reports must know not to
/// rely on them.
async fn note_changed_counters(
    tx: &mut Transaction,
    before: &StreamHead,
    stream: &Stream,
) -> Result<()> {
    let old: BTreeSet<&str> = counters(&before.fields).collect();
    let new: BTreeSet<&str> = counters(&stream.fields).collect();

    for name in old.difference(&new) {
        tx.forget_unindexed_counter(stream.id, name).await?;
    }

    let has_records = before.newest_time >= Time(0);
    if !has_records {
        return Ok(());
    }

    for name in new.difference(&old) {
        let counter = UnindexedCounter {
            stream_id: stream.id,
            name: (*name).to_owned(),
            last_day: before.newest_time.utc_day(),
            declared_at: stream.updated_at,
        };
        tx.add(&counter).await?;
    }

    Ok(())
}

/// Ends the stream and its feeds at once. The janitor deletes its records afterwards.
pub async fn delete(hub: &Hub, account_id: &AccountId, id: StreamId) -> Result<()> {
    let (mut tx, mut account) = hub.begin_for_call(account_id).await?;
    let Some(stream) = tx.stream(account_id, id).await? else {
        return Err(no_such_stream());
    };

    tx.delete_stream(account_id, id).await?;
    account.stream_count -= 1;
    tx.save(&account).await?;

    let _wake = events::announce_stream(hub, &mut tx, EventType::StreamDeleted, &stream).await?;
    revocation::commit(tx, &[Subject::Stream(id)]).await?;
    hub.data_discarded.notify_one();

    Ok(())
}

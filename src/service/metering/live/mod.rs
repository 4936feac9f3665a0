//! The live feed. One pump per process reads the feed log, and all readers of a stream share what it rendered.

mod subscription;

use std::collections::{HashMap, HashSet, VecDeque};
use std::fmt::Write;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use parking_lot::Mutex;
use tokio::sync::{Notify, watch};

pub use self::subscription::{Pass, Subscription};
use super::streams::{no_such_stream, parse_id};
use crate::model::access::revocation::{Revoked, Subject};
use crate::model::access::subscriber::{DEFAULT_TTL, MAX_STREAMS, MAX_TTL, SubscriberToken};
use crate::model::common::ids::StreamId;
use crate::model::common::json;
use crate::model::common::names::check_range;
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::common::time::Time;
use crate::service::Hub;
use crate::service::access::{Credential, Dependent};
use crate::store::metering::FeedBatch;

/// How soon a record published on another node is noticed.
const POLL_INTERVAL: Duration = Duration::from_millis(100);
const RECENT_BYTES: usize = 256 * 1024;
const EVENTS_PER_READ: i64 = 500;

/// Who may follow a stream. Cached under the revocation protocol, so making a stream private closes its feeds.
pub struct Audience {
    stream: StreamId,
    account_id: String,
    private: bool,
}

impl Dependent for Audience {
    fn depends_on(&self, revoked: &Revoked) -> bool {
        revoked.includes(Subject::Stream(self.stream))
            || revoked.includes(Subject::Account(&self.account_id))
    }
}

async fn check_may_follow(
    hub: &Hub,
    viewer: super::streams::Viewer<'_>,
    stream: StreamId,
) -> Result<()> {
    // Boxed only when it runs, since each open feed holds this future.
    let load = async {
        let (account_id, private) = Box::pin(hub.store.read().stream_audience(stream))
            .await?
            .ok_or_else(no_such_stream)?;
        Ok(Audience {
            stream,
            account_id,
            private,
        })
    };
    let audience = hub.metering.audiences.get_or_load(stream, load).await?;
    if audience.account_id == viewer.account_id && !(audience.private && viewer.is_public) {
        Ok(())
    } else {
        Err(no_such_stream())
    }
}

pub async fn mint_token(
    hub: &Hub,
    parent: &Credential,
    streams: &[String],
    ttl: Option<i64>,
) -> Result<(Secret, Time)> {
    let ttl = check_range("ttl", ttl.unwrap_or(DEFAULT_TTL), 1, MAX_TTL)?;
    if streams.is_empty() {
        return Err(invalid!("streams", "error-empty"));
    }
    if streams.len() > MAX_STREAMS {
        return Err(invalid!("streams", "error-too-many", max = MAX_STREAMS));
    }
    let streams = streams
        .iter()
        .map(|id| parse_id(id))
        .collect::<Result<Vec<_>>>()?;
    for stream in &streams {
        check_may_follow(hub, parent.viewer(), *stream).await?;
    }
    let expires_at = hub
        .clock
        .now()
        .plus(ttl)
        .min(parent.expires_at().unwrap_or(Time::MAX));
    Ok((
        SubscriberToken {
            parent: parent.as_parent(),
            streams,
            expires_at,
        }
        .encode(&hub.vault),
        expires_at,
    ))
}

/// Consecutive events, rendered once.
#[derive(Clone)]
struct Chunk {
    after: i64,
    last: i64,
    frames: Bytes,
}

impl Chunk {
    /// The events after `seen`, as far as they run without a hole. `after` is greater than `seen` if some were pruned.
    fn render(stream: StreamId, seen: i64, batches: &[FeedBatch]) -> Option<Self> {
        let numbered = batches.iter().flat_map(|batch| {
            (batch.last_event + 1 - i64::try_from(batch.records.len()).unwrap_or_default()..)
                .zip(&batch.records)
        });
        let mut events = numbered.filter(|(number, _)| *number > seen).peekable();
        let after = events.peek()?.0 - 1;
        let (mut last, mut frames) = (after, String::new());
        while let Some((number, record)) = events.next_if(|(number, _)| *number == last + 1) {
            let _ = write!(
                frames,
                "id: {}\nevent: record\ndata: {}\n\n",
                event_id(stream, number),
                json::to_string(record)
            );
            last = number;
        }
        Some(Self {
            after,
            last,
            frames: frames.into(),
        })
    }

    async fn read(hub: &Hub, stream: StreamId, seen: i64) -> Result<Option<Self>> {
        Ok(Self::render(
            stream,
            seen,
            &hub.store
                .read()
                .feed_after(stream, seen, EVENTS_PER_READ)
                .await?,
        ))
    }
}

fn event_id(stream: StreamId, number: i64) -> String {
    format!("{:x}-{number}", stream.0)
}

#[derive(Default)]
struct Recent {
    head: i64,
    chunks: VecDeque<Chunk>,
    bytes: usize,
}

impl Recent {
    fn push(&mut self, chunk: Chunk) {
        self.head = chunk.last;
        self.bytes += chunk.frames.len();
        self.chunks.push_back(chunk);
        while self.bytes > RECENT_BYTES && self.chunks.len() > 1 {
            self.bytes -= self
                .chunks
                .pop_front()
                .map_or(0, |oldest| oldest.frames.len());
        }
    }

    fn following(&self, seen: i64) -> Option<Chunk> {
        self.chunks
            .binary_search_by_key(&seen, |chunk| chunk.after)
            .ok()
            .map(|index| self.chunks[index].clone())
    }
}

#[derive(Default)]
pub struct Feeds {
    channels: Mutex<HashMap<StreamId, Arc<watch::Sender<Recent>>>>,
    written: Mutex<HashSet<StreamId>>,
    wake_pump: Notify,
}

impl Feeds {
    pub(crate) fn open(&self) -> usize {
        self.channels
            .lock()
            .values()
            .map(|channel| channel.receiver_count())
            .sum()
    }

    /// Spares this node's own writes the wait for the next poll.
    pub(crate) fn wake(&self, streams: impl IntoIterator<Item = StreamId>) {
        let channels = self.channels.lock();
        for stream in streams
            .into_iter()
            .filter(|stream| channels.contains_key(stream))
        {
            self.written.lock().insert(stream);
            self.wake_pump.notify_one();
        }
    }

    fn join(&self, stream: StreamId, head: i64) -> watch::Receiver<Recent> {
        let new = || {
            Arc::new(watch::Sender::new(Recent {
                head,
                ..Recent::default()
            }))
        };
        self.channels
            .lock()
            .entry(stream)
            .or_insert_with(new)
            .subscribe()
    }
}

pub(crate) async fn pump(hub: Hub) {
    let feeds = &hub.metering.feeds;
    let mut poll = tokio::time::interval(POLL_INTERVAL);
    poll.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
    loop {
        let streams: Vec<i64> = tokio::select! {
            () = feeds.wake_pump.notified() => feeds.written.lock().drain().map(|stream| stream.0).collect(),
            _ = poll.tick() => {
                let mut channels = feeds.channels.lock();
                channels.retain(|_, channel| channel.receiver_count() > 0);
                channels.keys().map(|stream| stream.0).collect()
            }
        };
        // An outage reaches the readers through their own credential checks, and the next poll tries again.
        let _ = advance(&hub, &streams).await;
    }
}

async fn advance(hub: &Hub, streams: &[i64]) -> Result<()> {
    for (stream, head) in hub.store.read().last_events(streams).await? {
        let Some(channel) = hub.metering.feeds.channels.lock().get(&stream).cloned() else {
            continue;
        };
        let seen = channel.borrow().head;
        if seen < head {
            match Chunk::read(hub, stream, seen).await? {
                Some(chunk) => channel.send_modify(|recent| recent.push(chunk)),
                None => channel.send_modify(|recent| recent.head = head),
            }
            // One read at a time, so that a flooded stream does not hold up the others.
            if channel.borrow().head < head {
                hub.metering.feeds.wake([stream]);
            }
        }
    }
    Ok(())
}

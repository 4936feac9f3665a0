//! The live feed. One task per process reads the feed log, and renders each event once for all
//! readers of its stream.

mod subscription;

use std::collections::{HashMap, HashSet, VecDeque};
use std::fmt::Write;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use parking_lot::Mutex;
use tokio::sync::{Notify, watch};
use tokio::time::MissedTickBehavior;

pub use self::subscription::{Pass, Subscription};
use super::streams::{Viewer, no_such_stream, parse_id};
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
/// How much of each stream is kept rendered. A reader further behind reads the log itself.
const RECENT_BYTES: usize = 256 * 1024;
const EVENTS_PER_READ: i64 = 500;

/// Who may follow a stream. Cached under the revocation protocol, so making a stream private closes
/// its feeds.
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

/// A stream that the viewer may not follow is answered like one that does not exist.
async fn check_may_follow(hub: &Hub, viewer: Viewer<'_>, stream: StreamId) -> Result<()> {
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

    if audience.account_id != viewer.account_id {
        return Err(no_such_stream());
    }
    if audience.private && viewer.is_public {
        return Err(no_such_stream());
    }

    Ok(())
}

/// A subscriber token for these streams, and when it expires, which is never after its parent.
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

    let mut expires_at = hub.clock.now().plus(ttl);
    if let Some(parent_expires_at) = parent.expires_at() {
        expires_at = expires_at.min(parent_expires_at);
    }

    let token = SubscriberToken {
        parent: parent.as_parent(),
        streams,
        expires_at,
    };
    Ok((token.encode(&hub.vault), expires_at))
}

/// Consecutive events, rendered once.
#[derive(Clone)]
struct Chunk {
    /// The number of the event just before the first.
    after: i64,
    last: i64,
    frames: Bytes,
}

impl Chunk {
    /// The events after `seen`, as far as they run without a hole. `after` is greater than `seen`
    /// if some were pruned.
    fn render(stream: StreamId, seen: i64, batches: &[FeedBatch]) -> Option<Self> {
        let mut unseen = batches
            .iter()
            .flat_map(FeedBatch::events)
            .filter(|(number, _)| *number > seen)
            .peekable();
        let (first, _) = unseen.peek()?;
        let after = first - 1;

        let mut last = after;
        let mut frames = String::new();
        for (number, record) in unseen {
            if number != last + 1 {
                break;
            }

            let id = event_id(stream, number);
            let data = json::to_string(record);
            let _ = write!(frames, "id: {id}\nevent: record\ndata: {data}\n\n");
            last = number;
        }

        Some(Self {
            after,
            last,
            frames: frames.into(),
        })
    }

    /// The next events in the log. `None` if it holds none after `seen`.
    async fn read(hub: &Hub, stream: StreamId, seen: i64) -> Result<Option<Self>> {
        let mut reader = hub.store.read();
        let batches = reader.feed_after(stream, seen, EVENTS_PER_READ).await?;

        Ok(Self::render(stream, seen, &batches))
    }
}

/// Names the stream too, so that an id from another feed is not taken for a place in this one.
fn event_id(stream: StreamId, number: i64) -> String {
    format!("{:x}-{number}", stream.0)
}

/// The newest events of one stream, ready to send.
#[derive(Default)]
struct Recent {
    /// The number of the newest event that this process has read.
    head: i64,
    chunks: VecDeque<Chunk>,
    bytes: usize,
}

impl Recent {
    /// Drops the oldest chunks to make room, but never the new one.
    fn push(&mut self, chunk: Chunk) {
        self.head = chunk.last;
        self.bytes += chunk.frames.len();
        self.chunks.push_back(chunk);

        while self.bytes > RECENT_BYTES
            && self.chunks.len() > 1
            && let Some(oldest) = self.chunks.pop_front()
        {
            self.bytes -= oldest.frames.len();
        }
    }

    /// The chunk that starts right after event `seen`, if one does.
    fn following(&self, seen: i64) -> Option<Chunk> {
        let index = self
            .chunks
            .binary_search_by_key(&seen, |chunk| chunk.after)
            .ok()?;

        Some(self.chunks[index].clone())
    }
}

/// The streams that have readers in this process.
#[derive(Default)]
pub struct Feeds {
    channels: Mutex<HashMap<StreamId, Arc<watch::Sender<Recent>>>>,
    /// Streams to read at once, rather than at the next poll.
    written: Mutex<HashSet<StreamId>>,
    wake_follower: Notify,
}

impl Feeds {
    /// The number of open feeds.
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

        for stream in streams {
            if channels.contains_key(&stream) {
                self.written.lock().insert(stream);
                self.wake_follower.notify_one();
            }
        }
    }

    /// Adds a reader. `head` counts only if it is the stream's first.
    fn join(&self, stream: StreamId, head: i64) -> watch::Receiver<Recent> {
        let new_channel = || {
            let recent = Recent {
                head,
                ..Recent::default()
            };
            Arc::new(watch::Sender::new(recent))
        };

        let mut channels = self.channels.lock();
        channels
            .entry(stream)
            .or_insert_with(new_channel)
            .subscribe()
    }

    fn take_written(&self) -> Vec<i64> {
        self.written.lock().drain().map(|stream| stream.0).collect()
    }

    /// Forgets the streams that have lost their last reader, and returns the others.
    fn retain_followed(&self) -> Vec<i64> {
        let mut channels = self.channels.lock();
        channels.retain(|_, channel| channel.receiver_count() > 0);

        channels.keys().map(|stream| stream.0).collect()
    }
}

/// Hands the events in the feed log to this process's readers.
pub(crate) async fn follow_feed_log(hub: Hub) {
    let feeds = &hub.metering.feeds;
    let mut poll = tokio::time::interval(POLL_INTERVAL);
    poll.set_missed_tick_behavior(MissedTickBehavior::Delay);

    loop {
        let streams = tokio::select! {
            () = feeds.wake_follower.notified() => feeds.take_written(),
            _ = poll.tick() => feeds.retain_followed(),
        };

        // An outage reaches the readers through their own credential checks, and the next poll
        // tries again.
        let _ = advance(&hub, &streams).await;
    }
}

/// Reads the next chunk of each of these streams that has new events.
async fn advance(hub: &Hub, streams: &[i64]) -> Result<()> {
    let feeds = &hub.metering.feeds;
    let heads = hub.store.read().last_events(streams).await?;

    for (stream, head) in heads {
        let Some(channel) = feeds.channels.lock().get(&stream).cloned() else {
            continue;
        };
        let seen = channel.borrow().head;
        if seen >= head {
            continue;
        }

        match Chunk::read(hub, stream, seen).await? {
            Some(chunk) => channel.send_modify(|recent| recent.push(chunk)),
            None => channel.send_modify(|recent| recent.head = head),
        }

        // One read at a time, so that a flooded stream does not hold up the others.
        if channel.borrow().head < head {
            feeds.wake([stream]);
        }
    }

    Ok(())
}

//! The streams that are followed in this process, and the task that reads their new events.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use tokio::sync::{Notify, watch};
use tokio::time::MissedTickBehavior;

use super::chunks::{Chunk, Recent};
use super::places::Places;
use crate::model::common::ids::{AccountId, StreamId};
use crate::model::common::problem::Result;
use crate::runtime::fair_semaphore::{FairSemaphore, amount_of};
use crate::service::Hub;
use crate::service::common::shares;
use crate::service::common::sockets::SocketLimits;

/// How soon a record published on another node is noticed.
const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// The memory for rendered events that are kept for readers, or that a reader's socket has not taken.
const RENDERED_BYTES: usize = 128 << 20;
const RENDERED_BYTES_PER_ACCOUNT: usize = 32 << 20;

/// The streams that have readers in this process.
pub struct Feeds {
    channels: Mutex<HashMap<StreamId, Arc<Channel>>>,
    /// Streams to read at once, rather than at the next poll.
    written: Mutex<HashSet<StreamId>>,
    wake_follower: Notify,
    rendered: FairSemaphore,
    pub(super) places: Places,
}

struct Channel {
    account_id: AccountId,
    recent: watch::Sender<Recent>,
}

impl Default for Feeds {
    fn default() -> Self {
        Self::new(SocketLimits::of_only_port())
    }
}

impl Feeds {
    pub fn new(limits: SocketLimits) -> Self {
        Self {
            channels: Mutex::default(),
            written: Mutex::default(),
            wake_follower: Notify::new(),
            rendered: FairSemaphore::new(RENDERED_BYTES, RENDERED_BYTES_PER_ACCOUNT),
            places: Places::new(limits),
        }
    }

    /// The number of open feeds.
    pub fn open(&self) -> usize {
        self.channels
            .lock()
            .values()
            .map(|channel| channel.recent.receiver_count())
            .sum()
    }

    /// Spares this node's own writes the wait for the next poll.
    pub fn wake(&self, streams: impl IntoIterator<Item = StreamId>) {
        let channels = self.channels.lock();

        for stream in streams {
            if channels.contains_key(&stream) {
                self.written.lock().insert(stream);
                self.wake_follower.notify_one();
            }
        }
    }

    /// Adds a reader. `head` counts only if it is the stream's first.
    pub(super) fn join(
        &self,
        account_id: &AccountId,
        stream: StreamId,
        head: i64,
    ) -> watch::Receiver<Recent> {
        let new_channel = || {
            Arc::new(Channel {
                account_id: account_id.clone(),
                recent: watch::Sender::new(Recent::starting_at(head)),
            })
        };

        let mut channels = self.channels.lock();
        channels
            .entry(stream)
            .or_insert_with(new_channel)
            .recent
            .subscribe()
    }

    /// The chunk, counted against the account for as long as anybody has it. `None` if there is no
    /// room for it.
    fn counted(&self, account_id: &AccountId, chunk: &Chunk) -> Option<Chunk> {
        let permit = self
            .rendered
            .try_take(account_id, amount_of(chunk.frames.len()));

        Some(Chunk {
            frames: shares::counted(chunk.frames.clone(), permit.ok()?),
            ..*chunk
        })
    }

    /// Hands the chunk to the stream's readers. Without room for it, they read it for themselves.
    fn publish(&self, channel: &Channel, chunk: &Chunk) {
        channel.recent.send_modify(|recent| {
            let kept = self.counted(&channel.account_id, chunk).or_else(|| {
                recent.forget_chunks();
                self.counted(&channel.account_id, chunk)
            });

            match kept {
                Some(kept) => recent.push(kept),
                None => recent.head = chunk.last,
            }
        });
    }

    fn take_written(&self) -> Vec<i64> {
        self.written.lock().drain().map(|stream| stream.0).collect()
    }

    /// Forgets the streams that have lost their last reader, and returns the others.
    fn retain_followed(&self) -> Vec<i64> {
        let mut channels = self.channels.lock();
        channels.retain(|_, channel| channel.recent.receiver_count() > 0);

        for channel in channels.values() {
            if channel.recent.borrow().is_stale() {
                // No reader needs to wake for this.
                channel.recent.send_if_modified(|recent| {
                    recent.forget_chunks();
                    false
                });
            }
        }

        channels.keys().map(|stream| stream.0).collect()
    }
}

/// Hands the events in the feed log to this process's readers.
pub async fn follow_feed_log(hub: Hub) {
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
        let seen = channel.recent.borrow().head;
        if seen >= head {
            continue;
        }

        match Chunk::read(hub, stream, seen).await? {
            Some(chunk) => feeds.publish(&channel, &chunk),
            None => channel.recent.send_modify(|recent| recent.head = head),
        }

        // One read at a time, so that a flooded stream does not hold up the others.
        if channel.recent.borrow().head < head {
            feeds.wake([stream]);
        }
    }

    Ok(())
}

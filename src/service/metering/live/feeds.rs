//! The streams that are followed in this process, and the task that reads their new events.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use tokio::sync::{Notify, watch};
use tokio::time::MissedTickBehavior;

use super::chunks::{Chunk, Recent};
use crate::model::common::ids::StreamId;
use crate::model::common::problem::Result;
use crate::service::Hub;

/// How soon a record published on another node is noticed.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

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
    pub(super) fn join(&self, stream: StreamId, head: i64) -> watch::Receiver<Recent> {
        let new_channel = || Arc::new(watch::Sender::new(Recent::starting_at(head)));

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

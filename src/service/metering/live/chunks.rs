//! Events rendered as frames, and the newest of them kept for a stream's readers.

use std::collections::{HashMap, VecDeque};
use std::fmt::Write;
use std::time::Duration;

use bytes::Bytes;

use crate::model::common::ids::StreamId;
use crate::model::common::json;
use crate::model::common::problem::Result;
use crate::model::common::time::{Time, uptime};
use crate::service::Hub;
use crate::store::metering::FeedBatch;

/// How much of each stream is kept rendered. A reader further behind reads the log itself.
const RECENT_BYTES: usize = 256 * 1024;
/// And for how long, so that quiet streams hold no memory.
const RECENT_AGE: Duration = Duration::from_secs(5);
const EVENTS_PER_READ: i64 = 500;

/// Consecutive events, rendered once.
#[derive(Clone)]
pub(super) struct Chunk {
    /// The number of the event just before the first.
    pub(super) after: i64,
    pub(super) last: i64,
    pub(super) frames: Bytes,
}

impl Chunk {
    /// The events after `seen`, as far as they run without a hole. `after` is greater than `seen`
    /// if some were pruned.
    fn render(
        stream: StreamId,
        seen: i64,
        batches: &[FeedBatch],
        deletions: &HashMap<i64, i64>,
    ) -> Option<Self> {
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
            if deletions
                .get(&record.time.0)
                .is_some_and(|withdrawn| number <= *withdrawn)
            {
                // The reader's place moves on all the same.
                let _ = write!(frames, "id: {id}\n\n");
            } else {
                let data = json::to_string(record);
                let _ = write!(frames, "id: {id}\nevent: record\ndata: {data}\n\n");
            }
            last = number;
        }

        Some(Self {
            after,
            last,
            frames: frames.into(),
        })
    }

    /// The next events in the log. `None` if it holds none after `seen`.
    pub(super) async fn read(hub: &Hub, stream: StreamId, seen: i64) -> Result<Option<Self>> {
        let mut reader = hub.store.read();
        let batches = reader.feed_after(stream, seen, EVENTS_PER_READ).await?;

        let records = batches.iter().flat_map(|batch| &batch.records);
        let times: Vec<Time> = records.map(|record| record.time).collect();
        let deletions = reader.feed_deletions(stream, &times).await?;

        Ok(Self::render(stream, seen, &batches, &deletions))
    }
}

/// Names the stream too, so that an id from another feed is not taken for a place in this one.
pub(super) fn event_id(stream: StreamId, number: i64) -> String {
    format!("{:x}-{number}", stream.0)
}

/// The newest events of one stream, ready to send.
#[derive(Default)]
pub(super) struct Recent {
    /// The number of the newest event that this process has read.
    pub(super) head: i64,
    chunks: VecDeque<Chunk>,
    bytes: usize,
    /// When the newest chunk came, in [`uptime`].
    pushed_at: Duration,
}

impl Recent {
    pub(super) fn starting_at(head: i64) -> Self {
        Self {
            head,
            ..Self::default()
        }
    }

    /// Drops the oldest chunks to make room, but never the new one.
    pub(super) fn push(&mut self, chunk: Chunk) {
        self.head = chunk.last;
        self.bytes += chunk.frames.len();
        self.chunks.push_back(chunk);
        self.pushed_at = uptime();

        while self.bytes > RECENT_BYTES
            && self.chunks.len() > 1
            && let Some(oldest) = self.chunks.pop_front()
        {
            self.bytes -= oldest.frames.len();
        }
    }

    pub(super) fn is_stale(&self) -> bool {
        !self.chunks.is_empty() && uptime() > self.pushed_at + RECENT_AGE
    }

    pub(super) fn forget_chunks(&mut self) {
        *self = Self::starting_at(self.head);
    }

    /// The chunk that starts right after event `seen`, if one does.
    pub(super) fn following(&self, seen: i64) -> Option<Chunk> {
        let index = self
            .chunks
            .binary_search_by_key(&seen, |chunk| chunk.after)
            .ok()?;

        Some(self.chunks[index].clone())
    }
}

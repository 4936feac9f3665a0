//! Streams and their data.

mod feed;
mod imports;
mod records;
mod storage;
mod streams;
mod summaries;
mod unindexed_counters;

pub use self::feed::FeedBatch;
pub use self::imports::{ImportState, StagedImport};
pub use self::records::{Direction, RecordRange};
pub use self::storage::RECORD_BYTES;
pub use self::streams::{Listing, StreamHead};
pub use self::summaries::{StoredSummary, ValueRanges};
pub use self::unindexed_counters::UnindexedCounter;

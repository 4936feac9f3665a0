//! Meter data: streams, records, reports and live feeds.

mod events;
pub mod exports;
pub mod first_pages;
pub mod imports;
mod ingest;
mod ingest_queue;
pub mod live;
pub mod records;
pub mod reports;
pub mod storage;
mod stream_writer;
pub mod streams;

use self::live::{Audience, Feeds};
use crate::model::common::ids::{AccountId, StreamId};
use crate::runtime::fair_semaphore::FairSemaphore;
use crate::service::Hub;
use crate::service::access::{Door, TrustedCache};
use crate::service::common::sockets::SocketLimits;

const AUDIENCE_CACHE_BYTES: usize = 32 << 20;
const STORAGE_CACHE_BYTES: usize = 16 << 20;
/// Reports that are built at once, so that they cannot crowd out key checks.
const CONCURRENT_REPORTS: usize = 6;
const CONCURRENT_REPORTS_PER_ACCOUNT: usize = 2;
/// Downloads that are going through their records for the names of the values.
const CONCURRENT_EXPORT_SCANS: usize = 4;
const CONCURRENT_EXPORT_SCANS_PER_PARTY: usize = 1;

/// This group's part of the hub.
pub(super) struct State {
    ingest: ingest::Queue,
    feeds: Feeds,
    first_pages: first_pages::FirstPages,
    audiences: TrustedCache<StreamId, Audience>,

    storage: TrustedCache<AccountId, storage::Storage>,
    reporting: FairSemaphore,
    exporting: FairSemaphore,
    imports: imports::Places,
}

impl State {
    pub fn new(door: &Door, sockets: SocketLimits) -> Self {
        Self {
            ingest: ingest::Queue::new(),
            feeds: Feeds::new(sockets),
            first_pages: first_pages::FirstPages::new(),
            audiences: door.new_cache(AUDIENCE_CACHE_BYTES),
            storage: door.new_cache(STORAGE_CACHE_BYTES),
            reporting: FairSemaphore::new(CONCURRENT_REPORTS, CONCURRENT_REPORTS_PER_ACCOUNT),
            exporting: FairSemaphore::new(
                CONCURRENT_EXPORT_SCANS,
                CONCURRENT_EXPORT_SCANS_PER_PARTY,
            ),
            imports: imports::Places::new(),
        }
    }

    pub fn open_feeds(&self) -> usize {
        self.feeds.open()
    }
}

/// Starts storing records, following the feed log, and finishing imports that were cut short.
pub(super) fn start(hub: &Hub) {
    hub.run_until_stopped(ingest::run(hub.clone()));
    hub.run_until_stopped(live::follow_feed_log(hub.clone()));
    hub.run_until_stopped(imports::resume_all(hub.clone()));
}

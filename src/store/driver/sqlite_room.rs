//! Keeping the last of the disk for the writes that must never fail, such as a revocation.

use std::collections::HashMap;
use std::path::Path;

use parking_lot::Mutex;
use rusqlite::Connection;
use rustix::process::{Resource, getrlimit};

use crate::model::common::party::Party;

/// It holds a full write-ahead log, and some tens of thousands of revocations.
const RESERVE_BYTES: u64 = 96 << 20;
/// One party gets this fraction of the reserve, since even a revocation can be repeated without end.
const SHARES: u64 = 64;
const SMALLEST_SHARE_BYTES: u64 = 128 << 10;
const MOST_LOGGED_PAGES: u64 = 8000;
const PAGE_BYTES: u64 = 4096;

/// What the disk and the limit on a file's size leave.
struct Room {
    free: u64,
    file_limit: u64,
    reserve: u64,
}

impl Room {
    fn at(path: &Path) -> Self {
        let file_limit = getrlimit(Resource::Fsize).current.unwrap_or(u64::MAX);

        // Some network file systems report no size.
        let (total, free) = match rustix::fs::statvfs(path) {
            Ok(disk) if disk.f_blocks > 0 => (
                disk.f_blocks.saturating_mul(disk.f_frsize),
                disk.f_bavail.saturating_mul(disk.f_frsize),
            ),
            _ => (u64::MAX, u64::MAX),
        };

        Self {
            free,
            file_limit,
            reserve: RESERVE_BYTES.min(total.min(file_limit) / 2),
        }
    }
}

/// Checkpoints are rare, since writes to many streams change the same few hundred pages again and again. On a small disk
/// they come sooner, so that the log takes little of the reserve.
pub fn pages_between_checkpoints(path: &Path) -> u64 {
    (Room::at(path).reserve / 3 / PAGE_BYTES).clamp(1, MOST_LOGGED_PAGES)
}

/// With what is still only in the log, and what the open transaction has added.
pub fn database_bytes(connection: &Connection) -> rusqlite::Result<u64> {
    let pages: i64 = connection
        .prepare_cached("PRAGMA page_count")?
        .query_row([], |row| row.get(0))?;
    Ok(pages.unsigned_abs() * PAGE_BYTES)
}

/// What a transaction asks of the disk.
pub struct Growth {
    pub from_bytes: u64,
    pub to_bytes: u64,
    pub is_vital: bool,
    pub party: Option<Party>,
}

/// The bytes that each party has taken since the reserve was reached. Each took a page, which bounds their number.
#[derive(Default)]
pub struct Reserve(Mutex<HashMap<Party, u64>>);

impl Reserve {
    pub fn admits(&self, path: &Path, growth: Growth) -> bool {
        if growth.to_bytes <= growth.from_bytes {
            return true;
        }

        let room = Room::at(path);
        let written = path.metadata().map_or(0, |file| file.len());
        let left = room
            .free
            .saturating_sub(growth.to_bytes.saturating_sub(written))
            .min(room.file_limit.saturating_sub(growth.to_bytes));

        let mut taken = self.0.lock();
        if left >= room.reserve {
            taken.clear();
            return true;
        }

        match growth.party {
            _ if !growth.is_vital => false,
            None | Some(Party::Operator(_)) => true,
            Some(party) => {
                let bytes = taken.entry(party).or_default();
                let has_some_left = *bytes < (room.reserve / SHARES).max(SMALLEST_SHARE_BYTES);

                *bytes += growth.to_bytes - growth.from_bytes;
                has_some_left
            }
        }
    }
}

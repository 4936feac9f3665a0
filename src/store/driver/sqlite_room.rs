//! Keeping the last of the disk for the writes that must never fail, such as a revocation.

use std::path::Path;

use rusqlite::Connection;
use rustix::process::{Resource, getrlimit};

/// It holds a full write-ahead log, and some tens of thousands of revocations.
const RESERVE_BYTES: u64 = 96 << 20;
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

pub fn leaves_reserve(path: &Path, database_bytes: u64) -> bool {
    let room = Room::at(path);
    let unwritten = database_bytes.saturating_sub(path.metadata().map_or(0, |file| file.len()));

    let left = room
        .free
        .saturating_sub(unwritten)
        .min(room.file_limit.saturating_sub(database_bytes));
    left >= room.reserve
}

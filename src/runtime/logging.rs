//! JSON lines on standard error, written in batches by a thread of their own so that no request
//! waits for them.

use std::io::Write;
use std::sync::OnceLock;
use std::time::Duration;

use parking_lot::Mutex;
use tracing::Level;

const FLUSH_INTERVAL: Duration = Duration::from_millis(20);
const FLUSH_LOCK_TIMEOUT: Duration = Duration::from_secs(1);
/// When whatever reads the log stalls, lines are dropped and counted rather than held without
/// bound.
const MAX_PENDING_BYTES: usize = 4 << 20;

static LEVEL: OnceLock<Level> = OnceLock::new();
static PENDING: Mutex<Pending> = Mutex::new(Pending {
    lines: Vec::new(),
    dropped: 0,
});
/// The batch being written. Its lock keeps batches in order.
static WRITING: Mutex<Vec<u8>> = Mutex::new(Vec::new());

/// The next batch, and how many lines did not fit in it.
struct Pending {
    lines: Vec<u8>,
    dropped: u64,
}

/// Only the first call in a process has any effect.
pub fn start(level: Level) {
    if LEVEL.set(level).is_err() {
        return;
    }

    tracing_subscriber::fmt()
        .json()
        .flatten_event(true)
        .with_target(false)
        .with_max_level(level)
        .with_writer(|| BatchWriter)
        .init();

    std::thread::spawn(|| {
        loop {
            std::thread::sleep(FLUSH_INTERVAL);
            flush();
        }
    });
}

/// Lets the caller format a line straight into the batch. Requests use it, as `tracing` costs as
/// much as a key check.
pub fn append(level: Level, write: impl FnOnce(&mut Vec<u8>)) {
    let is_enabled = LEVEL.get().is_some_and(|enabled| level <= *enabled);
    if !is_enabled {
        return;
    }

    let mut pending = PENDING.lock();
    if pending.lines.len() < MAX_PENDING_BYTES {
        write(&mut pending.lines);
    } else {
        pending.dropped += 1;
    }
}

/// Gives up if an earlier batch is stuck, so that a stalled reader cannot block shutdown.
pub fn flush() {
    let Some(mut batch) = WRITING.try_lock_for(FLUSH_LOCK_TIMEOUT) else {
        return;
    };

    // `PENDING` is released before the write, which may block.
    let dropped = {
        let mut pending = PENDING.lock();
        std::mem::swap(&mut pending.lines, &mut batch);
        std::mem::take(&mut pending.dropped)
    };

    let _ = std::io::stderr().write_all(&batch);
    batch.clear();

    if dropped > 0 {
        tracing::warn!(
            dropped,
            "log lines were dropped because standard error was not being read"
        );
    }
}

/// Puts the lines of `tracing` into the batch.
struct BatchWriter;

impl Write for BatchWriter {
    fn write(&mut self, line: &[u8]) -> std::io::Result<usize> {
        // `tracing` has applied the level already, and `ERROR` passes any.
        append(Level::ERROR, |lines| lines.extend_from_slice(line));
        Ok(line.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

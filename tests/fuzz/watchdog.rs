//! Ends the process, naming the input, when a parser runs away with time or memory.

use std::cell::Cell;
use std::io::Write;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::Input;

/// Far above what any input should take, even unoptimised on a busy machine.
const MAX_TIME: Duration = Duration::from_secs(20);
const MAX_RESIDENT_KIB: u64 = 400 << 10;

type Current = Mutex<Option<(Input, Instant)>>;

pub struct Watchdog {
    current: Arc<Current>,
    slowest: Cell<Duration>,
}

impl Watchdog {
    pub fn start() -> Self {
        let current = Arc::default();
        let watched = Arc::downgrade(&current);
        std::thread::spawn(move || keep_watch(&watched));

        Self {
            current,
            slowest: Cell::default(),
        }
    }

    pub fn watch<T>(&self, input: &Input, parse: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        *self.current.lock() = Some((input.clone(), started));

        let result = parse();
        self.slowest.set(self.slowest.get().max(started.elapsed()));
        result
    }

    pub fn slowest(&self) -> Duration {
        self.slowest.get()
    }
}

fn keep_watch(watched: &Weak<Current>) {
    while let Some(current) = watched.upgrade() {
        let kib = peak_resident_kib();

        if let Some((input, started)) = &*current.lock()
            && (started.elapsed() > MAX_TIME || kib > MAX_RESIDENT_KIB)
        {
            // Past the test runner, which would hold the message back.
            let time = started.elapsed();
            let _ = writeln!(std::io::stderr(), "{time:?} and {kib} KiB at {input:?}");
            std::process::abort();
        }

        drop(current);
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// Zero on a system without `/proc`.
fn peak_resident_kib() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));

    peak.map_or(0, |peak| {
        peak.trim().trim_end_matches(" kB").parse().unwrap()
    })
}

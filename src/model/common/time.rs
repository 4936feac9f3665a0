//! Instants, and the injected clock that gives them.

use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::time::Duration;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use jiff::{Timestamp, ToSpan};
use rustix::time::{ClockId, clock_gettime};

// Durations are in seconds.
pub const MINUTE: i64 = 60;
pub const HOUR: i64 = 60 * MINUTE;
pub const DAY: i64 = 24 * HOUR;

const MICROS_PER_SECOND: i64 = 1_000_000;
const NANOS_PER_MICRO: i64 = 1000;

/// Microseconds since 1970, UTC.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub i64);

impl Time {
    pub const MIN: Self = Self(i64::MIN);
    pub const MAX: Self = Self(i64::MAX);

    pub const fn from_seconds(seconds: i64) -> Self {
        Self(seconds.saturating_mul(MICROS_PER_SECOND))
    }

    /// Unix time, rounded down.
    pub const fn seconds(self) -> i64 {
        self.0.div_euclid(MICROS_PER_SECOND)
    }

    #[must_use]
    pub const fn plus(self, seconds: i64) -> Self {
        let micros = seconds.saturating_mul(MICROS_PER_SECOND);
        Self(self.0.saturating_add(micros))
    }

    /// The following microsecond.
    #[must_use]
    pub const fn next(self) -> Self {
        Self(self.0.saturating_add(1))
    }

    /// Whole days since 1970.
    pub const fn utc_day(self) -> i64 {
        self.seconds().div_euclid(DAY)
    }

    pub const fn start_of_utc_day(day: i64) -> Self {
        Self::from_seconds(day.saturating_mul(DAY))
    }

    /// Whole seconds until `later`, rounded up, for `Retry-After`.
    pub fn seconds_until(self, later: Self) -> u32 {
        let micros = later.0.saturating_sub(self.0);
        let seconds = micros.saturating_add(MICROS_PER_SECOND - 1) / MICROS_PER_SECOND;

        u32::try_from(seconds).unwrap_or(0)
    }

    /// RFC 3339 with an offset. Digits finer than a microsecond are dropped.
    pub fn parse(text: &str) -> Option<Self> {
        // jiff also reads `[Zone]` suffixes and ignores them, which would hide a contradiction.
        if text.ends_with(']') {
            return None;
        }

        text.parse::<Timestamp>().ok().map(Self::from)
    }

    /// Clamped to the years that jiff can hold.
    pub fn timestamp(self) -> Timestamp {
        let nearest_limit = if self.0 < 0 {
            Timestamp::MIN
        } else {
            Timestamp::MAX
        };

        Timestamp::from_microsecond(self.0).unwrap_or(nearest_limit)
    }

    /// The billing month, such as `2026-03`.
    pub fn utc_month(self) -> String {
        self.timestamp().strftime("%Y-%m").to_string()
    }

    pub fn utc_date(self) -> Date {
        TimeZone::UTC.to_datetime(self.timestamp()).date()
    }

    /// The last day that jiff can hold has no such instant, and gives [`Self::MAX`].
    pub fn utc_midnight(day: Date) -> Self {
        let midnight = TimeZone::UTC.to_timestamp(day.at(0, 0, 0, 0));
        midnight.map_or(Self::MAX, Self::from)
    }

    /// When the next billing month begins.
    #[must_use]
    pub fn end_of_utc_month(self) -> Self {
        Self::utc_midnight(self.utc_date().first_of_month().saturating_add(1.month()))
    }
}

impl From<Timestamp> for Time {
    fn from(timestamp: Timestamp) -> Self {
        Self(timestamp.as_microsecond())
    }
}

impl std::fmt::Display for Time {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.timestamp().fmt(formatter)
    }
}

impl serde::Serialize for Time {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl schemars::JsonSchema for Time {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "Time".into()
    }

    fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
        schemars::json_schema!({ "type": "string", "format": "date-time" })
    }
}

/// The system's time, or one that only a test moves.
#[derive(Clone, Debug, Default)]
pub struct Clock(Arc<ClockState>);

#[derive(Debug, Default)]
struct ClockState {
    /// The time of a manual clock; `None` for the system's.
    manual: Option<AtomicI64>,
    /// What [`Clock::unique_now`] last returned.
    last_unique: AtomicI64,
}

impl Clock {
    pub fn system() -> Self {
        Self::default()
    }

    /// A clock that stands still until [`Self::advance`] moves it.
    pub fn manual(start: Time) -> Self {
        Self(Arc::new(ClockState {
            manual: Some(AtomicI64::new(start.0)),
            last_unique: AtomicI64::new(0),
        }))
    }

    /// Panics on the system's clock.
    pub fn advance(&self, seconds: i64) {
        let Some(manual) = &self.0.manual else {
            panic!("only a manual clock can be moved");
        };

        manual.fetch_add(seconds * MICROS_PER_SECOND, Relaxed);
    }

    pub fn now(&self) -> Time {
        if let Some(manual) = &self.0.manual {
            return Time(manual.load(Relaxed));
        }

        let now = clock_gettime(ClockId::Realtime);
        Time(now.tv_sec * MICROS_PER_SECOND + now.tv_nsec / NANOS_PER_MICRO)
    }

    /// Never the same twice, so that things created one after another list in that order.
    pub fn unique_now(&self) -> Time {
        let now = self.now().0;
        let next_after = |last: i64| now.max(last + 1);

        // `fetch_update` returns the value that it replaced, not the one that it stored.
        let last_unique = &self.0.last_unique;
        let replaced = last_unique.fetch_update(Relaxed, Relaxed, |last| Some(next_after(last)));
        Time(next_after(replaced.unwrap_or(now)))
    }

    /// For rates: it does not jump when the wall clock is set.
    pub fn monotonic(&self) -> Duration {
        match &self.0.manual {
            Some(manual) => Duration::from_micros(manual.load(Relaxed).unsigned_abs()),
            None => uptime(),
        }
    }
}

/// Real monotonic time that keeps running while the machine is suspended.
pub fn uptime() -> Duration {
    #[cfg(target_os = "linux")]
    let now = clock_gettime(ClockId::Boottime);
    #[cfg(not(target_os = "linux"))]
    let now = clock_gettime(ClockId::Monotonic);

    Duration::try_from(now).unwrap_or_default()
}

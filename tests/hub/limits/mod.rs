//! What one account, or a stranger, can make the hub hold.

mod endings;
mod pages;
mod shared_commits;
mod viewers;

use crate::support::*;

/// 256 value names of 200 Cyrillic letters each.
pub fn long_names() -> impl Iterator<Item = String> {
    (0..256).map(|index| format!("{index:03}{}", "я".repeat(197)))
}

/// A record of about 100 kB, at this second of 2026.
pub fn large_record(second: i64) -> Value {
    let values: serde_json::Map<String, Value> =
        long_names().map(|name| (name, second.into())).collect();
    json!({ "time": time_at(second), "values": values })
}

pub fn time_at(second: i64) -> String {
    Time::from_seconds(1_767_225_600 + second).to_string()
}

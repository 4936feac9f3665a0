//! Public identifiers.

use std::borrow::Cow;

use super::secret::{BASE32, random_bytes};
use super::time::Time;

pub fn new_id(prefix: &str) -> String {
    format!("{prefix}_{}", BASE32.encode(&random_bytes::<15>()))
}

/// A number inside the database, because every record repeats it; `str_…` outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StreamId(pub i64);

impl StreamId {
    pub fn generate() -> Self {
        Self(i64::from_le_bytes(random_bytes()) & i64::MAX)
    }

    pub fn parse(text: &str) -> Option<Self> {
        parse_hex(text.strip_prefix("str_")?, 16).map(Self)
    }
}

impl std::fmt::Display for StreamId {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "str_{:016x}", self.0)
    }
}

/// A stream has one record per instant, so the pair is the id and needs no index of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RecordId(pub StreamId, pub Time);

impl RecordId {
    pub fn parse(text: &str) -> Option<Self> {
        let (stream, time) = text.strip_prefix("rec_")?.split_at_checked(16)?;
        Some(Self(
            StreamId(parse_hex(stream, 16)?),
            Time(parse_hex(time, 13)?),
        ))
    }
}

impl std::fmt::Display for RecordId {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "rec_{:016x}{:013x}", self.0.0, self.1.0)
    }
}

/// Accepts only the spelling that we print, so that one object has one id.
pub(crate) fn parse_hex(text: &str, digits: usize) -> Option<i64> {
    let canonical = text.len() == digits
        && text
            .bytes()
            .all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'));
    canonical
        .then(|| i64::from_str_radix(text, 16).ok())
        .flatten()
}

macro_rules! string_in_json {
    ($($id:ident),+) => {$(
        impl serde::Serialize for $id {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl schemars::JsonSchema for $id {
            fn inline_schema() -> bool {
                true
            }

            fn schema_name() -> Cow<'static, str> {
                stringify!($id).into()
            }

            fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
                String::json_schema(generator)
            }
        }
    )+};
}
string_in_json!(StreamId, RecordId);

//! Public identifiers.

use std::borrow::Cow;
use std::sync::Arc;

use super::secret::{BASE32, random_bytes};
use super::time::Time;

/// 120 bits, which is 24 base32 characters.
const ID_BYTES: usize = 15;
/// How many hex digits a stream's number takes in an id.
pub const STREAM_DIGITS: usize = 16;
/// Enough hex digits for the microseconds of any record's time.
const TIME_DIGITS: usize = 13;

/// A random id, such as `key_…` for the prefix `key`.
pub fn new_id(prefix: &str) -> String {
    format!("{prefix}_{}", BASE32.encode(&random_bytes::<ID_BYTES>()))
}

/// Makes an id a plain string, both in JSON and in the OpenAPI document.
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

/// Declares ids that are text. Each can be read as a `str`, but none can be passed for another.
macro_rules! text_ids {
    ($($(#[$meta:meta])* $id:ident = $prefix:literal,)+) => {$(
        $(#[$meta])*
        #[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Deserialize)]
        pub struct $id(Arc<str>);

        impl $id {
            pub fn generate() -> Self {
                new_id($prefix).into()
            }

            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        /// Any text will do. One that is no id simply finds nothing.
        impl From<&str> for $id {
            fn from(text: &str) -> Self {
                Self(text.into())
            }
        }

        impl From<String> for $id {
            fn from(text: String) -> Self {
                Self(text.into())
            }
        }

        impl From<Arc<str>> for $id {
            fn from(text: Arc<str>) -> Self {
                Self(text)
            }
        }

        impl From<&$id> for Arc<str> {
            fn from(id: &$id) -> Self {
                id.0.clone()
            }
        }

        impl std::ops::Deref for $id {
            type Target = str;

            fn deref(&self) -> &str {
                self.as_str()
            }
        }

        impl std::fmt::Display for $id {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.write_str(self)
            }
        }

        string_in_json!($id);
    )+};
}

text_ids! {
    AccountId = "acct",
    UserId = "usr",
    KeyId = "key",
    AppId = "app",
    GrantId = "grant",
    WebhookId = "wh",
}

/// Whether an account of any hub could have this id, for a service that ignores case.
pub fn is_like_account_id(text: &str) -> bool {
    let text = text.to_ascii_lowercase();
    let decoded = text
        .strip_prefix("acct_")
        .map(|rest| BASE32.decode(rest.as_bytes()));

    matches!(decoded, Some(Ok(bytes)) if bytes.len() == ID_BYTES)
}

/// Random ids that sort roughly in the order of their making. Many rows with such ids land side by
/// side in an index, where wholly random ones would each change a page of their own.
pub struct IdSequence {
    prefix: &'static str,
    next: u64,
}

impl IdSequence {
    pub fn new(prefix: &'static str) -> Self {
        Self {
            prefix,
            next: u64::from_be_bytes(random_bytes()),
        }
    }

    pub fn next_id(&mut self) -> String {
        let mut bytes = random_bytes::<ID_BYTES>();
        bytes[..size_of::<u64>()].copy_from_slice(&self.next.to_be_bytes());
        self.next = self.next.wrapping_add(1);

        format!("{}_{}", self.prefix, BASE32.encode(&bytes))
    }
}

/// A number inside the database, because every record repeats it; `str_…` outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StreamId(pub i64);

impl StreamId {
    /// Random, and never negative, since a negative number would not parse back.
    pub fn generate() -> Self {
        Self(i64::from_le_bytes(random_bytes()) & i64::MAX)
    }

    pub fn parse(text: &str) -> Option<Self> {
        parse_hex(text.strip_prefix("str_")?, STREAM_DIGITS).map(Self)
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
        let digits = text.strip_prefix("rec_")?;
        let (stream, time) = digits.split_at_checked(STREAM_DIGITS)?;

        Some(Self(
            StreamId(parse_hex(stream, STREAM_DIGITS)?),
            Time(parse_hex(time, TIME_DIGITS)?),
        ))
    }
}

impl std::fmt::Display for RecordId {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "rec_{:016x}{:013x}", self.0.0, self.1.0)
    }
}

/// Accepts only the spelling that we print, so that one object has one id.
pub fn parse_hex(text: &str, digits: usize) -> Option<i64> {
    let is_lower_hex = |byte: u8| matches!(byte, b'0'..=b'9' | b'a'..=b'f');
    if text.len() != digits || !text.bytes().all(is_lower_hex) {
        return None;
    }

    i64::from_str_radix(text, 16).ok()
}

string_in_json!(StreamId, RecordId);

//! JSON text that is kept as it is.

use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};

/// JSON that was checked when it was stored, and is sent on without being parsed again.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub struct StoredJson(Box<RawValue>);

impl StoredJson {
    pub fn of(value: &impl Serialize) -> Self {
        let raw =
            to_raw_value(value).expect("our types have string keys and no fallible serializers");
        Self(raw)
    }

    /// `None` unless the text is valid JSON.
    pub fn from_text(text: String) -> Option<Self> {
        RawValue::from_string(text).ok().map(Self)
    }

    pub fn as_str(&self) -> &str {
        self.0.get()
    }
}

impl PartialEq for StoredJson {
    fn eq(&self, other: &Self) -> bool {
        self.as_str() == other.as_str()
    }
}
